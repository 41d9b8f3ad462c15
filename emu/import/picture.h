/* Picture files to pixels, and pixels to dots. */
#pragma once

#include "emu/import/import.h"
#include "render/image.h"

/* PNG, BMP, PBM with its kin PGM and PPM, or the module's own bitmap. */
bool decode_picture(const uint8_t *bytes, size_t length, Image *image, Error *error);

/* Shrinks the image, if it is larger, to fit in a box with its shape kept. */
void picture_fit(Image *image, int width, int height);
/* Dark pixels are lit, or with `invert` light ones. Transparent pixels never are. */
Dots picture_to_dots(const Image *image, const BitmapOptions *options);

/* For decoders, before they allocate. */
bool check_picture_size(int64_t width, int64_t height, Error *error);

bool is_bmp(const uint8_t *bytes, size_t length);
bool decode_bmp(const uint8_t *bytes, size_t length, Image *image, Error *error);
/* The plain kinds are text, so they must have been through decode_text(). */
bool is_netpbm(const uint8_t *bytes, size_t length);
bool decode_netpbm(const uint8_t *bytes, size_t length, Image *image, Error *error);
