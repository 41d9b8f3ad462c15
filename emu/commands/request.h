/* The one command language of the control socket, `lcdemu ctl` and test scripts. A command is
 * checked in full when it is parsed, so that a script's mistakes show before anything runs. */
#pragma once

#include "emu/commands/capture.h"
#include "emu/commands/words.h"
#include "emu/support/values.h"

typedef struct Request Request;
typedef struct Task Task;

#define DEFAULT_TIMEOUT (5 * SECOND)
#define DEFAULT_SETTLE SECOND

typedef enum { KEY_PRESS, KEY_DOWN, KEY_UP } KeyAction;

enum {
    VERB_WAITS = 1,    /* takes --timeout */
    VERB_CAPTURES = 2, /* shows the screen as it is once the wire has caught up */
    VERB_HAS_FILE = 4, /* its operand is a path */
    VERB_JOINS = 8,    /* several operands are one text */
    VERB_AT_ONCE = 16, /* does not wait for the wire */
};

typedef struct {
    const char *name;
    const char *operands; /* for help and errors */
    const char *help;
    int count; /* of operands */
    unsigned flags;
    bool (*parse)(Request *request, char **operands, const Device *device,
                  Error *error); /* optional */
    /* False while it has to wait; it is then called again. */
    bool (*step)(Task *task);
    const Option *options; /* optional; each takes the Request */
} Verb;

struct Request {
    const Verb *verb;
    Words words;
    Nanos timeout;      /* negative for the default */
    const char *folder; /* what a path is relative to, or NULL */

    Buffer text; /* the text, bytes, path or value */
    const char *key;
    Nanos duration;
    int numbers[2];

    Capture capture;
    bool as_hex; /* a screenshot is the command's result, and no file is written */
    Frame ignored;
    bool update;
    Nanos settle;
};

/* Ended by a NULL name. */
extern const Verb verbs[];
const Verb *verb_find(const Verb *table, const char *name);
void append_verb_help(Buffer *out, const Verb *table);

/* Takes over `words`, of which there is at least one. `more_verbs` are the caller's own, or NULL.
 * `device` is like the one that the command is for, and may be NULL for `screenshot`. Free the
 * request whatever the outcome. */
bool request_parse(Request *request, Words *words, const Verb *more_verbs, const Device *device,
                   Error *error);
/* The operand of a VERB_HAS_FILE command, as a path to free. */
char *request_path(const Request *request);
void request_free(Request *request);
