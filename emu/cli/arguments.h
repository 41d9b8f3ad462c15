/* Command lines from tables: one table gives both the parser and --help. */
#pragma once

#include "devices/support/error.h"

#include <stddef.h>

enum { STATUS_OK = 0, STATUS_FAILED = 1, STATUS_BAD_INPUT = 2 };

typedef struct {
    const char *name;  /* "--link" */
    const char *value; /* "PATH", or NULL for a flag */
    const char *help;
    bool (*apply)(void *settings, const char *value, Error *error);
    const char *alias; /* "-o", or NULL */
} Option;

typedef struct {
    const char *title;
    const Option *options; /* ended by a NULL name */
    void *settings;        /* handed to each `apply` */
} OptionGroup;

typedef struct {
    const char *name;      /* "lcdemu render", for "see lcdemu render --help" */
    const char *synopsis;  /* printed before the options */
    const char *examples;  /* printed after them */
    OptionGroup groups[6]; /* ended by a NULL title */
} Usage;

typedef struct {
    char **words; /* what is not an option, in order, including all that follows "--" */
    int count;
    int dashes_at; /* how many words came before "--", or -1 if there was none */
} Operands;

/* `argv` starts after the subcommand's name, and is rearranged to hold the operands, ended by NULL.
 * Takes "--name value" and "--name=value". False means: exit with `*status`, since help or an
 * error has been printed. */
bool parse_arguments(const Usage *usage, int argc, char **argv, Operands *operands, int *status);

/* Prints "lcdemu: " and the message as one printable line. Returns STATUS_BAD_INPUT. */
int complain(const char *format, ...) PRINTF_LIKE(1);
