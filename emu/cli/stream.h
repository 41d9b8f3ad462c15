/* The input of the subcommands that read a host's bytes from a file: the bytes themselves, a dump
 * of them as text, or a recording. */
#pragma once

#include "devices/model.h"
#include "emu/formats/dumps/dump.h"
#include "emu/support/files.h"
#include "emu/support/options.h"

typedef struct {
    const char *model, *path;
    Notation notation;
    const Model *receiver; /* if set, a recording of another model or firmware gets a note */
} Stream;

/* Takes a Stream. */
extern const Option stream_options[];

bool stream_from_operands(Stream *stream, const Usage *usage, const Operands *operands,
                          Error *error);
/* Hands over the host's bytes a piece at a time, and prints any note about the file. */
bool stream_read(const Stream *stream, ChunkHandler *handle, void *context, Error *error);
