#include "devices/firmware.h"
#include "devices/support/utf8.h"

#include <string.h>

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
        if (bytes[4 - length] >= 0xC0 && utf8_decode(bytes + 4 - length, length, &c) == length)
            device_report(device, EVENT_NOTE, recent->end - length, "text",
                          "these %zu bytes look like UTF-8 for U+%04X, but the module takes each "
                          "byte as a character of its own; convert the text first",
                          length, c);
    }
}
