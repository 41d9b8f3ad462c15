/* The size limits that are not one importer's own. docs/limits.md states them. */
#pragma once

#include "emu/support/files.h"

#define STREAM_LIMIT (1024 * MIB)
#define ESCAPED_LIMIT (16 * MIB)
#define RECORDING_LIMIT (1024 * MIB)
#define SCRIPT_LIMIT MIB
#define GOLDEN_LIMIT (4 * MIB)
#define CONTROL_LINE_LIMIT (256 * KIB)
