/* An input is a byte of options, a threshold and a picture. */
#include "emu/import/native.h"
#include "emu/import/picture.h"
#include "tests/fuzz/support/fuzz.h"
#include "tests/fuzz/support/png_input.h"

/* Ends an animation at a frame that is large enough to slow the fuzzer down. */
static bool accept_small_frame(void *context, const Image *frame, Nanos delay, Error *error)
{
    (void)context;
    REQUIRE(frame->width > 0 && frame->height > 0 && delay >= 0);
    return frame->width * frame->height < 10000 || FAIL(error, "too large");
}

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
    if (is_gif(source.data, source.length))
        decode_frames(source.data, source.length, accept_small_frame, NULL, &error);
    buffer_free(&source);
    buffer_free(&file);
    buffer_free(&again);
    return 0;
}
