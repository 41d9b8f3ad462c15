/* `lcdemu test --show`: a window on the script that is running. It shares the runner's thread,
 * which gives it a turn whenever it has served the port. */
#pragma once

#include "emu/emulator/emulator.h"
#include "emu/test/script.h"

/* How long a screen stays before the script changes it. */
#define SHOW_PAUSE (700 * MILLISECOND)
/* The longest that the window should be kept waiting for its turn. */
#define SHOW_FRAME (16 * MILLISECOND)

typedef struct Show Show;

/* The arguments must outlast it. */
Show *show_open(const Script *script, const Emulator *emulator, const Messages *messages,
                Error *error);
/* Takes NULL too. */
void show_close(Show *show);

/* Draws the window with this step as its caption. Closing the window acts as Ctrl-C does. */
void show_draw(Show *show, const Step *step);
/* Keeps the window open on a failure, with the script stopped, until the user closes it. */
void show_failure(Show *show, const Step *step, const char *failure);
