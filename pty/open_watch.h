/* Hears from inotify of each open, close and write of a pty's slave, by any process. */
#pragma once

#include <stdbool.h>

typedef struct {
    int fd; /* to wait on; -1 if Linux had no inotify instance to give, and nothing is heard */
    int slave, folder; /* inotify's watches. `folder` is -1 while it is switched off */
    int idle_reads;    /* reads in a row that told only of other ptys */
} OpenWatch;

typedef enum { HEARD_OPEN, HEARD_CLOSE, HEARD_WRITE, HEARD_OVERFLOW } Heard;

void open_watch_start(OpenWatch *watch, const char *slave_path);
void open_watch_stop(OpenWatch *watch);
/* Calls `handle` for all that has happened since the last read, in order. Writes in a row are heard
 * as one. After an overflow, an unknown number of opens and closes are missing. */
void open_watch_read(OpenWatch *watch, void (*handle)(void *context, Heard heard), void *context);
