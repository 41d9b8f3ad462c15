#include "emu/emulator/connection.h"
#include "pty/clock.h"

#include <stdlib.h>

/* How often, at most, a real clock wakes us to move bytes. Their device times are exact anyway. */
#define WIRE_TICK (250 * MICROSECOND)
#define STRIDE SECOND

static void on_reply(void *context, Nanos time, uint8_t byte)
{
    Emulator *emulator = context;
    const Device *device = emulator_device(emulator);
    emulator->bytes_out++;
    if (emulator->tap)
        buffer_append_byte(emulator->tap, byte);
    if (!device->config.wire_timing) {
        buffer_append_byte(&emulator->replies, byte);
        return;
    }
    /* The host's kernel cannot hold back what is already in the pty, so the line does it. */
    if (byte == ALMOST_FULL)
        line_stop(&emulator->to_module);
    if (byte == ALMOST_EMPTY)
        line_go(&emulator->to_module, time);
    if (emulator->connection.port.path && line_queued(&emulator->to_host) < HOST_QUEUE)
        line_send(&emulator->to_host, time, &byte, 1, (Sender){.baud = device->baud});
}

Emulator *emulator_open(const Settings *settings, Messages *messages, Error *error)
{
    Emulator *emulator = allocate(sizeof *emulator);
    emulator->settings = *settings;
    emulator->epoch = clock_now();
    emulator->monitor.on_reply = on_reply;
    emulator->monitor.context = emulator;
    if (monitor_open(&emulator->monitor, settings, messages, error))
        return emulator;
    emulator_close(emulator);
    return NULL;
}

int emulator_close(Emulator *emulator)
{
    bool warned = emulator->settings.strict && emulator_device(emulator)->warnings;
    connection_close(&emulator->connection);
    bool written = monitor_close(&emulator->monitor);
    line_free(&emulator->to_module);
    line_free(&emulator->to_host);
    buffer_free(&emulator->replies);
    free(emulator);
    return !written ? STATUS_BAD_INPUT : warned ? STATUS_FAILED : STATUS_OK;
}

/* `sent` is 0 if the host's speed is right. A mismatch is reported once for as long as it lasts. */
static void check_baud(Emulator *emulator, uint32_t sent)
{
    uint32_t baud = emulator_device(emulator)->baud;
    if (sent && (sent != emulator->wrong_baud || baud != emulator->wrong_for))
        monitor_act(&emulator->monitor, INPUT_HOST_BAUD, sent);
    emulator->wrong_baud = sent;
    emulator->wrong_for = baud;
}

void emulator_take(Emulator *emulator, const uint8_t *bytes, size_t length, Sender sender)
{
    const Device *device = emulator_device(emulator);
    if (length == 0)
        return;
    if (device->config.wire_timing) {
        line_send(&emulator->to_module, device->now, bytes, length, sender);
        return;
    }
    if (sender.baud && !sender.clocked)
        check_baud(emulator, bauds_agree(sender.baud, device->baud) ? 0 : sender.baud);
    monitor_receive(&emulator->monitor, bytes, length, 0);
}

void emulator_send(Emulator *emulator, const uint8_t *bytes, size_t length)
{
    emulator_take(emulator, bytes, length, (Sender){0});
}

static void deliver_to_module(Emulator *emulator)
{
    Arrival arrival = line_deliver(&emulator->to_module, emulator_device(emulator)->baud);
    if (arrival.duration)
        check_baud(emulator, arrival.sent_baud);
    for (size_t i = 0; i < arrival.count; i++)
        monitor_receive(&emulator->monitor, arrival.bytes + i, 1,
                        arrival.duration / (Nanos)arrival.count);
    /* The line must not run empty for our own lateness while the host has more. */
    if (!line_queued(&emulator->to_module))
        connection_read(emulator, HOST_QUEUE);
}

static Nanos next_key_move(const Emulator *emulator)
{
    Nanos next = NEVER;
    for (int key = 0; emulator->keys_waiting && key < GLK_KEYS; key++)
        if (emulator->key_moves[key])
            next = earlier(next, device_key_counts_at(emulator_device(emulator), key));
    return next;
}

static void move_keys(Emulator *emulator)
{
    const Device *device = emulator_device(emulator);
    emulator->keys_waiting = false;
    for (int key = 0; key < GLK_KEYS; key++) {
        while (emulator->key_moves[key] && device_key_counts_at(device, key) <= device->now) {
            emulator->key_moves[key]--;
            monitor_act(&emulator->monitor,
                        device->keys_down >> key & 1 ? INPUT_KEY_UP : INPUT_KEY_DOWN,
                        (uint32_t)key);
        }
        emulator->keys_waiting |= emulator->key_moves[key] > 0;
    }
}

static Nanos next_arrival(const Emulator *emulator)
{
    return line_due(&emulator->to_module, emulator_device(emulator)->baud);
}

