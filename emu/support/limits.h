/* The size limits that are not one importer's own. docs/limits.md states them. */
#pragma once

#include "emu/support/files.h"

#define STREAM_LIMIT (1024 * MIB)
#define DUMP_LIMIT                                                                                 \
    (16 * MIB) /* for bytes written out as text, and for the bytes that it stands for */
#define RECORDING_LIMIT (1024 * MIB)
#define SCRIPT_LIMIT MIB
#define GOLDEN_LIMIT (4 * MIB)
#define CONTROL_LINE_LIMIT (256 * KIB)
