/* The emulator as the shim's bridge sees it: modem lines, draining, and the two buses. */
#include "emu/emulator/connection.h"

/* More requests than a socket holds. */
enum { BRIDGE_TURNS = 1024 };

/* A transfer waits for the one before it, as it would on a real bus. A manual clock might never
 * let that one through, so there it waits only for room. */
static bool bridge_may_go(const Emulator *emulator)
{
    const Settings *settings = &emulator->settings;
    size_t queued = line_queued(&emulator->to_module);
    if (settings->config.bus == BUS_SERIAL)
        return true;
    return settings->manual_clock ? queued < BRIDGE_MAX_WRITE : queued == 0;
}

void shim_requests_serve(Emulator *emulator, const Waiter *waiter)
{
    Connection *connection = &emulator->connection;
    struct pollfd fds[BRIDGE_MAX_FDS];
    bool ready = false;
    for (size_t i = bridge_watch(connection->bridge, fds); i-- > 0;)
        ready |= waiter_is_ready(waiter, fds[i].fd);
    for (int turn = 0; ready && turn < BRIDGE_TURNS && bridge_may_go(emulator); turn++)
        ready = bridge_serve(connection->bridge);

    if (connection->port.path)
        return;
    if (bridge_attached(connection->bridge))
        connection_on_host_open(emulator);
    else if (connection->host_present && !emulator_is_receiving(emulator))
        connection_on_host_close(emulator, true);
}

void shim_requests_watch(Emulator *emulator, Waiter *waiter)
{
    if (bridge_may_go(emulator))
        waiter->count += bridge_watch(emulator->connection.bridge, waiter->fds + waiter->count);
}

static void bridge_set_modem(void *emulator, bool dtr, bool rts)
{
    connection_serve_port(emulator, NULL);
    connection_set_lines(emulator, dtr, rts);
}

static void bridge_get_modem(void *context, bool *dtr, bool *rts)
{
    Emulator *emulator = context;
    connection_serve_port(emulator, NULL);
    *dtr = emulator->connection.dtr;
    *rts = emulator->connection.rts;
}

/* A manual clock might never let the bytes through, so no host waits for it. */
static uint32_t bridge_unsent(void *context, bool closing)
{
    Emulator *emulator = context;
    connection_serve_port(emulator, NULL);
    if (emulator->settings.manual_clock || !emulator_is_receiving(emulator) ||
        (closing && emulator->connection.port.attached))
        return 0;
    Nanos each = uart_byte_time(connection_host_baud(emulator));
    return (uint32_t)(earlier(SECOND, each * (Nanos)(line_queued(&emulator->to_module) + 1)) /
                      MICROSECOND);
}

static void bridge_write(void *context, const uint8_t *bytes, size_t length, uint32_t clock_hz)
{
    Emulator *emulator = context;
    bool spi = emulator->settings.config.bus == BUS_SPI;
    connection_on_host_open(emulator);
    emulator->connection.bytes_in += length;
    if (spi && length && clock_hz != emulator->connection.spi_clock) {
        emulator->connection.spi_clock = clock_hz;
        monitor_act(&emulator->monitor, INPUT_SPI_CLOCK, clock_hz);
    }
    /* A byte takes 8 clocks on SPI and 9 on I2C, where a serial line takes 10. */
    uint32_t baud = (uint32_t)earlier(later(1, (Nanos)clock_hz * 10 / (spi ? 8 : 9)), 10000000);
    emulator_take(emulator, bytes, length, (Sender){.baud = baud, .clocked = true});
}

static uint8_t bridge_i2c_read(void *context)
{
    Emulator *emulator = context;
    Buffer reply = {0};
    emulator->tap = &reply;
    monitor_act(&emulator->monitor, INPUT_I2C_READ, 0);
    emulator->tap = NULL;
    uint8_t key = reply.length ? reply.data[0] : 0;
    buffer_free(&reply);
    return key;
}

static uint8_t bridge_i2c_address(void *emulator)
{
    return device_i2c_address(emulator_device(emulator));
}

BridgeModule shim_requests_module(Emulator *emulator)
{
    return (BridgeModule){emulator,        bridge_set_modem,   bridge_get_modem, bridge_write,
                          bridge_i2c_read, bridge_i2c_address, bridge_unsent};
}
