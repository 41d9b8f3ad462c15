#include "devices/firmware.h"
#include "devices/support/utf8.h"

#include <string.h>

/* A Crystalfontz bar (212-218) or degree sign (223) before a custom character is valid UTF-8 too,
 * for letters that are far less likely to be meant. */
static bool is_rom_then_custom(const uint8_t *bytes, size_t length)
{
    return length == 2 && bytes[0] >= 0xD4 && bytes[1] <= 135;
}

void recent_text_add(Device *device, uint8_t byte)
{
    RecentText *recent = &device->recent;
    uint8_t *bytes = recent->bytes;
    if (recent->end == device->parser.start)
        memmove(bytes, bytes + 1, 3);
    else
        memset(bytes, 0, 3);
    bytes[3] = byte;
    recent->end = device->parser.start + 1;

    for (size_t length = 2; byte < 0xC0 && length <= 4; length++) {
        uint32_t c = 0;
        const uint8_t *first = bytes + 4 - length;
        if (*first >= 0xC0 && utf8_decode(first, length, &c) == length &&
            !is_rom_then_custom(first, length))
            device_report(device, EVENT_NOTE, recent->end - length, "text",
                          "these %zu bytes look like UTF-8 for U+%04X, but the module takes each "
                          "byte as a character of its own; convert the text first",
                          length, c);
    }
}
