/* Tells a file in the module's own font or bitmap format by whether its sizes add up. */
#include "emu/import/native.h"

bool has_placeholder(const uint8_t *bytes, size_t length)
{
    return length >= 2 && bytes[0] == 0xFF && bytes[1] == 0xFF;
}

static size_t data_size(const Shape *shape)
{
    return ((size_t)shape->width * (size_t)shape->height + 7) / 8;
}

/* A module overwrites the FF FF at the start of a file that it stores. So a file that lacks it
 * counts as a font too, if its size is exactly right. */
bool is_native_font(const uint8_t *bytes, size_t length)
{
    Font font;
    if (!font_open(&font, bytes, length) || !font.height || font.first > font.last)
        return false;
    const uint8_t *list_end =
        bytes + FONT_HEADER_SIZE + FONT_ENTRY_SIZE * (font.last - font.first + 1);
    bool starts_after_list = false, ends_with_file = false;
    for (int code = font.first; code <= font.last; code++) {
        Shape glyph;
        if (!font_glyph(&font, code, &glyph) || !shape_is_whole(&glyph) ||
            (glyph.width && glyph.data < list_end))
            return false;
        starts_after_list |= glyph.data == list_end;
        ends_with_file |= glyph.size == data_size(&glyph);
    }
    return has_placeholder(bytes, length) || (starts_after_list && ends_with_file);
}

bool is_native_bitmap(const uint8_t *bytes, size_t length)
{
    Shape bitmap;
    if (!bitmap_open(&bitmap, bytes, length) || !bitmap.width || !bitmap.height)
        return false;
    return bitmap.size == data_size(&bitmap) ||
           (has_placeholder(bytes, length) && shape_is_whole(&bitmap) &&
            !is_native_font(bytes, length));
}
