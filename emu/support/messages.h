/* What a running display tells its user: warnings and notes, each once, and the trace. */
#pragma once

#include "devices/event.h"
#include "emu/support/outbox.h"

typedef struct Seen Seen;

typedef struct {
    Outbox outbox;
    Buffer line;
    Seen *seen; /* the findings that have been printed */
    size_t seen_count;
    uint64_t unlisted; /* findings that came after too many different ones */
    uint64_t dropped;  /* lines that a slow reader has missed */
    char latest[320];  /* the last new finding, for the views */
} Messages;

/* "lcdemu: " and a line. */
void messages_say(Messages *messages, const char *format, ...) PRINTF_LIKE(2);
/* Sends `messages->line`, which the caller has filled with printable text, and empties it. */
void messages_send_line(Messages *messages);
/* Prints a warning or a note, unless one with the same cause has been printed before. */
void messages_report(Messages *messages, const Event *finding);
/* The same as a Sink's handler, with the Messages as its context. */
void messages_handle(void *messages, const Device *device, const Event *finding);
/* Says how often each finding was repeated, and forgets them. */
void messages_sum_up(Messages *messages);
void messages_finish(Messages *messages);
