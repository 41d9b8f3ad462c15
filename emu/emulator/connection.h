/* The emulator's dealings with hosts: the port, the link, the shim's bridge and the modem lines. */
#pragma once

#include "emu/emulator/emulator.h"

/* As much as the kernel queues for a real UART. With more, a host would never feel the wire. */
enum { HOST_QUEUE = 4096 };
/* The most that may wait when commands add to the queue. */
enum { LINE_QUEUE_LIMIT = 512 * 1024 };

void connection_watch(Emulator *emulator, Waiter *waiter);
void connection_serve(Emulator *emulator, const Waiter *waiter);
/* Reads from the port until it is dry, or until `queue` bytes wait to cross the wire. */
void connection_read(Emulator *emulator, size_t queue);
void connection_send_replies(Emulator *emulator);
/* The host's speed, or else the module's. */
uint32_t connection_host_baud(const Emulator *emulator);
bool connection_is_attached(const Connection *connection);
/* The port's path, or on a bus the made-up one. */
const char *connection_name(const Connection *connection);
void connection_close(Connection *connection);

/* Between connection.c and shim_requests.c. */
void connection_serve_port(Emulator *emulator, const Waiter *waiter);
void connection_set_lines(Emulator *emulator, bool dtr, bool rts);
void connection_on_host_open(Emulator *emulator);
/* `all_read`: nothing more of that host's can come, so a half-received command is its mistake. */
void connection_on_host_close(Emulator *emulator, bool all_read);
BridgeModule shim_requests_module(Emulator *emulator);
void shim_requests_watch(Emulator *emulator, Waiter *waiter);
void shim_requests_serve(Emulator *emulator, const Waiter *waiter);
