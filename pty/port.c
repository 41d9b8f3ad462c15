#include "pty/port.h"

#include "devices/support/buffer.h"
#include "pty/clock.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REPLUG_PERIOD (200 * MILLISECOND)

static Nanos when_link_was_made(const char *path)
{
    struct stat info;
    if (lstat(path, &info) != 0 || !S_ISLNK(info.st_mode))
        return 0;
    return info.st_ctim.tv_sec * SECOND + info.st_ctim.tv_nsec;
}

static bool plug_in(Port *port, Error *error)
{
    port->fd = serial_open(port->path, port->baud, error);
    port->attached = port->fd >= 0;
    port->look_at = port->attached ? NEVER : clock_now() + REPLUG_PERIOD;
    if (port->attached)
        port->name_made = when_link_was_made(port->path);
    return port->attached;
}

bool port_open_device(Port *port, const char *path, uint32_t baud, Error *error)
{
    *port = (Port){.path = duplicate(path), .baud = baud, .slave = -1, .notifier = -1};
    if (!plug_in(port, error))
        port_close(port);
    return port->attached;
}

/* A pty's number is soon given to some other terminal, so only a new link brings a pty back. */
static bool names_a_strangers_pty(const Port *port)
{
    char *target = realpath(port->path, NULL);
    bool is_pty = target && strncmp(target, "/dev/pts/", 9) == 0;
    free(target);
    return is_pty && when_link_was_made(port->path) == port->name_made;
}

static void look_for_device(Port *port)
{
    Error ignored;
    if (names_a_strangers_pty(port))
        port->look_at = clock_now() + REPLUG_PERIOD;
    else
        plug_in(port, &ignored);
}

static void unplug(Port *port)
{
    close(port->fd);
    port->fd = -1;
    port->attached = false;
    port->look_at = clock_now() + REPLUG_PERIOD;
}

void port_close(Port *port)
{
    int fds[] = {port->notifier, port->slave, port->fd};
    for (size_t i = 0; port->path && i < COUNT_OF(fds); i++)
        if (fds[i] >= 0)
            close(fds[i]);
    free(port->path);
    *port = (Port){0};
}

void port_watch(const Port *port, bool wants_bytes, Waiter *waiter)
{
    /* With no slave open at all, the master would report its hang-up without end. */
    if (wants_bytes && (port->attached || port->slave >= 0))
        waiter_watch(waiter, port->fd, POLLIN);
    waiter_watch(waiter, port->notifier, POLLIN);
    waiter_wake_by(waiter, port->look_at);
}

void port_check(Port *port, const Waiter *waiter)
{
    if (waiter_is_ready(waiter, port->notifier))
        pty_take_notices(port);
    bool at_once = !waiter && !pty_is_counted(port);
    if (port->look_at == NEVER || (!at_once && clock_now() < port->look_at))
        return;
    if (port->is_pty)
        pty_look_for_hosts(port);
    else
        look_for_device(port);
}

size_t port_read(Port *port, uint8_t *bytes, size_t size)
{
    if (port->fd < 0)
        return 0;
    ssize_t count = read(port->fd, bytes, size);
    if (!port->is_pty && (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)))
        unplug(port);
    if (port->is_pty && count > 0 && !port->attached)
        pty_catch_up(port);
    return count > 0 ? (size_t)count : 0;
}

void port_write(Port *port, const uint8_t *bytes, size_t length)
{
    /* What the last host left unread is thrown away first, or this would go with it. */
    if (port->is_pty)
        pty_catch_up(port);
    if (port->attached && write(port->fd, bytes, length) < 0 && !port->is_pty && errno == EIO)
        unplug(port);
}

void port_follow_baud(Port *port, uint32_t baud)
{
    if (port->is_pty || port->baud == baud)
        return;
    port->baud = baud;
    if (port->attached)
        serial_set_baud(port->fd, baud);
}

bool port_host_settings(const Port *port, SerialSettings *settings)
{
    return port->is_pty && serial_get_settings(port->fd, settings);
}

void port_release_host(Port *port)
{
    if (port->is_pty)
        serial_restart_output(port->slave);
}
