/* What happens around each write to a display under --source and --break. */
#include "pty/shim/shim.h"

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* For each display: NULL until it is asked for, and MAP_FAILED if it cannot be had. */
static WriteLog *logs[SHIM_MAX_DISPLAYS];

/* getpid() would be one more system call in every write. */
static pid_t process;

static void note_process(void)
{
    process = getpid();
}

WriteLog *write_log_of(const Display *display)
{
    if (!(display->watch & WATCH_SOURCE))
        return NULL;
    WriteLog **kept = &logs[display - display_numbered(0)];
    WriteLog *log = __atomic_load_n(kept, __ATOMIC_ACQUIRE);
    if (!log) {
        int saved = errno, memory = request_write_log(display);
        log = mmap(NULL, sizeof *log, PROT_READ | PROT_WRITE, MAP_SHARED, memory < 0 ? -1 : memory,
                   0);
        if (memory >= 0)
            close(memory);
        note_process();
        pthread_atfork(NULL, NULL, note_process);
        __atomic_store_n(kept, log, __ATOMIC_RELEASE);
        errno = saved;
    }
    return log == MAP_FAILED ? NULL : log;
}

static void log_parts(Watch *watch)
{
    WriteLog *log = watch->log;
    uint32_t stack = log_call_stack(log), count = (uint32_t)watch->count;
    watch->first = __atomic_fetch_add(&log->write_count, count, __ATOMIC_RELAXED) + 1;
    for (uint32_t i = 0; i < count; i++) {
        const struct iovec *part = &watch->parts[i];
        LoggedWrite *write = &log->writes[(watch->first + i) % LOGGED_WRITES];
        uint32_t length = !part->iov_base           ? 0
                          : part->iov_len < INT_MAX ? (uint32_t)part->iov_len
                                                    : INT_MAX;
        *write = (LoggedWrite){.stack = stack, .length = length, .process = process};
        if (length)
            memcpy(write->prefix, part->iov_base, length < LOGGED_PREFIX ? length : LOGGED_PREFIX);
        __atomic_store_n(&write->number, watch->first + i, __ATOMIC_RELEASE);
    }
}

static void log_outcome(const Watch *watch, size_t written)
{
    for (uint32_t i = 0; i < watch->count; i++) {
        LoggedWrite *write = &watch->log->writes[(watch->first + i) % LOGGED_WRITES];
        uint32_t length = written < write->length ? (uint32_t)written : write->length;
        written -= length;
        __atomic_store_n(&write->length, length, __ATOMIC_RELAXED);
        if (!watch->buffered || !length)
            __atomic_store_n(&write->process, 0, __ATOMIC_RELEASE);
    }
}

/* How many warnings there have been, once the module has dealt with all that was written. */
static bool count_warnings(const Display *display, uint32_t *count, char text[SHIM_WARNING_MAX])
{
    serial_catch_up(display, SETTING_UNSENT, true);
    return request_warnings(display, count, text) == 0;
}

static void read_small_file(const char *path, char *text, size_t size)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = read(fd, text, size - 1);
    text[length > 0 ? length : 0] = '\0';
    close(fd);
}

/* strace and ltrace are tracers too, but they would let SIGTRAP kill the host. */
static bool has_debugger(void)
{
    char text[1024], path[32];
    read_small_file("/proc/thread-self/status", text, sizeof text);
    const char *field = strstr(text, "\nTracerPid:");
    long tracer = field ? strtol(field + strlen("\nTracerPid:"), NULL, 10) : 0;
    if (!tracer)
        return false;
    snprintf(path, sizeof path, "/proc/%ld/comm", tracer);
    read_small_file(path, text, sizeof text);
    return strcmp(text, "strace\n") != 0 && strcmp(text, "ltrace\n") != 0;
}

/* True if the write has raised a warning, which is then printed. */
static bool has_raised_warning(const Watch *watch)
{
    static const char intro[] = "lcdemu: --break: ";
    char text[SHIM_WARNING_MAX];
    uint32_t count = 0;
    if (!count_warnings(watch->display, &count, text) || count == watch->warnings)
        return false;
    struct iovec line[] = {{(void *)intro, sizeof intro - 1}, {text, strlen(text)}, {"\n", 1}};
    if (!display_to_watch(STDERR_FILENO))
        writev(STDERR_FILENO, line, COUNT_OF(line));
    return true;
}

static void stop_in_debugger(void)
{
    sigset_t trap, before;
    sigemptyset(&trap);
    sigaddset(&trap, SIGTRAP);
    pthread_sigmask(SIG_UNBLOCK, &trap, &before);
    syscall(SYS_tgkill, getpid(), syscall(SYS_gettid), SIGTRAP);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void watch_begin(Watch *watch)
{
    int saved = errno;
    char text[SHIM_WARNING_MAX];
    watch->breaks = (watch->display->watch & WATCH_BREAK) &&
                    count_warnings(watch->display, &watch->warnings, text);
    watch->log = write_log_of(watch->display);
    if (watch->log)
        log_parts(watch);
    errno = saved;
}

bool watch_end(const Watch *watch, size_t written)
{
    int saved = errno;
    if (watch->log)
        log_outcome(watch, written);
    bool fails = watch->breaks && has_raised_warning(watch);
    if (fails && has_debugger()) {
        stop_in_debugger();
        fails = false;
    }
    errno = fails ? EIO : saved;
    return !fails;
}
