/* An animated GIF of the LCD look, built in memory. */
#pragma once

#include "render/look.h"

typedef struct Gif Gif;

/* Browsers slow down any frame that is shorter. */
#define GIF_SHORTEST_FRAME (20 * MILLISECOND)

/* A frame's delay is 16 bits of hundredths of a second, so a picture may need several frames. */
static inline int64_t gif_frames_for(Nanos duration)
{
    return 1 + duration / (655 * SECOND);
}

Gif *gif_begin(const Glass *glass, const Look *look, Buffer *out);
void gif_add(Gif *gif, const Appearance *appearance, Nanos duration);
void gif_end(Gif *gif);
