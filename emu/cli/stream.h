/* The input of `render` and `decode`: a model, and a file of bytes or of escaped text. */
#pragma once

#include "emu/support/files.h"
#include "emu/support/options.h"

typedef struct {
    const char *model, *path;
    bool escaped;
} Stream;

/* Takes a Stream. */
extern const Option stream_options[];

bool stream_from_operands(Stream *stream, const Usage *usage, const Operands *operands,
                          Error *error);
bool stream_read(const Stream *stream, ChunkHandler *handle, void *context, Error *error);
