/* What each entry of the log changed in the device, so that commands which change nothing can be
 * counted and folded away. */
#pragma once

#include "devices/device.h"

typedef enum {
    EFFECT_NONE,    /* a command or text that the host could have left out */
    EFFECT_CURSOR,  /* it only moved the cursor, for text that then changed something */
    EFFECT_HIDDEN,  /* it changed a setting or a file, raised a finding, or is no command */
    EFFECT_VISIBLE, /* it changed a dot, a light or an output */
} EffectKind;

typedef struct {
    EffectKind kind;
    size_t idle_bytes; /* that changed nothing; text is counted a character at a time */
} Effect;

/* Digests of what a device remembers, to tell whether a command has changed any of it. */
typedef struct {
    uint64_t cursor;   /* where the next text goes, and the next continued line starts */
    uint64_t settings; /* all else but the stored files, whose changes are events */
} MemoryDigest;

MemoryDigest device_memory_digest(const Device *device);
