/* JPEG pictures through libjpeg, turned the way up that their Exif data says. */
#include "emu/import/picture.h"

#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <jerror.h>
#include <jpeglib.h>

/* Each scan of a progressive picture goes over all of its pixels. Encoders make about ten. */
enum { MOST_SCANS = 100, EXIF_MARKER = JPEG_APP0 + 1 };

typedef struct {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf on_failure;
    Error *error;
} Reader;

bool is_jpeg(const uint8_t *bytes, size_t length)
{
    return length >= 3 && memcmp(bytes, "\xFF\xD8\xFF", 3) == 0;
}

static void give_up(j_common_ptr jpeg)
{
    Reader *reader = jpeg->client_data;
    char message[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, message);
    error_format(reader->error, "damaged JPEG file (%s)", message);
    longjmp(reader->on_failure, 1);
}

/* Where pixels are missing, libjpeg only warns, and fills in grey. */
static void on_warning(j_common_ptr jpeg, int level)
{
    int code = jpeg->err->msg_code;
    if (level < 0 && (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER))
        give_up(jpeg);
}

static void limit_scans(j_common_ptr jpeg)
{
    Reader *reader = jpeg->client_data;
    if (reader->jpeg.input_scan_number <= MOST_SCANS)
        return;
    error_format(reader->error, "damaged JPEG file (it has over %d scans)", MOST_SCANS);
    longjmp(reader->on_failure, 1);
}

/* Reads a number from the Exif data, which starts with its byte order. 0 beyond its end. */
static size_t exif_number(const uint8_t *exif, size_t length, size_t at, size_t size)
{
    size_t number = 0;
    for (size_t i = 0; at < length && size <= length - at && i < size; i++)
        number = number << 8 | exif[at + (exif[0] == 'M' ? i : size - 1 - i)];
    return number;
}

/* From 1, which is upright, to 8. */
static size_t find_orientation(jpeg_saved_marker_ptr marker)
{
    enum { NAME_SIZE = 6, ENTRY_SIZE = 12, VALUE_AT = 8, ORIENTATION_TAG = 0x112 };
    for (; marker; marker = marker->next) {
        if (marker->data_length < NAME_SIZE || memcmp(marker->data, "Exif\0", NAME_SIZE) != 0)
            continue;
        const uint8_t *exif = marker->data + NAME_SIZE;
        size_t length = marker->data_length - NAME_SIZE, list = exif_number(exif, length, 4, 4);
        for (size_t i = 0; i < exif_number(exif, length, list, 2); i++) {
            size_t entry = list + 2 + i * ENTRY_SIZE;
            size_t value = exif_number(exif, length, entry + VALUE_AT, 2);
            if (exif_number(exif, length, entry, 2) == ORIENTATION_TAG && value >= 1 && value <= 8)
                return value;
        }
        break;
    }
    return 1;
}

/* Files for print are CMYK. Adobe's programs, and most others, store 255 for no ink. */
static uint32_t pixel_of(const struct jpeg_decompress_struct *jpeg, const JSAMPLE *samples)
{
    uint32_t pixel = 0xFF, flip = jpeg->saw_Adobe_marker ? 0 : 255;
    for (int i = 0; i < 3; i++)
        pixel = pixel << 8 |
                (jpeg->out_color_space == JCS_CMYK ? (samples[i] ^ flip) * (samples[3] ^ flip) / 255
                                                   : samples[i]);
    return pixel;
}

static void read_pixels(struct jpeg_decompress_struct *jpeg, Image *image)
{
    static const struct {
        bool mirror_x, mirror_y, swap_axes;
    } orientations[] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                        {0, 0, 1}, {0, 1, 1}, {1, 1, 1}, {1, 0, 1}};
    size_t turn = find_orientation(jpeg->marker_list) - 1;
    bool swap_axes = orientations[turn].swap_axes;
    int width = (int)jpeg->image_width, height = (int)jpeg->image_height;
    *image = image_new(swap_axes ? height : width, swap_axes ? width : height, 0);
    if (jpeg->out_color_space != JCS_CMYK)
        jpeg->out_color_space = JCS_RGB;
    jpeg_start_decompress(jpeg);
    JSAMPARRAY row =
        jpeg->mem->alloc_sarray((j_common_ptr)jpeg, JPOOL_IMAGE, 4 * jpeg->output_width, 1);
    for (int y = 0; y < height; y++) {
        jpeg_read_scanlines(jpeg, row, 1);
        for (int x = 0; x < width; x++) {
            int across = orientations[turn].mirror_x ? width - 1 - x : x;
            int down = orientations[turn].mirror_y ? height - 1 - y : y;
            image->pixels[swap_axes ? across * height + down : down * width + across] =
                pixel_of(jpeg, row[0] + x * jpeg->output_components);
        }
    }
}

static bool read_picture(Reader *reader, const uint8_t *bytes, size_t length, Image *image)
{
    struct jpeg_decompress_struct *jpeg = &reader->jpeg;
    if (setjmp(reader->on_failure))
        return false;
    jpeg_create_decompress(jpeg);
    jpeg->progress = &reader->progress;
    jpeg_mem_src(jpeg, bytes, length);
    jpeg_save_markers(jpeg, EXIF_MARKER, UINT16_MAX);
    jpeg_read_header(jpeg, TRUE);
    if (!check_picture_size(jpeg->image_width, jpeg->image_height, reader->error))
        return false;
    read_pixels(jpeg, image);
    return true;
}

bool decode_jpeg(const uint8_t *bytes, size_t length, Image *image, Error *error)
{
    Reader reader = {.progress.progress_monitor = limit_scans, .error = error};
    reader.jpeg.client_data = &reader;
    reader.jpeg.err = jpeg_std_error(&reader.errors);
    reader.errors.error_exit = give_up;
    reader.errors.emit_message = on_warning;
    *image = (Image){0};
    bool ok = read_picture(&reader, bytes, length, image);
    jpeg_destroy_decompress(&reader.jpeg);
    if (!ok)
        image_free(image);
    return ok;
}
