/* An input is two bytes of options and a font. A .mgf header is followed by the one picture that
 * serves for all of its characters. */
#include "emu/import/import.h"
#include "emu/import/native.h"
#include "tests/fuzz/support/fuzz.h"

static bool read_glyph(void *context, int code, Buffer *picture, Error *error)
{
    const Tape *rest = context;
    buffer_append(picture, rest->data, rest->size);
    return rest->size || FAIL(error, "no picture for %d", code);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    enum { RANGE = 1, ENCODING = 2, MGF = 4, MAP = 8, BY_ROWS = 16, MGF_BYTES_BESIDE_NAME = 6 };
    Tape tape = {data, size};
    uint8_t flags = take_byte(&tape);
    FontOptions options = {.height = take_byte(&tape),
                           .has_range = flags & RANGE,
                           .first = flags & 0xF0,
                           .last = flags | 0x0F,
                           .encoding = flags & ENCODING ? "cp1251" : NULL,
                           .mapped = {flags & MAP ? 'h' : 0, flags & MAP ? 0x433 : 0},
                           .order = flags & BY_ROWS ? DOTS_BY_ROWS : DOTS_BY_COLUMNS,
                           .read_glyph = read_glyph,
                           .context = &tape};
    Tape source = take_bytes(
        &tape, flags & MGF && tape.size ? (size_t)tape.data[0] + MGF_BYTES_BESIDE_NAME : tape.size);

    Buffer file = {0}, again = {0};
    Error error;
    if (import_font(source.data, source.size, &options, &file, &error) &&
        file.length <= UINT16_MAX) {
        REQUIRE(is_well_formed(&(StoredFile){FILE_FONT, 0, options.order, file.data, file.length}));
        REQUIRE(!options.height ||
                file.data[file_prefix_size(options.order) + 1] == options.height);
        REQUIRE(import_font(file.data, file.length, &(FontOptions){.order = options.order}, &again,
                            &error));
        require_equal(&file, &again);
    }
    buffer_free(&file);
    buffer_free(&again);
    return 0;
}
