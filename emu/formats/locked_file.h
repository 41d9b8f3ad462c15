/* A file that one process holds, and replaces whole so that a crash leaves the old or the new.
 *
 * The lock is flock() on the file itself, so it dies with the process. A replacement is written
 * beside the file under a fixed name and locked before it is renamed into place: the path is never
 * unlocked, and however often the holder is killed, one draft at most is left for the next to
 * clear. A file that is mounted on its name, as in a container, can only be rewritten in place.
 *
 * Failures are told in errno, where EWOULDBLOCK means that another process holds the file.
 */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    int folder; /* the folder that really holds the file, after symlinks */
    int fd;     /* -1 while the file does not exist */
    bool is_mounted;
    char name[NAME_MAX + 1], draft[NAME_MAX + 1];
} LockedFile;

/* A missing file is no failure: the first replacement creates it. Close it after a failure too. */
bool locked_file_open(LockedFile *file, const char *path);
bool locked_file_replace(LockedFile *file, const void *bytes, size_t length);
void locked_file_close(LockedFile *file);
