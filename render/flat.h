/* Pictures of dots rather than of a module: the flat style, which goldens use, and differences. */
#pragma once

#include "render/image.h"

enum { FLAT_DEFAULT_SCALE = 6 };

#define FLAT_PAPER 0xFFE4EDC8U
#define FLAT_INK 0xFF18200FU

Image flat_picture(const Frame *frame, int scale);
/* Reads a flat picture of any whole scale. `frame` comes with the size of the glass. */
bool flat_read(const Image *image, Frame *frame, Error *error);

typedef struct {
    Frame expected, actual;
    Frame ignored;
} Comparison;

/* The dots that differ and are not ignored. */
Frame comparison_wrong(const Comparison *comparison);
/* The expected dots, the actual ones and their difference, one above the other. */
Image comparison_picture(const Comparison *comparison);
/* The dots around the first difference, as lines of text. */
void comparison_sketch(const Comparison *comparison, Buffer *out);
