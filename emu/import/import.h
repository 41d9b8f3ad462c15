/* Fonts and pictures in common formats, told apart by their contents, to the module's own files.
 *
 *     TrueType, OTB, PCF, BDF, PSF, .mgf --> Typeface --> font file
 *     PNG, GIF, JPEG, BMP, XBM, PBM --> Image --> Dots --> bitmap file
 *
 * Errors and notes call the source "it", for the caller to put its name in front.
 */
#pragma once

#include "emu/import/dots.h"

/* For a source file, and again for what a gzipped one holds. */
enum { SOURCE_LIMIT = 64 * 1024 * 1024 };
enum { DEFAULT_FONT_HEIGHT = 15, DEFAULT_THRESHOLD = 128 };

typedef struct {
    int height; /* 0 for the source's own, or the default where it has none */
    bool has_range;
    int first, last;
    const char *encoding; /* what the codes mean, as iconv names it; NULL for the source's own */
    int32_t mapped[CODES]; /* the source's character that --map puts at each code, or 0 */
    Error *note;           /* if not NULL, is set when the font has come out blank */

    /* Fetches the picture of one character of a .mgf font. */
    bool (*read_glyph)(void *context, int code, Buffer *picture, Error *error);
    void *context;
} FontOptions;

typedef struct {
    int threshold; /* a pixel darker than this is lit */
    bool dither, invert;
    int fit_width, fit_height; /* shrink a larger picture to this; 0 to keep its size */
    Error *note; /* if not NULL, is set when the bitmap has come out blank */
} BitmapOptions;

bool import_font(const uint8_t *bytes, size_t length, const FontOptions *options, Buffer *file,
                 Error *error);
bool import_bitmap(const uint8_t *bytes, size_t length, const BitmapOptions *options, Buffer *file,
                   Error *error);

/* The same from a path, where a .mgf file's folder can be found too. Errors name the path. */
bool import_font_file(const char *path, FontOptions options, Buffer *file, Error *error);
bool import_bitmap_file(const char *path, const BitmapOptions *options, Buffer *file, Error *error);
