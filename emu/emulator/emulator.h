/* A module on a cable, with a clock: the heart of a running display, of `render` and of a test.
 *
 *     host -> port or bridge -> line (wire timing) -> module -> line -> port -> host
 *
 * It has no loop of its own. Its owner calls emulator_watch(), waits, and calls emulator_serve().
 */
#pragma once

#include "emu/emulator/monitor.h"
#include "pty/bridge/bridge.h"
#include "pty/line.h"
#include "pty/link.h"
#include "pty/port.h"

/* What lies between the emulator and its hosts. See connection.c. */
typedef struct {
    Port port; /* its path is NULL if there is none */
    Link link;
    Bridge *bridge;
    const char *host_path; /* what {port} stands for */
    bool host_present;     /* until the last byte of a host that has gone is taken in */
    uint64_t bytes_in;
    bool dtr, rts, speed_zero;
    bool dry; /* the last read found nothing */
    Sender sender;
    uint32_t host_baud, spi_clock;
} Connection;

typedef struct {
    Settings settings;
    Connection connection;
    Nanos epoch; /* clock_now() at device time 0, if the clock is real */

    Line to_module, to_host;
    uint32_t wrong_baud, wrong_for; /* the mismatch that has been reported */
    Buffer replies;                 /* ready for the port */
    Buffer *tap;                    /* if set, replies are copied here too */
    uint64_t bytes_out;

    uint8_t key_moves[GLK_KEYS]; /* downs and ups that wait their turn */
    bool keys_waiting;
    bool quit;
    Monitor monitor;
} Emulator;

/* It starts with no port. */
Emulator *emulator_open(const Settings *settings, Messages *messages, Error *error);
/* Opens the port. `starts_hosts` also readies the shim for hosts that we start. */
bool emulator_connect(Emulator *emulator, bool starts_hosts, Error *error);
/* The exit status that the run has earned, going by --strict and by files left unwritten. */
int emulator_close(Emulator *emulator);

void emulator_watch(Emulator *emulator, Waiter *waiter);
/* With no waiter, it takes in everything that hosts have written so far. */
void emulator_serve(Emulator *emulator, const Waiter *waiter);

/* Brings device time up to a real clock. Serving does this too. */
void emulator_catch_up(Emulator *emulator);
/* Sends replies and writes files. Call it after emulator_send() and emulator_act(). */
void emulator_flush(Emulator *emulator);
/* Bytes from the emulator's own side, which are always at the right speed. */
void emulator_send(Emulator *emulator, const uint8_t *bytes, size_t length);
void emulator_act(Emulator *emulator, InputKind kind, uint32_t value);
/* A finger on a key. Its release waits until the key has counted; a manual clock moves on for it.
 */
void emulator_touch_key(Emulator *emulator, int key, bool down);
/* Moves device time on at once, with either clock. While bytes are crossing the wire it takes only
 * a stride, and is false until it has arrived. */
bool emulator_skip_to(Emulator *emulator, Nanos time);
/* Skips ahead until no more than `queued` bytes wait to cross, and with 0 until all are processed.
 */
void emulator_skip_queue(Emulator *emulator, size_t queued);
/* No more bytes will come: takes in the rest at once, and warns if they end inside a command. */
void emulator_end_stream(Emulator *emulator);
/* Whether bytes are on their way that will be processed as time passes. */
bool emulator_is_receiving(const Emulator *emulator);

static inline const Device *emulator_device(const Emulator *emulator)
{
    return &emulator->monitor.device;
}

/* For connection.c. */
void emulator_take(Emulator *emulator, const uint8_t *bytes, size_t length, Sender sender);
