/* The library that is preloaded into a host. It stands in front of the C library's file functions
 * and passes on, with errno as it was, every call that is not about an emulated module.
 *
 * It keeps no table of descriptors, takes no lock and allocates nothing of its own, so it is safe
 * in signal handlers and after fork. Only --source and --break go beyond that, to unwind the stack
 * and to format text. Inside it, a result below zero is an errno, negated.
 */
#pragma once

/* Either of these would rename the functions that are defined here. */
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS

#include "devices/model.h"
#include "pty/shim/protocol.h"
#include "pty/shim/write_log.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <sys/uio.h>

/* Begins the definition of a function that replaces the C library's. */
#define EXPORT(type, name, ...)                                                                    \
    __attribute__((visibility("default"))) type shim_##name(__VA_ARGS__) __asm__(#name);           \
    type shim_##name(__VA_ARGS__)
/* The same for one that calls the C library's, as NEXT(name). That is looked up at load time, or on
 * first use if another library's constructor comes sooner. */
#define REPLACE(type, name, ...)                                                                   \
    static void *next_##name;                                                                      \
    __attribute__((constructor)) static void find_##name(void)                                     \
    {                                                                                              \
        next_function(&next_##name, #name);                                                        \
    }                                                                                              \
    EXPORT(type, name, __VA_ARGS__)
#define NEXT(name) ((__typeof__(&shim_##name))next_function(&next_##name, #name))
/* Another name of a function that is replaced above in the same file. */
#define ALSO_KNOWN_AS(name, other)                                                                 \
    __attribute__((visibility("default"),                                                          \
                   alias(#name))) __typeof__(shim_##name) shim_##other __asm__(#other);

void *next_function(void **cache, const char *name);

/* Turns `result` into what the C library would return: -1 and an errno, or on success the result
 * with errno put back to `saved`. */
static inline ssize_t set_errno_for(ssize_t result, int saved)
{
    errno = result < 0 ? (int)-result : saved;
    return result < 0 ? -1 : result;
}

/* displays.c. A search gives NULL if no display is meant, and leaves errno alone. */

/* A running emulator, as a host reaches it. */
typedef struct {
    Bus bus;
    unsigned watch;
    socklen_t address_length; /* of its bridge's socket */
    struct sockaddr_un address;
    char real_file[64];  /* what is used in place of `path`: the pty, or /dev/null for a bus */
    char path[PATH_MAX]; /* where the host finds the module; empty if only at the pty */
    bool hides_file;     /* something real is at that path */
    struct stat64 hidden;
    struct stat64 pty; /* as it was at the start, if the display is watched */
} Display;

/* They count from 0, the outermost first. */
const Display *display_numbered(int number);
const Display *display_at_path(int folder, const char *path, bool follow_links);
const Display *display_on_bus(int fd);
const Display *display_on_pty(int fd);
/* The display on a pty or a bus, but only under --source or --break. */
const Display *display_to_watch(int fd);
bool any_display_watched(void);

/* status.c */

/* fstatat, as it is without the shim. */
int true_status(int folder, const char *path, struct stat64 *status, int flags);

static inline bool same_file(const struct stat64 *a, const struct stat64 *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

#if __TIMESIZE == 32
/* How `struct stat` begins in a 32-bit program with 64-bit time. */
typedef struct {
    uint64_t st_dev, st_ino;
    uint32_t st_mode, st_nlink, st_uid, st_gid;
    uint64_t st_rdev;
} StatTime64;

int shim___stat64_time64(const char *path, StatTime64 *status) __asm__("__stat64_time64");
int shim___lstat64_time64(const char *path, StatTime64 *status) __asm__("__lstat64_time64");
#endif

/* scanners.c */

/* What to ask about in place of `path`. That is `path` itself unless it is in a port's entry in
 * /sys/class/tty. */
const char *sysfs_real_file(const char *path);
/* readlink, if `path` is such an entry, or else 0. */
size_t sysfs_link_target(const char *path, char *target, size_t size);

/* requests.c */

typedef struct {
    const Segment *segments;
    size_t count;
    void *const *buffers; /* one for each segment. A read into NULL stores nothing */
} Transfer;

/* Returns a connection that has been opened with this access mode. */
int request_open(const Display *display, int access_mode);
int request_connection(const Display *display);
/* `*now` gets the whole setting afterwards, unless it is NULL. */
int request_setting(int connection, Setting setting, uint32_t mask, uint32_t value, uint32_t *now);
int request_transfer(int connection, RequestKind kind, Transfer transfer);
int request_warnings(const Display *display, uint32_t *count, char last[SHIM_WARNING_MAX]);
/* Returns a descriptor. */
int request_write_log(const Display *display);

/* watch.c and stacks.c */

/* One call that writes to a watched display. The caller fills in the first four fields. */
typedef struct {
    const Display *display;
    const struct iovec *parts;
    size_t count;
    bool buffered; /* by stdio, so the bytes may reach the port much later */
    bool breaks;
    uint32_t warnings; /* before the call */
    WriteLog *log;
    uint32_t first; /* the number in the log of the first part */
} Watch;

/* Both leave errno alone, unless watch_end() is false: the call must then fail with EIO. */
void watch_begin(Watch *watch);
bool watch_end(const Watch *watch, size_t written);
/* Maps the log the first time. NULL without --source. */
WriteLog *write_log_of(const Display *display);
/* Returns the stack's number in the log. */
uint32_t log_call_stack(WriteLog *log);

/* termios.c and termios_ioctl.c. These return what the C library's functions do, errno and all. */

/* Tells the emulator the c_cflag that the host has set; and turns the pty's back into that. */
void termios_keep_flags(const Display *display, unsigned flags);
unsigned termios_restore_flags(const Display *display, unsigned flags);
int termios_flush(int fd, int queue);
bool termios_handles(unsigned request);
int termios_ioctl(const Display *display, int fd, unsigned request, void *argument,
                  int (*real_ioctl)(int, unsigned long, ...));

/* serial.c, i2c.c and spi.c */

/* request_setting() on a connection of its own. It leaves errno alone. */
int serial_request(const Display *display, Setting setting, uint32_t mask, uint32_t value,
                   uint32_t *now);
/* Returns once the emulator has taken in all that was written, and with `wait` once that is across
 * the wire. It cannot fail, and leaves errno alone. */
void serial_catch_up(const Display *display, Setting setting, bool wait);
bool serial_handles(unsigned request);
int serial_ioctl(const Display *display, int fd, unsigned request, void *argument);
int i2c_ioctl(int fd, unsigned request, void *argument);
int spi_ioctl(int fd, unsigned request, void *argument);

enum { SPI_MAX_MESSAGE = 4096 }; /* spidev's bufsiz */
