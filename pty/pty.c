/* The pseudo-terminal, and telling whether a host has it open.
 *
 * We keep the slave open ourselves. That is the only way to undo what a host leaves behind, such as
 * exclusive mode, which would lock every later host out. It also hides the hang-up that the master
 * would see, so inotify says when to look, and we look by letting go of the slave for a moment.
 * Counting the notices would not do: the kernel merges two like ones.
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

/* Only where inotify cannot be had, as when the user has too many instances. */
#define LOOK_PERIOD (50 * MILLISECOND)

static int open_slave(const Port *port)
{
    return open(port->path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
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
    port->notifier = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    if (port->notifier >= 0 && inotify_add_watch(port->notifier, path, IN_OPEN | IN_CLOSE) < 0) {
        close(port->notifier);
        port->notifier = -1;
    }
    port->look_at = port->notifier < 0 ? 0 : NEVER;
    return true;
}

/* Returns whether anyone closed the slave. With `count`, the notices are all of hosts. */
static bool read_notices(Port *port, bool count)
{
    bool closed = false;
    struct inotify_event notice; /* those about a watched file carry no name */
    uint8_t notices[64 * sizeof notice];
    for (ssize_t length; (length = read(port->notifier, notices, sizeof notices)) > 0;) {
        for (size_t at = 0; at < (size_t)length; at += sizeof notice + notice.len) {
            memcpy(&notice, notices + at, sizeof notice);
            bool opened = notice.mask & IN_OPEN;
            closed |= !opened;
            if (count && opened) {
                port->reopened |= port->attached && port->hosts == 0;
                port->attached = true;
                port->hosts++;
            } else if (count && port->hosts > 0) {
                port->hosts--;
            }
        }
    }
    return closed;
}

static bool has_hung_up(int master)
{
    struct pollfd watch = {master, 0, 0};
    return poll(&watch, 1, 0) > 0 && watch.revents & POLLHUP;
}

void pty_look_for_hosts(Port *port)
{
    int exclusive = 0, tries = 8;
    do {
        if (port->slave >= 0) {
            int now_exclusive = 0;
            if (ioctl(port->slave, TIOCGEXCL, &now_exclusive) == 0 && now_exclusive)
                exclusive = ioctl(port->slave, TIOCNXCL) == 0;
            close(port->slave);
        }
        read_notices(port, false);
        port->attached = !has_hung_up(port->fd);
        port->slave = open_slave(port);
    } while (read_notices(port, false) && --tries > 0);

    port->hosts = !port->attached ? 0 : port->hosts ? port->hosts : 1;
    if (port->attached && exclusive)
        ioctl(port->slave, TIOCEXCL);
    if (!port->attached || port->reopened) {
        serial_discard_input(port->slave);
        serial_restart_output(port->slave);
    }
    bool blind = port->notifier < 0 || port->slave < 0 || tries == 0;
    port->look_at = blind ? clock_now() + LOOK_PERIOD : NEVER;
}

void pty_take_notices(Port *port)
{
    if (read_notices(port, true))
        pty_look_for_hosts(port);
}
