/* The pseudo-terminal, and telling whether a host has it open.
 *
 * We keep the slave open ourselves. That is the only way to undo what a host leaves behind, such as
 * exclusive mode, which would lock every later host out. It also hides the hang-up that the master
 * would see when the last host leaves, so we count the opens and closes that inotify reports.
 *
 * The other way to tell is to probe: to close our slave for a moment and see whether the master
 * hangs up. That must not be done on hearing of a close. Linux reports a close before it is
 * complete, so the host may still seem to be there; and if the next host makes the port exclusive
 * in that moment, we can never open the slave again. So we probe only to check the count once all
 * is quiet, and where there is no count to trust.
 */
#include "pty/pty.h"

#include "devices/support/buffer.h"
#include "pty/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define PROBE_PERIOD (50 * MILLISECOND)

struct Pty {
    char path[64];
    int master, slave;
    int inotify, slave_watch; /* `inotify` is -1 if Linux had no instance to give */
    int hosts;                /* opens less closes */
    bool miscounted;          /* `hosts` is wrong, until a probe finds no host */
    bool attached;
    Nanos probe_at;
};

/* What a batch of inotify events said about the slave. */
typedef struct {
    int events;
    bool emptied;       /* a close left no host */
    bool refilled;      /* and an open came after that */
    bool last_is_close; /* the last event was a close */
} Tally;

