/* What `flash` and `upload` share: how a file on disk becomes a file for the module. */
#pragma once

#include "emu/flash/source_options.h"

/* As users type them, in the order of FileType. */
#define FILE_KINDS "font|bitmap|script|nine-slice|animation|mask|nine-slice-mask"

typedef struct {
    FileType type;
    const char *path;
    Buffer bytes; /* as on disk */
    Buffer file;  /* as the module stores it */
    Error note;   /* something that the user should hear of the result, or empty */
} Source;

bool parse_file_type(const char *text, FileType *type, Error *error);
/* Also refuses a kind of file that the model's firmware lacks. */
bool parse_file_id(const char *text, FileType type, const Model *model, int *id, Error *error);

/* Fills `bytes`. Free the source even if this fails. */
bool source_read(Source *source, Error *error);
/* Fills `file` and `note`, and may be repeated for another model. */
bool source_convert(Source *source, const SourceOptions *options, const Model *model, Error *error);
void source_print_note(const Source *source);
StoredFile source_as_file(const Source *source, int id, const Model *model);
/* Fails with the two sizes and a way out. */
bool source_too_large(const Source *source, size_t room, const Model *model, Error *error);
void source_free(Source *source);
