/* One reader for each kind of font. After a failure the Typeface must still be freed. */
#pragma once

#include "emu/import/import.h"

enum { UNWANTED = -1 };

/* For each of the module's codes, the source's character that is wanted there. */
typedef struct {
    int32_t characters[CODES];
} CodeMap;

bool is_truetype(const uint8_t *bytes, size_t length);
bool read_truetype(const uint8_t *bytes, size_t length, const CodeMap *map, int height,
                   Typeface *face, Error *error);

/* `text` is from decode_text(). Reading cuts it up. */
bool is_bdf(const char *text);
bool read_bdf(char *text, const CodeMap *map, Typeface *face, Error *error);

bool is_mgf(const uint8_t *bytes, size_t length);
bool read_mgf(const uint8_t *bytes, const CodeMap *map, const FontOptions *options, Typeface *face,
              Error *error);
