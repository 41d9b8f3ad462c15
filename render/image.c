#include "render/image.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>

Image image_new(int width, int height, uint32_t color)
{
    Image image = {width, height, allocate((size_t)width * (size_t)height * sizeof(uint32_t))};
    image_fill(&image, (Rect){0, 0, width, height}, color);
    return image;
}

void image_free(Image *image)
{
    free(image->pixels);
    *image = (Image){0};
}

void image_fill(Image *image, Rect area, uint32_t color)
{
    int right = area.x + area.width < image->width ? area.x + area.width : image->width;
    int bottom = area.y + area.height < image->height ? area.y + area.height : image->height;
    for (int y = area.y < 0 ? 0 : area.y; y < bottom; y++) {
        uint32_t *row = image->pixels + (size_t)y * (size_t)image->width;
        for (int x = area.x < 0 ? 0 : area.x; x < right; x++)
            row[x] = color;
    }
}

int pixel_brightness(uint32_t pixel)
{
    uint32_t alpha = pixel >> 24;
    uint32_t luma = (77 * (pixel >> 16 & 255) + 150 * (pixel >> 8 & 255) + 29 * (pixel & 255)) >> 8;
    return (int)((luma * alpha + 255 * (255 - alpha)) / 255);
}

static void append_to_buffer(png_structp png, png_bytep bytes, size_t length)
{
    buffer_append(png_get_io_ptr(png), bytes, length);
}

static void flush_nothing(png_structp png)
{
    (void)png;
}

/* Writing to memory can fail only for want of memory, where libpng ends the program as we do. */
static png_structp begin_png(const Image *image, int depth, int type, Buffer *png, png_infop *info)
{
    png_structp writer = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    *info = png_create_info_struct(writer);
    png_set_write_fn(writer, png, append_to_buffer, flush_nothing);
    png_set_IHDR(writer, *info, (png_uint_32)image->width, (png_uint_32)image->height, depth, type,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    return writer;
}

static png_color color_of(uint32_t pixel)
{
    return (png_color){(png_byte)(pixel >> 16), (png_byte)(pixel >> 8), (png_byte)pixel};
}

/* With `ink`, a pixel is a byte that says whether it is that colour. */
static void finish_png(png_structp writer, png_infop info, const Image *image, const uint32_t *ink)
{
    png_write_info(writer, info);
    png_set_packing(writer);
    png_color *row = allocate((size_t)image->width * sizeof *row);
    const uint32_t *pixel = image->pixels;
    for (int y = 0; y < image->height; y++) {
        for (int x = 0; x < image->width; x++, pixel++) {
            if (ink)
                ((png_bytep)row)[x] = *pixel == *ink;
            else
                row[x] = color_of(*pixel);
        }
        png_write_row(writer, (png_bytep)row);
    }
    free(row);
    png_write_end(writer, info);
    png_destroy_write_struct(&writer, &info);
}

void image_encode_png(const Image *image, Buffer *png)
{
    png_infop info;
    png_structp writer = begin_png(image, 8, PNG_COLOR_TYPE_RGB, png, &info);
    png_set_filter(writer, 0, PNG_FILTER_UP);
    finish_png(writer, info, image, NULL);
}

void image_encode_two_color_png(const Image *image, uint32_t paper, uint32_t ink, const char *key,
                                const char *text, Buffer *png)
{
    png_infop info;
    png_structp writer = begin_png(image, 1, PNG_COLOR_TYPE_PALETTE, png, &info);
    png_set_PLTE(writer, info, (png_color[]){color_of(paper), color_of(ink)}, 2);
    png_set_text(writer, info, &(png_text){PNG_TEXT_COMPRESSION_NONE, (char *)key, (char *)text},
                 1);
    finish_png(writer, info, image, &ink);
}

bool is_png(const uint8_t *bytes, size_t length)
{
    return length >= 8 && png_sig_cmp(bytes, 0, 8) == 0;
}

/* libpng allocates whatever a text chunk claims, and inflates up to a thousand compressed ones. So
 * it is given only whole chunks, and only those that decide the pixels. */
static bool keep_pixel_chunks(const uint8_t *bytes, size_t length, Buffer *kept, Error *error)
{
    enum { SIGNATURE = 8, TYPE_AT = 4, FRAMING = 12 };
    static const char types[][4] = {"IHDR", "PLTE", "tRNS", "gAMA", "sRGB", "IDAT", "IEND"};
    buffer_append(kept, bytes, SIGNATURE);
    for (size_t at = SIGNATURE, size; length - at >= FRAMING; at += size) {
        if (png_get_uint_32(bytes + at) > length - at - FRAMING)
            return FAIL(error, "damaged PNG file (it is cut short)");
        size = FRAMING + png_get_uint_32(bytes + at);
        for (size_t i = 0; i < COUNT_OF(types); i++)
            if (memcmp(bytes + at + TYPE_AT, types[i], sizeof types[i]) == 0)
                buffer_append(kept, bytes + at, size);
        if (memcmp(bytes + at + TYPE_AT, "IEND", 4) == 0)
            break;
    }
    return true;
}

/* Several times quicker than libpng's own expansion for a golden, whose rows mostly repeat. */
static bool read_by_palette(png_image *png, Image *image)
{
    uint32_t palette[256] = {0}, *row = image->pixels;
    size_t width = png->width;
    uint8_t *indexes = reallocate(NULL, width * png->height);
    png->format |= PNG_FORMAT_FLAG_COLORMAP;
    bool ok = png_image_finish_read(png, NULL, indexes, 0, palette);
    for (size_t y = 0; ok && y < png->height; y++, row += width) {
        const uint8_t *index = indexes + y * width;
        if (y > 0 && memcmp(index, index - width, width) == 0)
            memcpy(row, row - width, width * sizeof *row);
        else
            for (size_t x = 0; x < width; x++)
                row[x] = palette[index[x]];
    }
    free(indexes);
    return ok;
}

static bool decode_chunks(const uint8_t *bytes, size_t length, Image *image, Error *error)
{
    png_image png = {.version = PNG_IMAGE_VERSION};
    if (!png_image_begin_read_from_memory(&png, bytes, length))
        return FAIL(error, "damaged PNG file (%s)", png.message);
    if ((uint64_t)png.width * png.height > IMAGE_MAX_PIXELS) {
        png_image_free(&png);
        return FAIL(error, "the picture is %ux%u, and the limit is %d pixels", png.width,
                    png.height, IMAGE_MAX_PIXELS);
    }
    bool has_palette = png.format & PNG_FORMAT_FLAG_COLORMAP;
    png.format = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? PNG_FORMAT_BGRA : PNG_FORMAT_ARGB;
    png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB; /* else 16-bit greys are taken as linear light */
    *image = (Image){(int)png.width, (int)png.height,
                     reallocate(NULL, 4 * (size_t)png.width * png.height)};
    if (has_palette ? read_by_palette(&png, image)
                    : png_image_finish_read(&png, NULL, image->pixels, 0, NULL))
        return true;
    image_free(image);
    return FAIL(error, "damaged PNG file (%s)", png.message);
}

bool image_decode_png(const uint8_t *bytes, size_t length, Image *image, Error *error)
{
    if (!is_png(bytes, length))
        return FAIL(error, "not a PNG file");
    Buffer kept = {0};
    bool ok = keep_pixel_chunks(bytes, length, &kept, error) &&
              decode_chunks(kept.data, kept.length, image, error);
    buffer_free(&kept);
    return ok;
}
