/* Stored files as pictures. Both fail for a file that has no dots to show. */
#pragma once

#include "devices/glk/store.h"
#include "render/image.h"

/* Black on white, a pixel to a dot, so that importing it gives the same bitmap. */
bool bitmap_picture(const StoredFile *file, Image *image, Error *error);
/* Every glyph in its box, sixteen to a row, with the codes in hex along the edges. */
bool font_specimen(const StoredFile *file, Image *image, Error *error);