static Nanos next_reply(const Emulator *emulator)
{
    return line_due(&emulator->to_host, emulator->connection.host_baud);
}

/* The next thing that must happen in order with the rest. A module with a backlog is among them,
 * since it may tell the host to go on. */
static Nanos next_step(const Emulator *emulator)
{
    const Device *device = emulator_device(emulator);
    Nanos work = device_has_backlog(device) ? device_next_change(device) : NEVER;
    return earlier(earlier(next_arrival(emulator), next_reply(emulator)),
                   earlier(next_key_move(emulator), work));
}

static void run_until(Emulator *emulator, Nanos time)
{
    const Device *device = emulator_device(emulator);
    time = earlier(time, END_OF_TIME);
    if (device->config.wire_timing)
        emulator->connection.host_baud = connection_host_baud(emulator);
    do {
        monitor_advance(&emulator->monitor, earlier(time, next_step(emulator)));
        if (next_arrival(emulator) <= device->now)
            deliver_to_module(emulator);
        if (next_reply(emulator) <= device->now) {
            Arrival arrival = line_deliver(&emulator->to_host, emulator->connection.host_baud);
            buffer_append(&emulator->replies, arrival.bytes, arrival.count);
        }
        if (emulator->keys_waiting)
            move_keys(emulator);
    } while (device->now < time || next_step(emulator) <= time);
}

bool emulator_is_receiving(const Emulator *emulator)
{
    return next_arrival(emulator) != NEVER || device_has_backlog(emulator_device(emulator));
}

void emulator_flush(Emulator *emulator)
{
    connection_send_replies(emulator);
    monitor_flush(&emulator->monitor,
                  emulator->settings.manual_clock || !emulator_is_receiving(emulator));
}

void emulator_catch_up(Emulator *emulator)
{
    if (!emulator->settings.manual_clock)
        run_until(emulator, clock_now() - emulator->epoch);
}

void emulator_serve(Emulator *emulator, const Waiter *waiter)
{
    emulator_catch_up(emulator);
    connection_serve(emulator, waiter);
    emulator_flush(emulator);
}

void emulator_watch(Emulator *emulator, Waiter *waiter)
{
    const Device *device = emulator_device(emulator);
    connection_watch(emulator, waiter);
    monitor_watch(&emulator->monitor, waiter);
    Nanos next = earlier(next_step(emulator), device_next_change(device));
    if (!emulator->settings.manual_clock && next != NEVER)
        waiter_wake_by(waiter, emulator->epoch + later(next, device->now + WIRE_TICK));
}

void emulator_act(Emulator *emulator, InputKind kind, uint32_t value)
{
    if (kind == INPUT_KEY_DOWN || kind == INPUT_KEY_UP)
        emulator->key_moves[value] = 0;
    monitor_act(&emulator->monitor, kind, value);
    if (kind == INPUT_POWER || kind == INPUT_POWER_CYCLE) {
        /* The module forgets that it told the host to stop, and would never tell it to go on. */
        line_go(&emulator->to_module, emulator_device(emulator)->now);
        port_release_host(&emulator->connection.port);
    }
}

static void skip(Emulator *emulator, Nanos time)
{
    Nanos before = emulator_device(emulator)->now;
    run_until(emulator, time);
    emulator->epoch -= emulator_device(emulator)->now - before;
}

void emulator_touch_key(Emulator *emulator, int key, bool down)
{
    emulator_catch_up(emulator);
    uint8_t *moves = &emulator->key_moves[key];
    bool will_be_down = (emulator_device(emulator)->keys_down >> key ^ *moves) & 1;
    if (will_be_down != down)
        *moves = *moves < UINT8_MAX ? *moves + 1 : *moves - 1;
    move_keys(emulator);
    while (emulator->settings.manual_clock && *moves && next_key_move(emulator) <= END_OF_TIME)
        run_until(emulator, next_key_move(emulator));
    emulator_flush(emulator);
}

bool emulator_skip_to(Emulator *emulator, Nanos time)
{
    Nanos now = emulator_device(emulator)->now;
    time = earlier(time, END_OF_TIME);
    skip(emulator,
         emulator_is_receiving(emulator) ? earlier(time, now + STRIDE) : later(time, now));
    emulator_flush(emulator);
    return emulator_device(emulator)->now >= time;
}

void emulator_skip_queue(Emulator *emulator, size_t queued)
{
    while (emulator_is_receiving(emulator) && next_step(emulator) <= END_OF_TIME &&
           (queued == 0 || line_queued(&emulator->to_module) > queued))
        skip(emulator, next_step(emulator));
    emulator_flush(emulator);
}

void emulator_end_stream(Emulator *emulator)
{
    emulator_skip_queue(emulator, 0);
    monitor_hang_up(&emulator->monitor);
}
