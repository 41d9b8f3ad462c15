/* An animated GIF of the LCD look, built in memory. */
#pragma once

#include "render/look.h"

typedef struct Gif Gif;

/* Browsers slow down any frame that is shorter. */
#define GIF_SHORTEST_FRAME (20 * MILLISECOND)

Gif *gif_begin(const Glass *glass, const Look *look, Buffer *out);
void gif_add(Gif *gif, const Appearance *appearance, Nanos duration);
void gif_end(Gif *gif);
