#include "emu/emulator/connection.h"

#include "emu/support/files.h"

#include <string.h>

/* More than a pty holds, so this much reading takes in all that was written before it began. */
#define PTY_CONTENTS (256 * KIB)
/* One turn for a flooding host, before the views and the control socket get theirs. */
#define FAIR_SHARE (64 * KIB)

void connection_set_lines(Emulator *emulator, bool dtr, bool rts)
{
    const Device *device = emulator_device(emulator);
    emulator->connection.dtr = dtr;
    emulator->connection.rts = rts;
    if (device->config.port_powered && device->powered != (dtr || rts))
        emulator_act(emulator, INPUT_POWER, dtr || rts);
}

void connection_on_host_open(Emulator *emulator)
{
    if (!emulator->connection.host_present) {
        emulator->connection.host_present = true;
        connection_set_lines(emulator, true, true);
    }
}

void connection_on_host_close(Emulator *emulator, bool all_read)
{
    SerialSettings settings;
    if (all_read)
        monitor_hang_up(&emulator->monitor);
    if (port_host_settings(&emulator->connection.port, &settings) && settings.hangs_up)
        connection_set_lines(emulator, false, false);
    emulator->connection.host_present = emulator->connection.speed_zero = false;
    emulator->wrong_baud = 0;
}

/* A pty does not keep the settings with the bytes. A host that sends the speed command and at once
 * changes its own speed has both done before we read, so find where the old speed ended. */
static size_t sent_at_old_speed(const Emulator *emulator, const uint8_t *bytes, size_t length,
                                uint32_t new_baud)
{
    uint8_t command[3];
    const Device *device = emulator_device(emulator);
    size_t size = bauds_agree(new_baud, device->baud)
                      ? 0
                      : model_speed_command(device->config.model, new_baud, command);
    const uint8_t *found = size ? memmem(bytes, length, command, size) : NULL;
    return found ? (size_t)(found - bytes) + size : 0;
}

static void take_from_port(Emulator *emulator, const uint8_t *bytes, size_t length, bool look)
{
    Connection *connection = &emulator->connection;
    SerialSettings settings;
    /* A host that has left may have put the settings back, though its bytes are still going out. */
    bool leaving =
        connection->host_present && !connection->port.attached && line_queued(&emulator->to_module);
    connection_on_host_open(emulator);
    connection->bytes_in += length;
    if (look && !leaving && port_host_settings(&connection->port, &settings)) {
        size_t old = sent_at_old_speed(emulator, bytes, length, settings.baud);
        connection->sender.obeys_stop =
            settings.obeys_stop && settings.stop == ALMOST_FULL && settings.start == ALMOST_EMPTY;
        connection->sender.baud = 0;
        emulator_take(emulator, bytes, old, connection->sender);
        connection->sender.baud = settings.baud;
        bytes += old;
        length -= old;
    }
    emulator_take(emulator, bytes, length, connection->sender);
}

/* Where one host has replaced another and bytes are waiting, there is no telling whose they are. */
static void notice_hosts(Emulator *emulator, const Waiter *waiter, bool bytes_in_hand)
{
    Port *port = &emulator->connection.port;
    port_check(port, waiter);
    if (port->reopened && emulator->connection.host_present && !emulator_is_receiving(emulator))
        connection_on_host_close(
            emulator, !bytes_in_hand && poll(&(struct pollfd){port->fd, POLLIN, 0}, 1, 0) == 0);
    /* No start character will come for a host that has gone, unless the module is still at work. */
    if ((port->reopened || !port->attached) && !device_has_backlog(emulator_device(emulator)))
        line_go(&emulator->to_module, emulator_device(emulator)->now);
    port->reopened = false;
}

static void read_port(Emulator *emulator, size_t queue, size_t most)
{
    Connection *connection = &emulator->connection;
    bool wire = emulator->settings.config.wire_timing;
    connection->dry = false;
    for (size_t total = 0; total < most && line_queued(&emulator->to_module) < queue;) {
        uint8_t bytes[HOST_QUEUE];
        size_t count = port_read(&connection->port, bytes, sizeof bytes);
        connection->dry = count == 0;
        if (connection->dry)
            return;
        /* These bytes must not be drawn just before the last host's leaving cuts the power. */
        if (emulator->settings.config.port_powered)
            notice_hosts(emulator, NULL, true);
        take_from_port(emulator, bytes, count, wire || total == 0);
        total += count;
        /* A short write may be a question whose asker is waiting. A flood's replies go together,
         * but never so many that the pty could not hold them. */
        if (count < sizeof bytes / 4 || emulator->replies.length >= sizeof bytes / 4)
            connection_send_replies(emulator);
    }
}

void connection_read(Emulator *emulator, size_t queue)
{
    if (emulator->connection.port.path)
        read_port(emulator, queue, PTY_CONTENTS);
}

