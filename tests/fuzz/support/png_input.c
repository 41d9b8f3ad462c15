/* Walks the chunks of a mutated PNG to mend their checksums and to read its size. */
#include "tests/fuzz/support/png_input.h"

#include "devices/support/little_endian.h"
#include "render/image.h"

#include <zlib.h>

/* A chunk is a length, a type, the data and a CRC of the type and the data. */
enum { SIGNATURE_SIZE = 8, FIELD = 4 };

static uint32_t read_be32(const uint8_t *bytes)
{
    return __builtin_bswap32(read_le32(bytes));
}

void repair_png_checksums(Buffer *file)
{
    if (!is_png(file->data, file->length))
        return;
    for (size_t at = SIGNATURE_SIZE; at + 3 * FIELD <= file->length;) {
        size_t covered = FIELD + (size_t)read_be32(file->data + at);
        if (covered > file->length - at - 2 * FIELD)
            return;
        uint8_t *type = file->data + at + FIELD;
        write_le32(type + covered, __builtin_bswap32((uint32_t)crc32_z(0, type, covered)));
        at += covered + 2 * FIELD;
    }
}

bool is_costly_png(const Buffer *file)
{
    enum { WIDTH_AT = SIGNATURE_SIZE + 2 * FIELD, HEIGHT_AT = WIDTH_AT + FIELD };
    if (!is_png(file->data, file->length) || file->length < HEIGHT_AT + FIELD)
        return false;
    uint64_t pixels =
        (uint64_t)read_be32(file->data + WIDTH_AT) * read_be32(file->data + HEIGHT_AT);
    return pixels > IMAGE_MAX_PIXELS / 100 && pixels <= IMAGE_MAX_PIXELS;
}
