/* Any file as a golden. One that is accepted must survive being written and read again. */
#include "emu/formats/golden.h"
#include "tests/fuzz/support/fuzz.h"
#include "tests/fuzz/support/png_input.h"

static void require_round_trip(const Frame *frame)
{
    Buffer png = {0};
    Frame again = {frame->width, frame->height};
    Error error;
    golden_encode_png(frame, 1, &png);
    REQUIRE(golden_parse(png.data, png.length, &again, &error) && frame_equal(frame, &again));
    buffer_free(&png);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const Frame glasses[] = {{96, 16}, {122, 32}};
    Buffer file = {0}, report = {0};
    buffer_append(&file, data, size);
    repair_png_checksums(&file);
    for (size_t i = 0; i < COUNT_OF(glasses) && !is_costly_png(&file); i++) {
        Comparison comparison = {glasses[i], glasses[i], glasses[i]};
        Error error;
        if (!golden_parse(file.data, file.length, &comparison.expected, &error))
            continue;
        require_round_trip(&comparison.expected);
        if (frame_equal(&comparison.expected, &comparison.actual))
            continue;
        golden_describe_mismatch(&comparison, &report);
        comparison_sketch(&comparison, &report);
    }
    buffer_free(&file);
    buffer_free(&report);
    return 0;
}