/* A speed of 0 is how POSIX hosts drop the modem lines. */
static void follow_speed_zero(Emulator *emulator)
{
    Connection *connection = &emulator->connection;
    SerialSettings settings;
    if (port_host_settings(&connection->port, &settings) &&
        connection->speed_zero != !settings.baud) {
        connection->speed_zero = !settings.baud;
        connection_set_lines(emulator, settings.baud, settings.baud);
    }
}

void connection_serve_port(Emulator *emulator, const Waiter *waiter)
{
    Connection *connection = &emulator->connection;
    Port *port = &connection->port;
    bool was_attached = port->attached;
    notice_hosts(emulator, waiter, false);
    if (port->attached)
        connection_on_host_open(emulator);
    if (port->attached && (!waiter || emulator->settings.config.port_powered))
        follow_speed_zero(emulator);

    if (waiter_is_ready(waiter, port->fd) || (connection->host_present && !port->attached))
        read_port(emulator, HOST_QUEUE, waiter ? FAIR_SHARE : PTY_CONTENTS);
    bool all_read = connection->dry || port->fd < 0;
    if (connection->host_present && !port->attached && all_read && !emulator_is_receiving(emulator))
        connection_on_host_close(emulator, true);
    if (!port->is_pty && port->attached != was_attached)
        messages_say(emulator->monitor.messages,
                     port->attached ? "%s is back" : "%s is unplugged; waiting for it to come back",
                     port->path);
}

void connection_serve(Emulator *emulator, const Waiter *waiter)
{
    if (emulator->connection.port.path)
        connection_serve_port(emulator, waiter);
    if (emulator->connection.bridge)
        shim_requests_serve(emulator, waiter);
}

void connection_watch(Emulator *emulator, Waiter *waiter)
{
    Connection *connection = &emulator->connection;
    if (connection->port.path)
        port_watch(&connection->port, line_queued(&emulator->to_module) < HOST_QUEUE, waiter);
    /* Sending a reply may have shown that the host has left. */
    if (connection->port.path && connection->host_present && !connection->port.attached &&
        !emulator_is_receiving(emulator) && !line_queued(&emulator->to_module))
        waiter_wake_by(waiter, 0);
    if (connection->bridge)
        shim_requests_watch(emulator, waiter);
}

void connection_send_replies(Emulator *emulator)
{
    Port *port = &emulator->connection.port;
    if (emulator->replies.length && port->path) {
        /* A host may take an answer to mean that what it stored is safe. */
        if (emulator->monitor.unsaved_length)
            monitor_flush(&emulator->monitor, false);
        port_write(port, emulator->replies.data, emulator->replies.length);
    }
    buffer_truncate(&emulator->replies, 0);
    if (port->path)
        port_follow_baud(port, emulator_device(emulator)->baud);
}

uint32_t connection_host_baud(const Emulator *emulator)
{
    SerialSettings settings;
    bool known = port_host_settings(&emulator->connection.port, &settings) && settings.baud;
    return known ? settings.baud : emulator_device(emulator)->baud;
}

bool connection_is_attached(const Connection *connection)
{
    return connection->port.path ? connection->port.attached : connection->host_present;
}

const char *connection_name(const Connection *connection)
{
    return connection->port.path ? connection->port.path : connection->host_path;
}

static bool open_port(Emulator *emulator, Error *error)
{
    const Settings *settings = &emulator->settings;
    Connection *connection = &emulator->connection;
    uint32_t baud = emulator_device(emulator)->baud;
    if (settings->device)
        return port_open_device(&connection->port, settings->device, baud, error);
    return port_open_pty(&connection->port, baud, settings->cooked, error) &&
           (!settings->link ||
            link_create(&connection->link, settings->link, connection->port.path, error));
}

bool emulator_connect(Emulator *emulator, bool starts_hosts, Error *error)
{
    static const char *const usual_paths[] = {
        [BUS_I2C] = "/dev/i2c-1", [BUS_SPI] = "/dev/spidev0.0"};
    const Settings *settings = &emulator->settings;
    Connection *connection = &emulator->connection;
    Bus bus = settings->config.bus;
    const char *as = settings->as ? settings->as : usual_paths[bus];
    if (as && !starts_hosts)
        return FAIL(error, "%s reaches only a host that lcdemu starts; add -- COMMAND",
                    settings->as ? "--as" : "--bus");
    if (bus == BUS_SERIAL && !open_port(emulator, error))
        return false;
    connection->host_path = as ? as : connection->port.path;
    if (!starts_hosts || settings->device)
        return true;

    connection->bridge =
        bridge_open(bus, connection->port.path, as, shim_requests_module(emulator), error);
    if (!connection->bridge && !as)
        messages_say(emulator->monitor.messages, "modem lines will not work: %s", error->message);
    return connection->bridge || !as;
}

void connection_close(Connection *connection)
{
    link_remove(&connection->link);
    bridge_close(connection->bridge);
    port_close(&connection->port);
    *connection = (Connection){0};
}
