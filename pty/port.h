/* The module's end of a serial cable: a pseudo-terminal that hosts open, or a real serial port. */
#pragma once

#include "pty/pty.h"

#include <sys/types.h>

typedef struct Port Port;

/* Each gives NULL on failure. */
Port *port_open_pty(uint32_t baud, bool cooked, Error *error);
Port *port_open_real(const char *path, uint32_t baud, Error *error);
/* Lets other users open it. `mode` may be 0 and `group` NULL; a group alone gets mode 660. */
bool port_share(const Port *port, mode_t mode, const gid_t *group, Error *error);
/* Takes NULL too. */
void port_close(Port *port);

const char *port_path(const Port *port);
bool port_is_real(const Port *port);
/* Whether a host has the pty open, or the real port is plugged in. */
bool port_is_attached(const Port *port);

void port_watch(const Port *port, bool wants_bytes, Waiter *waiter);
/* Brings port_is_attached() up to date. Returns whether the last host has left and another has come
 * since the last check. */
bool port_check(Port *port, const Waiter *waiter);
/* Whether the wait ended with something to read. With no waiter, a read is always worth trying. */
bool port_is_ready(const Port *port, const Waiter *waiter);
/* Whether bytes wait to be read. */
bool port_has_input(const Port *port);
/* 0 if there is nothing now. After that, all that a host wrote before this call has been read. */
size_t port_read(Port *port, uint8_t *bytes, size_t size);
/* Never blocks. What there is no room for goes with a later call, which may have no bytes of its
 * own. Bytes are lost if no host is there, or if more than `room` would have to wait. */
void port_write(Port *port, const uint8_t *bytes, size_t length, size_t room);
/* What has been lost since the last call. Only a pty can tell. */
PtyLosses port_take_losses(Port *port);

/* The module has changed its speed. A real port follows it. */
void port_follow_baud(Port *port, uint32_t baud);
/* False on a real port, where the host's settings cannot be seen. For `hidden_flags` see serial.h.
 */
bool port_host_settings(const Port *port, uint32_t hidden_flags, SerialSettings *settings);
/* Undoes a stop character that the host's kernel has obeyed. */
void port_restart_host_output(Port *port);
