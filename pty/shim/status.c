/* Every way to ask about a path without opening it. The module's stand-in answers. */
#include "pty/shim/shim.h"

#include <stdlib.h>
#include <sys/sysmacros.h>
#include <unistd.h>

enum { I2C_MAJOR = 89, SPIDEV_MAJOR = 153 };

static const Module *module_for(int folder, const char *path, int flags)
{
    if ((flags & AT_EMPTY_PATH) && (!path || !path[0]))
        return module_on_bus(folder);
    return module_at_path(folder, path, !(flags & AT_SYMLINK_NOFOLLOW));
}

static const char *or_stand_in(const Module *module, const char *path)
{
    return module ? module->stand_in : path;
}

/* A bus must not pass for /dev/null, to which some programs do not trouble to write. */
static bool needs_disguise(const Module *module, int result)
{
    return result == 0 && module && module->bus != BUS_SERIAL;
}

static dev_t device_number(const Module *module)
{
    const char *dash = strrchr(module->path, '-');
    if (module->bus == BUS_SPI)
        return makedev(SPIDEV_MAJOR, 0);
    return makedev(I2C_MAJOR, dash ? (unsigned)strtoul(dash + 1, NULL, 10) : 0);
}

#define DISGUISE(module, result, status)                                                           \
    if (needs_disguise(module, result)) {                                                          \
        (status)->st_rdev = device_number(module);                                                 \
        (status)->st_ino = (ino_t)(status)->st_rdev;                                               \
    }

/* `call` asks the C library about `file`. The rest are the parameters, among them `status`. */
#define REPLACE_STATUS(name, folder, path, flags, call, ...)                                       \
    REPLACE(int, name, __VA_ARGS__)                                                                \
    {                                                                                              \
        const Module *module = module_for(folder, path, flags);                                    \
        const char *file = or_stand_in(module, path);                                              \
        int result = (call);                                                                       \
        DISGUISE(module, result, status)                                                           \
        return result;                                                                             \
    }

/* Programs built before glibc 2.33 call the __x forms, which start with a version. */
/* NOLINTBEGIN(bugprone-macro-parentheses): Status is a type */
#define REPLACE_STAT_FAMILY(bits, Status)                                                          \
    REPLACE_STATUS(stat##bits, AT_FDCWD, path, 0, NEXT(stat##bits)(file, status),                  \
                   const char *path, Status *status)                                               \
    REPLACE_STATUS(lstat##bits, AT_FDCWD, path, AT_SYMLINK_NOFOLLOW,                               \
                   NEXT(lstat##bits)(file, status), const char *path, Status *status)              \
    REPLACE_STATUS(fstat##bits, fd, "", AT_EMPTY_PATH,                                             \
                   module ? NEXT(stat##bits)(file, status) : NEXT(fstat##bits)(fd, status),        \
                   int fd, Status *status)                                                         \
    REPLACE_STATUS(fstatat##bits, folder, path, flags,                                             \
                   NEXT(fstatat##bits)(folder, file, status, flags), int folder, const char *path, \
                   Status *status, int flags)                                                      \
    REPLACE_STATUS(__xstat##bits, AT_FDCWD, path, 0, NEXT(__xstat##bits)(version, file, status),   \
                   int version, const char *path, Status *status)                                  \
    REPLACE_STATUS(__lxstat##bits, AT_FDCWD, path, AT_SYMLINK_NOFOLLOW,                            \
                   NEXT(__lxstat##bits)(version, file, status), int version, const char *path,     \
                   Status *status)                                                                 \
    REPLACE_STATUS(__fxstat##bits, fd, "", AT_EMPTY_PATH,                                          \
                   module ? NEXT(__xstat##bits)(version, file, status)                             \
                          : NEXT(__fxstat##bits)(version, fd, status),                             \
                   int version, int fd, Status *status)                                            \
    REPLACE_STATUS(__fxstatat##bits, folder, path, flags,                                          \
                   NEXT(__fxstatat##bits)(version, folder, file, status, flags), int version,      \
                   int folder, const char *path, Status *status, int flags)
/* NOLINTEND(bugprone-macro-parentheses) */

REPLACE_STAT_FAMILY(, struct stat)
REPLACE_STAT_FAMILY(64, struct stat64)

int true_status(int folder, const char *path, struct stat64 *status, int flags)
{
    return NEXT(fstatat64)(folder, path, status, flags);
}

REPLACE(int, statx, int folder, const char *path, int flags, unsigned mask, struct statx *status)
{
    const Module *module = module_for(folder, path, flags);
    int result = NEXT(statx)(folder, or_stand_in(module, path), flags, mask, status);
    if (needs_disguise(module, result)) {
        dev_t number = device_number(module);
        status->stx_rdev_major = major(number);
        status->stx_rdev_minor = minor(number);
        status->stx_ino = number;
    }
    return result;
}

static const char *file_for(int folder, const char *path, int flags)
{
    return or_stand_in(module_for(folder, path, flags), path);
}

REPLACE(int, access, const char *path, int mode)
{
    return NEXT(access)(file_for(AT_FDCWD, path, 0), mode);
}

REPLACE(int, eaccess, const char *path, int mode)
{
    return NEXT(eaccess)(file_for(AT_FDCWD, path, 0), mode);
}

REPLACE(int, euidaccess, const char *path, int mode)
{
    return NEXT(euidaccess)(file_for(AT_FDCWD, path, 0), mode);
}

REPLACE(int, faccessat, int folder, const char *path, int mode, int flags)
{
    return NEXT(faccessat)(folder, file_for(folder, path, flags), mode, flags);
}

/* `ls -l` asks for these two. */
REPLACE(ssize_t, getxattr, const char *path, const char *name, void *value, size_t size)
{
    return NEXT(getxattr)(file_for(AT_FDCWD, path, 0), name, value, size);
}

REPLACE(ssize_t, lgetxattr, const char *path, const char *name, void *value, size_t size)
{
    return NEXT(lgetxattr)(file_for(AT_FDCWD, path, AT_SYMLINK_NOFOLLOW), name, value, size);
}

REPLACE(ssize_t, readlink, const char *path, char *target, size_t size)
{
    return NEXT(readlink)(file_for(AT_FDCWD, path, AT_SYMLINK_NOFOLLOW), target, size);
}

REPLACE(ssize_t, readlinkat, int folder, const char *path, char *target, size_t size)
{
    return NEXT(readlinkat)(folder, file_for(folder, path, AT_SYMLINK_NOFOLLOW), target, size);
}

static char *resolve(const Module *module, char *resolved)
{
    return resolved ? memcpy(resolved, module->path, strlen(module->path) + 1)
                    : strdup(module->path);
}

REPLACE(char *, canonicalize_file_name, const char *path)
{
    const Module *module = module_at_path(AT_FDCWD, path, true);
    return module ? resolve(module, NULL) : NEXT(canonicalize_file_name)(path);
}

REPLACE(char *, realpath, const char *path, char *resolved)
{
    /* Before glibc 2.36, NEXT finds an old realpath that cannot allocate. */
    if (!resolved)
        return shim_canonicalize_file_name(path);
    const Module *module = module_at_path(AT_FDCWD, path, true);
    return module ? resolve(module, resolved) : NEXT(realpath)(path, resolved);
}

REPLACE(char *, __realpath_chk, const char *path, char *resolved, size_t size)
{
    const Module *module = size >= PATH_MAX ? module_at_path(AT_FDCWD, path, true) : NULL;
    return module ? resolve(module, resolved) : NEXT(__realpath_chk)(path, resolved, size);
}
