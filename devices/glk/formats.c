#include "devices/glk/formats.h"

enum { COLUMN_MAX = 56 };

bool font_open(Font *font, const uint8_t *file, size_t size)
{
    if (size < FONT_HEADER_SIZE)
        return false;
    *font = (Font){file, size, file[2], file[3], file[4], file[5]};
    return true;
}

bool bitmap_open(Shape *bitmap, const uint8_t *file, size_t size)
{
    if (size < BITMAP_HEADER_SIZE)
        return false;
    *bitmap = (Shape){file[2], file[3], file + BITMAP_HEADER_SIZE, size - BITMAP_HEADER_SIZE};
    return true;
}

int font_widest(const Font *font)
{
    int widest = 0;
    Shape glyph;
    for (int code = font->first; font_glyph(font, code, &glyph); code++)
        widest = glyph.width > widest ? glyph.width : widest;
    return widest;
}

bool shape_dot(const Shape *shape, int x, int y)
{
    size_t bit = (size_t)x * (size_t)shape->height + (size_t)y;
    return bit / 8 < shape->size && shape->data[bit / 8] >> bit % 8 & 1;
}

uint64_t shape_column(const Shape *shape, int x)
{
    size_t bit = (size_t)x * (size_t)shape->height, first = bit / 8;
    size_t height = shape->height < COLUMN_MAX ? (size_t)shape->height : COLUMN_MAX;
    uint64_t word = 0;
    for (size_t i = 0; 8 * i < bit % 8 + height && first + i < shape->size; i++)
        word |= (uint64_t)shape->data[first + i] << 8 * i;
    return word >> bit % 8 & ((UINT64_C(1) << height) - 1);
}
