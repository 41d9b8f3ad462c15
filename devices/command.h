/* Command tables. The parser, the range warnings, the trace and the docs test all read them. */
#pragma once

#include "devices/event.h"
#include "devices/model.h"

enum { MAX_PARAMS = 9, COMMAND_MAX = MAX_PARAMS + 2 };

/* Upper limits that depend on the model. */
enum { LAST_COLUMN = 256, LAST_ROW, LAST_X, LAST_Y };

/* What becomes of a value that is out of range. Each raises a warning. */
typedef enum {
    REFUSE,         /* the command does nothing */
    REFUSE_BUT_255, /* likewise, but 255 is valid too */
    CLAMP,
    MASK,
    CLIP, /* the command runs as sent, and draws what falls on the glass */
} RangeRule;

typedef struct {
    const char *name;
    uint16_t min, max;
    RangeRule rule;
} Param;

typedef struct {
    const char *name; /* NULL for a code that means nothing */
    void (*run)(Device *device, const uint8_t *args);
    Param params[MAX_PARAMS];
    uint8_t count;
    bool (*ends_at)(uint8_t first_arg); /* set if the first parameter can end the command */
} Command;

#define PARAMS(...) .params = {__VA_ARGS__}, .count = sizeof((Param[]){__VA_ARGS__}) / sizeof(Param)
#define ANY_BYTE 0, 255
/* The second parameter of a handler that has no use for it. */
#define NO_ARGS const uint8_t *args __attribute__((unused))

/* Where a device stands in its byte stream. */
typedef struct {
    const Command *command; /* the one being received or run, once its code is known */
    uint8_t bytes[COMMAND_MAX];
    uint8_t length;  /* of `bytes`; 0 between commands */
    uint32_t data;   /* bytes of a bitmap or an upload still to come, after the parameters */
    uint64_t start;  /* the offset of the command's first byte, or of the character */
    uint64_t offset; /* of the next byte */
} Parser;

/* The table's entry for a code, or NULL if the code is not a command of this model. */
const Command *command_find(const Model *model, int code);

/* Writes "column=3 row=1" for a command's bytes, whole or not, and returns the command's name. */
const char *command_describe(const Model *model, const uint8_t *bytes, size_t length, char *out,
                             size_t size);
