/* Preloaded, this makes every rename fail with the errno in RENAME_ERRNO. A file that is mounted
 * into a container does that with EBUSY, and mounting takes a right that tests may not have. */
#include <errno.h>
#include <stdlib.h>

int rename(const char *from, const char *to);
int renameat(int from_folder, const char *from, int to_folder, const char *to);

int rename(const char *from, const char *to)
{
    (void)from, (void)to;
    const char *cause = getenv("RENAME_ERRNO");
    errno = cause ? (int)strtol(cause, NULL, 10) : EBUSY;
    return -1;
}

int renameat(int from_folder, const char *from, int to_folder, const char *to)
{
    (void)from_folder, (void)to_folder;
    return rename(from, to);
}
