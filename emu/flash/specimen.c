#include "emu/flash/specimen.h"

#include "devices/glk/formats.h"
#include "devices/roms.h"

#include <stdio.h>

#define INK 0xFF000000
#define PAPER 0xFFFFFFFF
#define SHEET 0xFFD8DCE0
#define LABEL 0xFF506070

/* In dots. The labels are in the factory font. */
enum { COLUMNS = 16, GAP = 3, LABEL_WIDTH = 6, LABEL_HEIGHT = 7 };

static void draw_shape(Image *image, const Shape *shape, int left, int top, int scale,
                       uint32_t color)
{
    for (int y = 0; y < shape->height; y++)
        for (int x = 0; x < shape->width; x++)
            if (shape_dot(shape, x, y))
                image_fill(image, (Rect){(left + x) * scale, (top + y) * scale, scale, scale},
                           color);
}

bool bitmap_picture(const StoredFile *file, Image *image, Error *error)
{
    Shape bitmap;
    if (!bitmap_open(&bitmap, file->data, file->size) || !bitmap.width || !bitmap.height)
        return FAIL(error, "bitmap %d has no dots to draw; export it as a .bin file", file->id);
    *image = image_new(bitmap.width, bitmap.height, PAPER);
    draw_shape(image, &bitmap, 0, 0, 1, INK);
    return true;
}

static void draw_label(Image *image, int number, int digits, int left, int top, int scale)
{
    Font font;
    font_open(&font, glk_font_1, glk_font_1_size);
    for (int i = 0; i < digits; i++) {
        Shape glyph;
        if (font_glyph(&font, "0123456789ABCDEF"[number >> 4 * (digits - 1 - i) & 15], &glyph))
            draw_shape(image, &glyph, left + i * LABEL_WIDTH, top, scale, LABEL);
    }
}

bool font_specimen(const StoredFile *file, Image *image, Error *error)
{
    Font font;
    if (!font_open(&font, file->data, file->size) || !font.height || font.first > font.last)
        return FAIL(error, "font %d has no dots to draw; export it as a .bin file", file->id);
    int widest = font_widest(&font), first_row = font.first / COLUMNS;
    int pitch_x = GAP + (widest > LABEL_WIDTH ? widest : LABEL_WIDTH);
    int pitch_y = GAP + (font.height > LABEL_HEIGHT ? font.height : LABEL_HEIGHT);
    int left = 2 * LABEL_WIDTH + 2 * GAP, top = LABEL_HEIGHT + 2 * GAP;
    int scale = pitch_x > 64 || pitch_y > 64 ? 1 : 3;
    *image = image_new((left + COLUMNS * pitch_x) * scale,
                       (top + (font.last / COLUMNS - first_row + 1) * pitch_y) * scale, SHEET);

    for (int column = 0; column < COLUMNS; column++)
        draw_label(image, column, 1, left + column * pitch_x, GAP, scale);
    for (int code = first_row * COLUMNS; code <= font.last; code++) {
        int x = left + code % COLUMNS * pitch_x, y = top + (code / COLUMNS - first_row) * pitch_y;
        Shape glyph;
        if (code % COLUMNS == 0)
            draw_label(image, code, 2, GAP, y + (pitch_y - GAP - LABEL_HEIGHT) / 2, scale);
        if (!font_glyph(&font, code, &glyph))
            continue;
        image_fill(image, (Rect){x * scale, y * scale, glyph.width * scale, glyph.height * scale},
                   PAPER);
        draw_shape(image, &glyph, x, y, scale, INK);
    }
    return true;
}