static int open_slave(const Pty *pty)
{
    return open(pty->path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
}

/* Linux merges two equal events in a row, so two opens would count as one. Watching the folder too
 * puts an event of the folder's between them. */
static void start_inotify(Pty *pty)
{
    pty->inotify = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    if (pty->inotify < 0)
        return;
    pty->slave_watch = inotify_add_watch(pty->inotify, pty->path, IN_OPEN | IN_CLOSE);
    if (pty->slave_watch < 0 ||
        inotify_add_watch(pty->inotify, "/dev/pts", IN_OPEN | IN_CLOSE) < 0) {
        close(pty->inotify);
        pty->inotify = -1;
    }
}

static bool set_up(Pty *pty, uint32_t baud, bool cooked, Error *error)
{
    pty->master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (pty->master < 0 || unlockpt(pty->master) != 0 ||
        ptsname_r(pty->master, pty->path, sizeof pty->path) != 0)
        return FAIL(error, "cannot make a pseudo-terminal: %s", strerror(errno));
    pty->slave = open_slave(pty);
    if (pty->slave < 0 || !(cooked ? serial_make_cooked : serial_make_raw)(pty->slave, baud))
        return FAIL(error, "cannot set up %s: %s", pty->path, strerror(errno));
    start_inotify(pty);
    pty->probe_at = pty->inotify < 0 ? 0 : NEVER;
    return true;
}

Pty *pty_open(uint32_t baud, bool cooked, Error *error)
{
    Pty *pty = allocate(sizeof *pty);
    pty->slave = pty->inotify = -1;
    if (set_up(pty, baud, cooked, error))
        return pty;
    pty_close(pty);
    return NULL;
}

void pty_close(Pty *pty)
{
    int fds[] = {pty->inotify, pty->slave, pty->master};
    for (size_t i = 0; i < COUNT_OF(fds); i++)
        if (fds[i] >= 0)
            close(fds[i]);
    free(pty);
}

const char *pty_path(const Pty *pty)
{
    return pty->path;
}

int pty_master(const Pty *pty)
{
    return pty->master;
}

bool pty_is_attached(const Pty *pty)
{
    return pty->attached;
}

static bool count_is_trusted(const Pty *pty)
{
    return pty->inotify >= 0 && !pty->miscounted;
}

static void count_event(Pty *pty, Tally *tally, bool is_close)
{
    pty->hosts += is_close ? -1 : 1;
    tally->events++;
    tally->refilled |= tally->emptied && !is_close;
    tally->emptied |= pty->hosts == 0;
    tally->last_is_close = is_close;
}

static Tally count_events(Pty *pty)
{
    Tally tally = {0};
    struct inotify_event event;
    uint8_t events[4096];
    for (ssize_t length; (length = read(pty->inotify, events, sizeof events)) > 0;) {
        for (size_t at = 0; at < (size_t)length; at += sizeof event + event.len) {
            memcpy(&event, events + at, sizeof event);
            if (event.mask & IN_Q_OVERFLOW) {
                pty->miscounted = true;
                tally.events++;
            } else if (event.wd == pty->slave_watch) {
                count_event(pty, &tally, event.mask & IN_CLOSE);
            }
        }
    }
    pty->miscounted |= pty->hosts < 0;
    return tally;
}

/* Returns whether it was on. */
static bool end_exclusive_mode(int slave)
{
    int on = 0;
    return ioctl(slave, TIOCGEXCL, &on) == 0 && on && ioctl(slave, TIOCNXCL) == 0;
}

static void reset_for_next_host(Pty *pty)
{
    serial_discard_input(pty->slave);
    serial_restart_output(pty->slave);
}

static bool anyone_else_has_slave(Pty *pty)
{
    bool exclusive = end_exclusive_mode(pty->slave);
    if (pty->slave >= 0)
        close(pty->slave);
    struct pollfd master = {pty->master, 0, 0};
    bool hung_up = poll(&master, 1, 0) > 0 && master.revents & POLLHUP;
    pty->slave = open_slave(pty);
    if (exclusive && !hung_up)
        ioctl(pty->slave, TIOCEXCL);
    return !hung_up;
}

/* The probe corrects the count only if no host came or went while it ran. */
static void probe_for_hosts(Pty *pty)
{
    enum { OUR_CLOSE_AND_OPEN = 2 };
    bool found = anyone_else_has_slave(pty);
    bool quiet = count_events(pty).events == OUR_CLOSE_AND_OPEN && pty->slave >= 0;
    if (quiet && !found) {
        pty->hosts = 0;
        pty->miscounted = false;
    }
    pty->miscounted |= pty->slave < 0 || (quiet && found && pty->hosts == 0);

    pty->attached = count_is_trusted(pty) ? pty->hosts > 0 : found;
    if (!pty->attached && !quiet)
        end_exclusive_mode(pty->slave);
    if (!pty->attached)
        reset_for_next_host(pty);
    pty->probe_at = quiet && count_is_trusted(pty) ? NEVER : clock_now() + PROBE_PERIOD;
}

/* Returns whether the last host left and another came. */
static bool handle_events(Pty *pty)
{
    Tally tally = count_events(pty);
    if (tally.events == 0)
        return false;
    if (!count_is_trusted(pty)) {
        probe_for_hosts(pty);
        return false;
    }
    pty->attached = pty->hosts > 0;
    if (tally.emptied)
        reset_for_next_host(pty);
    /* After an exclusive host there is no probe. That host was alone, so the count is right, and
     * the next is likely to be exclusive too. */
    bool was_exclusive = !pty->attached && end_exclusive_mode(pty->slave);
    pty->probe_at = tally.last_is_close && !was_exclusive ? clock_now() + PROBE_PERIOD : NEVER;
    return tally.refilled;
}

void pty_watch(const Pty *pty, bool wants_bytes, Waiter *waiter)
{
    /* With no slave open at all, the master would report its hang-up without end. */
    if (wants_bytes && (pty->attached || pty->slave >= 0))
        waiter_watch(waiter, pty->master, POLLIN);
    waiter_watch(waiter, pty->inotify, POLLIN);
    waiter_wake_by(waiter, pty->probe_at);
}

bool pty_check(Pty *pty, const Waiter *waiter)
{
    bool replaced = waiter_is_ready(waiter, pty->inotify) && handle_events(pty);
    bool at_once = !waiter && !count_is_trusted(pty);
    if (pty->probe_at != NEVER && (at_once || clock_now() >= pty->probe_at))
        probe_for_hosts(pty);
    return replaced;
}

/* For when bytes are passing. If one host has replaced another, it is too late to tell them apart.
 */
static void update_attached(Pty *pty)
{
    handle_events(pty);
    if (!pty->attached && !count_is_trusted(pty))
        probe_for_hosts(pty);
}

size_t pty_read(Pty *pty, uint8_t *bytes, size_t size)
{
    ssize_t count = read(pty->master, bytes, size);
    if (count > 0 && !pty->attached)
        update_attached(pty);
    return count > 0 ? (size_t)count : 0;
}

void pty_write(Pty *pty, const uint8_t *bytes, size_t length)
{
    /* What the last host left unread must be thrown away first, or these bytes would go with it. */
    update_attached(pty);
    if (pty->attached)
        (void)!write(pty->master, bytes, length);
}

void pty_restart_host_output(Pty *pty)
{
    serial_restart_output(pty->slave);
}
