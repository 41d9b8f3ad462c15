/* Text as users type and save it: encodings, the escaped notation, numbers and durations. */
#include "devices/support/utf8.h"
#include "emu/support/files.h"
#include "emu/support/values.h"
#include "tests/fuzz/support/fuzz.h"

#include <string.h>

static void require_any_bytes_can_be_written(const uint8_t *data, size_t size)
{
    Buffer text = {0}, bytes = {0};
    Error error;
    for (size_t i = 0; i < size && i < 64; i++)
        buffer_printf(&text, i % 2 ? "\\%03d" : "\\x%02x\n", data[i]);
    REQUIRE(parse_escaped(buffer_text(&text), text.length, &bytes, &error));
    require_equal(&bytes, &(Buffer){(uint8_t *)data, size < 64 ? size : 64});
    buffer_free(&text);
    buffer_free(&bytes);
}

static void parse_as_values(const char *text)
{
    Error error;
    Buffer bytes = {0};
    Nanos duration;
    int number;
    REQUIRE(!parse_duration("it", text, &duration, &error) ||
            (duration >= 0 && duration < END_OF_TIME));
    REQUIRE(!parse_number("it", text, -5, 300, &number, &error) || (number >= -5 && number <= 300));
    REQUIRE(!parse_choice("it", text, "real|manual", &number, &error) || number < 2);
    REQUIRE(!parse_hex(text, &bytes) || 2 * bytes.length == strlen(text));
    suggestion_consider(&(Suggestion){.typed = text}, "wait-text");
    buffer_free(&bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Buffer text = {0}, bytes = {0}, printable = {0};
    Error error;
    REQUIRE(!parse_escaped((const char *)data, size, &bytes, &error) || bytes.length <= size);
    require_any_bytes_can_be_written(data, size);

    utf8_append_printable(&printable, data, size, false);
    for (size_t i = 0; i < printable.length; i++)
        REQUIRE(printable.data[i] >= ' ');

    buffer_append(&text, data, size);
    if (decode_text(&text, &error)) {
        REQUIRE(strcspn(buffer_text(&text), "\r") == text.length);
        parse_escaped(buffer_text(&text), text.length, &bytes, &error);
        parse_as_values(buffer_text(&text));
    }
    buffer_free(&text);
    buffer_free(&bytes);
    buffer_free(&printable);
    return 0;
}
