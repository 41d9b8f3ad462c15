/* The control protocol: one line in, one line of JSON out. */
#pragma once

#include "emu/commands/task.h"

/* The line is a command as in a script, or a JSON array of its words. Free the request whatever
 * the outcome. */
bool protocol_parse(Request *request, const char *line, size_t length, const Device *device,
                    Error *error);
/* Appends the answer and its newline. */
void protocol_answer(const Outcome *outcome, Buffer *out);
