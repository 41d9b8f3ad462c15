/* Every way to open a path. The C library opens the module's stand-in, and so checks the flags and
 * picks the descriptor; for a bus, a connection to the bridge then takes that descriptor's place.
 */
#include "pty/shim/shim.h"

#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

/* Once the emulator has gone, its pty's number may be another terminal's, so that is asked first.
 */
static bool is_ready(const Module *module)
{
    int saved = errno;
    int connection = request_connection(module);
    if (connection >= 0)
        close(connection);
    /* On a real port the last close has finished, draining and all, before the next open. */
    if (connection >= 0 && module->bus == BUS_SERIAL)
        serial_catch_up(module, SETTING_CLOSING, true);
    return conclude(connection, saved) >= 0;
}

static bool connect_in_place(const Module *module, int fd)
{
    int flags = fcntl(fd, F_GETFL);
    if (module->bus == BUS_SERIAL || (flags & O_PATH))
        return true;
    int saved = errno;
    int connection = request_open(module, flags & O_ACCMODE);
    if (connection >= 0) {
        dup3(connection, fd, fcntl(fd, F_GETFD) & FD_CLOEXEC ? O_CLOEXEC : 0);
        close(connection);
    }
    return conclude(connection, saved) >= 0;
}

static int open_module(const Module *module, int flags);

static const Module *module_to_open(int folder, const char *path, int flags)
{
    return module_at_path(folder, path, !(flags & O_NOFOLLOW));
}

static mode_t mode_argument(int flags, va_list arguments)
{
    return (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(arguments, mode_t) : 0;
}

#define REPLACE_OPEN(name)                                                                         \
    REPLACE(int, name, const char *path, int flags, ...)                                           \
    {                                                                                              \
        va_list arguments;                                                                         \
        va_start(arguments, flags);                                                                \
        mode_t mode = mode_argument(flags, arguments);                                             \
        va_end(arguments);                                                                         \
        const Module *module = module_to_open(AT_FDCWD, path, flags);                              \
        return module ? open_module(module, flags) : NEXT(name)(path, flags, mode);                \
    }

#define REPLACE_OPENAT(name)                                                                       \
    REPLACE(int, name, int folder, const char *path, int flags, ...)                               \
    {                                                                                              \
        va_list arguments;                                                                         \
        va_start(arguments, flags);                                                                \
        mode_t mode = mode_argument(flags, arguments);                                             \
        va_end(arguments);                                                                         \
        const Module *module = module_to_open(folder, path, flags);                                \
        return module ? open_module(module, flags) : NEXT(name)(folder, path, flags, mode);        \
    }

/* _FORTIFY_SOURCE turns a call with no mode into one of these two. */
#define REPLACE_CHECKED_OPEN(name)                                                                 \
    REPLACE(int, name, const char *path, int flags)                                                \
    {                                                                                              \
        const Module *module = module_to_open(AT_FDCWD, path, flags);                              \
        return module ? open_module(module, flags) : NEXT(name)(path, flags);                      \
    }

#define REPLACE_CHECKED_OPENAT(name)                                                               \
    REPLACE(int, name, int folder, const char *path, int flags)                                    \
    {                                                                                              \
        const Module *module = module_to_open(folder, path, flags);                                \
        return module ? open_module(module, flags) : NEXT(name)(folder, path, flags);              \
    }

#define REPLACE_CREAT(name)                                                                        \
    REPLACE(int, name, const char *path, mode_t mode)                                              \
    {                                                                                              \
        const Module *module = module_at_path(AT_FDCWD, path, true);                               \
        return module ? open_module(module, O_WRONLY) : NEXT(name)(path, mode);                    \
    }

REPLACE_OPEN(open)
REPLACE_OPEN(open64)
REPLACE_OPEN(__open)
REPLACE_OPEN(__open64)
REPLACE_OPENAT(openat)
REPLACE_OPENAT(openat64)
REPLACE_CHECKED_OPEN(__open_2)
REPLACE_CHECKED_OPEN(__open64_2)
REPLACE_CHECKED_OPENAT(__openat_2)
REPLACE_CHECKED_OPENAT(__openat64_2)
REPLACE_CREAT(creat)
REPLACE_CREAT(creat64)

static int open_module(const Module *module, int flags)
{
    if (!is_ready(module))
        return -1;
    int fd = NEXT(open)(module->stand_in, flags, 0);
    if (fd < 0 || connect_in_place(module, fd))
        return fd;
    int reason = errno;
    close(fd);
    errno = reason;
    return -1;
}

static FILE *connect_stream(const Module *module, FILE *stream, bool ours_to_close)
{
    if (!stream || connect_in_place(module, fileno(stream)))
        return stream;
    int reason = errno;
    if (ours_to_close)
        fclose(stream);
    errno = reason;
    return NULL;
}

#define REPLACE_FOPEN(name)                                                                        \
    REPLACE(FILE *, name, const char *path, const char *mode)                                      \
    {                                                                                              \
        const Module *module = module_at_path(AT_FDCWD, path, true);                               \
        if (!module)                                                                               \
            return NEXT(name)(path, mode);                                                         \
        if (!is_ready(module))                                                                     \
            return NULL;                                                                           \
        return connect_stream(module, NEXT(name)(module->stand_in, mode), true);                   \
    }

#define REPLACE_FREOPEN(name)                                                                      \
    REPLACE(FILE *, name, const char *path, const char *mode, FILE *stream)                        \
    {                                                                                              \
        const Module *module = module_at_path(AT_FDCWD, path, true);                               \
        if (!module)                                                                               \
            return NEXT(name)(path, mode, stream);                                                 \
        if (!is_ready(module))                                                                     \
            return NULL;                                                                           \
        return connect_stream(module, NEXT(name)(module->stand_in, mode, stream), false);          \
    }

REPLACE_FOPEN(fopen)
REPLACE_FOPEN(fopen64)
REPLACE_FREOPEN(freopen)
REPLACE_FREOPEN(freopen64)

/* This open happens in the child, out of reach. A bus is refused, to keep it from a real device. */
REPLACE(int, posix_spawn_file_actions_addopen, posix_spawn_file_actions_t *actions, int fd,
        const char *path, int flags, mode_t mode)
{
    const Module *module = module_to_open(AT_FDCWD, path, flags);
    if (module && module->bus != BUS_SERIAL)
        return ENOTSUP;
    if (module && !is_ready(module))
        return ENODEV;
    return NEXT(posix_spawn_file_actions_addopen)(actions, fd, module ? module->stand_in : path,
                                                  flags, mode);
}
