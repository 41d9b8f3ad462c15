/* Hex dumps, strace's output and source code. An input is read as each, and is also written out as
 * a dump that must read back the same. */
#include "emu/formats/dumps/dump.h"
#include "emu/support/files.h"
#include "emu/support/limits.h"
#include "tests/fuzz/support/fuzz.h"

static void require_round_trip(const uint8_t *data, size_t size, Notation notation)
{
    Buffer text = {0}, bytes = {0};
    Error note = {0}, error;
    for (size_t i = 0; i < size; i++) {
        if (notation == NOTATION_HEX && i % 16 == 0)
            buffer_printf(&text, "\n%08zx ", i);
        buffer_printf(&text, notation == NOTATION_HEX ? " %02x" : "\"\\%o\" ", data[i]);
    }
    REQUIRE(dump_read(buffer_text(&text), notation, &bytes, &note, &error));
    require_equal(&bytes, &(Buffer){(uint8_t *)data, size});
    buffer_free(&text);
    buffer_free(&bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Buffer text = {0};
    Error note = {0}, error;
    buffer_append(&text, data, size);
    bool is_text = decode_text(&text, &error);
    for (Notation notation = NOTATION_HEX; notation <= NOTATION_C; notation++) {
        Buffer bytes = {0};
        if (is_text && dump_read(buffer_text(&text), notation, &bytes, &note, &error))
            REQUIRE(bytes.length <= DUMP_LIMIT + size);
        buffer_free(&bytes);
        if (size)
            require_round_trip(data, size < 40 ? size : 40, notation);
    }
    dump_guess(data, size < GUESS_SIZE ? size : GUESS_SIZE);
    buffer_free(&text);
    return 0;
}
