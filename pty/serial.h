/* Terminal settings for ptys and real serial ports, at any speed (76800 has no standard code). */
#pragma once

#include "devices/support/error.h"

#include <stdint.h>

/* Opens a port raw, 8N1, non-blocking and with no flow control. Returns -1 on failure. */
int serial_open(const char *path, uint32_t baud, Error *error);

bool serial_make_raw(int fd, uint32_t baud);
/* As Linux starts a real port: lines, echo, and NL sent as CR NL. */
bool serial_make_cooked(int fd, uint32_t baud);
/* Waits for nothing: bytes still on their way out go at the new speed. */
bool serial_set_baud(int fd, uint32_t baud);
/* Throws away what has been received and not read. */
void serial_discard_input(int fd);
/* Lets output flow again after a stop character. */
void serial_restart_output(int fd);

typedef struct {
    uint32_t baud;
    bool obeys_stop; /* the kernel holds output back from `stop` until `start` arrives */
    uint8_t stop, start;
    bool hangs_up; /* DTR and RTS fall when the port is closed */
} SerialSettings;

/* On a pty's master, these are the host's. */
bool serial_get_settings(int fd, SerialSettings *settings);
