/* Reading the GLK's font and bitmap files, which the module stores unchecked.
 *
 *     font:    FF FF  nominal-width height first last  {offset-high offset-low width}...  dots
 *     bitmap:  FF FF  width height  dots
 *
 * Dots run down each column and then to the right, least significant bit first, with no padding
 * between columns.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { FONT_HEADER_SIZE = 6, FONT_ENTRY_SIZE = 3, BITMAP_HEADER_SIZE = 4 };

/* A glyph or a bitmap. Dots past the end of `data` are blank. */
typedef struct {
    int width, height;
    const uint8_t *data;
    size_t size; /* to the end of the file */
} Shape;

typedef struct {
    const uint8_t *file;
    size_t size;
    int nominal_width, height, first, last;
} Font;

/* False if the file is shorter than its header. */
bool font_open(Font *font, const uint8_t *file, size_t size);
bool bitmap_open(Shape *bitmap, const uint8_t *file, size_t size);

/* False if the font does not define the code, or the file ends before the code's entry. */
static inline bool font_glyph(const Font *font, int code, Shape *glyph)
{
    if (code < font->first || code > font->last)
        return false;
    size_t at = FONT_HEADER_SIZE + FONT_ENTRY_SIZE * (size_t)(code - font->first);
    if (at + FONT_ENTRY_SIZE > font->size)
        return false;
    size_t offset = (size_t)(font->file[at] << 8 | font->file[at + 1]);
    offset = offset < font->size ? offset : font->size;
    *glyph = (Shape){font->file[at + 2], font->height, font->file + offset, font->size - offset};
    return true;
}

int font_widest(const Font *font);

/* Whether all of its dots lie inside the file. */
static inline bool shape_is_whole(const Shape *shape)
{
    return (size_t)shape->width * (size_t)shape->height <= 8 * shape->size;
}

bool shape_dot(const Shape *shape, int x, int y);
/* The top 56 dots of a column at most; bit 0 is the top one. */
uint64_t shape_column(const Shape *shape, int x);
