#include "tests/fuzz/support/png_checksums.h"

#include "emu/flash/flash_format.h"
#include "emu/util/little_endian.h"
#include "render/image.h"

/* A chunk is a length, a type, the data and a CRC of the type and the data. */
enum { SIGNATURE_SIZE = 8, FIELD = 4 };

void repair_png_checksums(Buffer *file)
{
    if (!is_png(file->data, file->length))
        return;
    for (size_t at = SIGNATURE_SIZE; at + 3 * FIELD <= file->length;) {
        size_t covered = FIELD + (size_t)__builtin_bswap32(read_le32(file->data + at));
        if (covered > file->length - at - 2 * FIELD)
            return;
        uint8_t *type = file->data + at + FIELD;
        write_le32(type + covered, __builtin_bswap32(flash_checksum(type, covered)));
        at += covered + 2 * FIELD;
    }
}
