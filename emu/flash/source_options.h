/* What `flash` and `upload` share: how a source file becomes a file for the module. */
#pragma once

#include "devices/glk/store.h"
#include "devices/model.h"
#include "emu/import/import.h"
#include "emu/support/options.h"

typedef struct {
    FontOptions font;
    BitmapOptions bitmap;
    bool fit;
    const char *font_option, *bitmap_option; /* the last of each kind that was given */
} SourceOptions;

/* The settings of both tables are a SourceOptions. */
extern const Option font_option_table[], bitmap_option_table[];
#define SOURCE_DEFAULTS                                                                            \
    {                                                                                              \
        .bitmap.threshold = DEFAULT_THRESHOLD                                                      \
    }

/* Refuses an option unless exactly one file of its kind is being read. */
bool source_options_check(const SourceOptions *options, int fonts, int bitmaps, Error *error);
bool source_import(const SourceOptions *options, const Glass *glass, FileType type,
                   const char *path, Buffer *file, Error *error);
/* Fails with the two sizes and a way out. */
bool source_too_large(FileType type, const char *path, size_t size, size_t room, Error *error);

bool parse_file_type(const char *text, FileType *type, Error *error);
bool parse_file_ref(const char *text, uint8_t *ref, Error *error);
/* Appends "122x32 dots" or "7 dots high, up to 6 wide, codes 32-126". */
void describe_file(FileType type, const uint8_t *data, size_t size, Buffer *out);
