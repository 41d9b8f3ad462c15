/* What every importer makes: dots, and from them the module's own font and bitmap files. */
#pragma once

#include "devices/glk/formats.h"
#include "devices/support/buffer.h"

/* A file gives each width, height and character code one byte. */
enum { MAX_SIDE = 255, CODES = 256 };

typedef struct {
    int width, height;
    bool *lit; /* row after row */
} Dots;

Dots dots_new(int width, int height);
Dots dots_from_shape(const Shape *shape);
void dots_free(Dots *dots);
/* Appends a bitmap file. */
void dots_encode(const Dots *dots, Buffer *file);

static inline bool *dot_at(const Dots *dots, int x, int y)
{
    return &dots->lit[y * dots->width + x];
}

/* Coordinates are from the pen, which stands on the baseline: row -1 is the last above it. */
typedef struct {
    Dots dots; /* `lit` is NULL for a character that the font lacks */
    int left, top;
    int advance;
} Glyph;

typedef struct {
    Glyph glyphs[CODES];
    int top, bottom;   /* the font's rows, from `top` to just before `bottom` */
    int nominal_width; /* 0 for that of the widest glyph */
} Typeface;

/* Takes the dots, crops them to those that are lit, and grows the font's rows to hold them. */
void typeface_add(Typeface *face, int code, Glyph glyph);
/* Appends a font file. Each glyph is as wide as its advance, or wider if its dots overhang. */
bool typeface_encode(const Typeface *face, Buffer *file, Error *error);
void typeface_free(Typeface *face);
