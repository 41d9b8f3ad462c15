/* The pseudo-terminal, and telling whether a host has it open.
 *
 * We keep the slave open ourselves. That is the only way to undo what a host leaves behind, such as
 * exclusive mode, which would lock every later host out. It also hides the hang-up that the master
 * would see, so we count the opens and closes that inotify tells of.
 *
 * The other way to tell is to look: to let go of the slave for a moment. That must not be done on
 * hearing of a close. Linux announces a close before it is complete, so the host may still seem to
 * be there; and if the next host makes the port exclusive in that moment, we never get it back.
 * So we look only to check the count once all is quiet, and where there is no count to trust.
 */
#include "devices/support/buffer.h"
#include "pty/clock.h"
#include "pty/port.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define LOOK_PERIOD (50 * MILLISECOND)

/* What a run of notices said about the slave. */
typedef struct {
    int notices;
    bool emptied;    /* a close left no host */
    bool refilled;   /* and an open came after that */
    bool ends_close; /* the last was a close */
} Tally;

static int open_slave(const Port *port)
{
    return open(port->path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
}

/* Linux merges two like notices in a row. The folder's own notices come between, and stop that. */
static void start_notifier(Port *port)
{
    port->notifier = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    if (port->notifier < 0)
        return;
    port->watch = inotify_add_watch(port->notifier, port->path, IN_OPEN | IN_CLOSE);
    if (port->watch < 0 || inotify_add_watch(port->notifier, "/dev/pts", IN_OPEN | IN_CLOSE) < 0) {
        close(port->notifier);
        port->notifier = -1;
    }
}

bool port_open_pty(Port *port, uint32_t baud, bool cooked, Error *error)
{
    char path[64];
    int master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (master < 0 || unlockpt(master) != 0 || ptsname_r(master, path, sizeof path) != 0) {
        error_format(error, "cannot make a pseudo-terminal: %s", strerror(errno));
        if (master >= 0)
            close(master);
        return false;
    }
    *port = (Port){.path = duplicate(path), .fd = master, .is_pty = true, .notifier = -1};
    port->slave = open_slave(port);
    if (port->slave < 0 || !(cooked ? serial_make_cooked : serial_make_raw)(port->slave, baud)) {
        error_format(error, "cannot set up %s: %s", path, strerror(errno));
        port_close(port);
        return false;
    }
    start_notifier(port);
    port->look_at = port->notifier < 0 ? 0 : NEVER;
    return true;
}

bool pty_is_counted(const Port *port)
{
    return port->notifier >= 0 && !port->miscounted;
}

static void count_notice(Port *port, Tally *tally, bool is_close)
{
    port->hosts += is_close ? -1 : 1;
    tally->notices++;
    tally->refilled |= tally->emptied && !is_close;
    tally->emptied |= port->hosts == 0;
    tally->ends_close = is_close;
}

static Tally count_notices(Port *port)
{
    Tally tally = {0};
    struct inotify_event notice;
    uint8_t notices[4096];
    for (ssize_t length; (length = read(port->notifier, notices, sizeof notices)) > 0;) {
        for (size_t at = 0; at < (size_t)length; at += sizeof notice + notice.len) {
            memcpy(&notice, notices + at, sizeof notice);
            if (notice.mask & IN_Q_OVERFLOW) {
                port->miscounted = true;
                tally.notices++;
            } else if (notice.wd == port->watch) {
                count_notice(port, &tally, notice.mask & IN_CLOSE);
            }
        }
    }
    port->miscounted |= port->hosts < 0;
    return tally;
}

/* Returns whether it was on. */
static bool end_exclusive_mode(int slave)
{
    int on = 0;
    return ioctl(slave, TIOCGEXCL, &on) == 0 && on && ioctl(slave, TIOCNXCL) == 0;
}

static void tidy_after_host(int slave)
{
    serial_discard_input(slave);
    serial_restart_output(slave);
}

static bool anyone_else_has_slave(Port *port)
{
    bool exclusive = end_exclusive_mode(port->slave);
    if (port->slave >= 0)
        close(port->slave);
    struct pollfd master = {port->fd, 0, 0};
    bool hung_up = poll(&master, 1, 0) > 0 && master.revents & POLLHUP;
    port->slave = open_slave(port);
    if (exclusive && !hung_up)
        ioctl(port->slave, TIOCEXCL);
    return !hung_up;
}

void pty_look_for_hosts(Port *port)
{
    enum { OUR_NOTICES = 2 };
    bool found = anyone_else_has_slave(port);
    bool quiet = count_notices(port).notices == OUR_NOTICES && port->slave >= 0;
    if (quiet && !found) {
        port->hosts = 0;
        port->miscounted = false;
    }
    port->miscounted |= port->slave < 0 || (quiet && found && port->hosts == 0);

    port->attached = pty_is_counted(port) ? port->hosts > 0 : found;
    if (!port->attached && !quiet)
        end_exclusive_mode(port->slave);
    if (!port->attached)
        tidy_after_host(port->slave);
    port->look_at = quiet && pty_is_counted(port) ? NEVER : clock_now() + LOOK_PERIOD;
}

void pty_take_notices(Port *port)
{
    Tally tally = count_notices(port);
    if (tally.notices == 0)
        return;
    if (!pty_is_counted(port)) {
        pty_look_for_hosts(port);
        return;
    }
    port->attached = port->hosts > 0;
    port->reopened |= tally.refilled;
    if (tally.emptied)
        tidy_after_host(port->slave);
    /* An exclusive host was alone, and the next is likely to be exclusive too. */
    bool was_exclusive = !port->attached && end_exclusive_mode(port->slave);
    port->look_at = tally.ends_close && !was_exclusive ? clock_now() + LOOK_PERIOD : NEVER;
}

void pty_catch_up(Port *port)
{
    pty_take_notices(port);
    port->reopened = false;
    if (!port->attached && !pty_is_counted(port))
        pty_look_for_hosts(port);
}
