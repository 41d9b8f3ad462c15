/* Listening on and connecting to a Unix socket by its path. */
#include "emu/live/control_socket.h"

#include "emu/support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

/* An address holds only 107 bytes, so a longer path goes by way of its open folder. */
static bool bind_or_connect(int fd, const char *path, bool listening)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    const size_t room = sizeof address.sun_path;
    int folder = -1, length = snprintf(address.sun_path, room, "%s", path);
    if ((size_t)length >= room && strchr(path, '/')) {
        char *name = path_folder(path);
        folder = open(name, O_PATH | O_CLOEXEC);
        free(name);
        if (folder < 0)
            return false;
        length = snprintf(address.sun_path, room, "/proc/self/fd/%d%s", folder, strrchr(path, '/'));
    }
    const struct sockaddr *generic = (const struct sockaddr *)&address;
    errno = ENAMETOOLONG;
    bool ok = (size_t)length < room && (listening ? bind(fd, generic, sizeof address)
                                                  : connect(fd, generic, sizeof address)) == 0;
    int cause = errno;
    if (folder >= 0)
        close(folder);
    errno = cause;
    return ok;
}

static int close_unless(bool ok, int fd)
{
    int cause = errno;
    if (!ok && fd >= 0)
        close(fd);
    errno = cause;
    return ok ? fd : -1;
}

int socket_listen(const char *path)
{
    /* Linux gives the file the socket's mode, so it is never open to others, even for a moment. */
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    return close_unless(fd >= 0 && fchmod(fd, 0600) == 0 && bind_or_connect(fd, path, true) &&
                            listen(fd, SOMAXCONN) == 0,
                        fd);
}

int socket_connect(const char *path, int flags)
{
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | flags, 0);
    return close_unless(fd >= 0 && bind_or_connect(fd, path, false), fd);
}
