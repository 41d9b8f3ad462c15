/* An input is a byte of options, a threshold and a picture. */
#include "emu/import/import.h"
#include "emu/import/native.h"
#include "tests/fuzz/support/fuzz.h"
#include "tests/fuzz/support/png_input.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Tape tape = {data, size};
    uint8_t flags = take_byte(&tape);
    BitmapOptions options = {.threshold = take_byte(&tape) | 1,
                             .dither = flags & 1,
                             .invert = flags & 2,
                             .fit_width = flags & 4 ? FRAME_MAX_WIDTH : 0,
                             .fit_height = FRAME_MAX_HEIGHT};
    Buffer source = {0}, file = {0}, again = {0};
    buffer_append(&source, tape.data, tape.size);
    repair_png_checksums(&source);

    Error error;
    if (!is_costly_png(&source) &&
        import_bitmap(source.data, source.length, &options, &file, &error)) {
        REQUIRE(is_native_bitmap(file.data, file.length));
        REQUIRE(!options.fit_width ||
                (file.data[2] <= options.fit_width && file.data[3] <= options.fit_height));
        REQUIRE(import_bitmap(file.data, file.length, &(BitmapOptions){0}, &again, &error));
        require_equal(&file, &again);
    }
    buffer_free(&source);
    buffer_free(&file);
    buffer_free(&again);
    return 0;
}
