/* Splitting a command into words, as a shell would but with no expansions. */
#pragma once

#include "devices/support/buffer.h"

typedef struct {
    char **list; /* ended by NULL; may be rearranged */
    int count;
    Buffer text; /* holds the words, each ended by a zero */
} Words;

/* Quotes group, and a # at the start of a word begins a comment. A backslash protects a quote or a
 * space, and is otherwise kept, so that the escapes of `send` arrive as typed. Free the words even
 * if it fails. */
bool words_split(Words *words, const char *line, size_t length, Error *error);
/* Or build them: add each, then finish. */
void words_add(Words *words, const char *word);
void words_finish(Words *words);
void words_free(Words *words);

/* Appends a word, quoted if need be, so that words_split() gives it back. It must hold no line
 * break. */
void append_quoted(Buffer *line, const char *word);
