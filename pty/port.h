/* The module's end of a serial cable: a pseudo-terminal that hosts open, or a real serial port. */
#pragma once

#include "pty/serial.h"
#include "pty/waiter.h"

#include <sys/types.h>

typedef struct {
    char *path;
    int fd;        /* the pty's master, or the real port; -1 while that is unplugged */
    bool attached; /* a host has the pty open, or the real port is plugged in */
    bool reopened; /* one host left and another came between two looks; the caller clears it */
    Nanos look_at; /* when to look again, where nothing would tell us */

    bool is_pty;
    int slave, notifier, watch; /* see pty.c */
    int hosts;                  /* opens less closes */
    bool miscounted;            /* `hosts` is wrong, until a look finds no host */

    uint32_t baud; /* of the real port */
    Nanos name_made;
} Port;

bool port_open_pty(Port *port, uint32_t baud, bool cooked, Error *error);
bool port_open_device(Port *port, const char *path, uint32_t baud, Error *error);
/* Takes a zeroed Port too. */
void port_close(Port *port);

void port_watch(const Port *port, bool wants_bytes, Waiter *waiter);
/* Brings `attached` up to date. */
void port_check(Port *port, const Waiter *waiter);
/* 0 if there is nothing now. After that, all that a host wrote before this call has been read. */
size_t port_read(Port *port, uint8_t *bytes, size_t size);
/* Never blocks. Bytes are lost if no host is there, or if it has left too many unread. */
void port_write(Port *port, const uint8_t *bytes, size_t length);
/* The module has changed its speed. A real port follows it. */
void port_follow_baud(Port *port, uint32_t baud);
/* False on a real port, where the host's settings cannot be seen. */
bool port_host_settings(const Port *port, SerialSettings *settings);
/* Undoes a stop character that the host's kernel has obeyed. */
void port_release_host(Port *port);

/* pty.c, for port.c. */
bool pty_is_counted(const Port *port); /* never true of a real port */
void pty_take_notices(Port *port);
void pty_look_for_hosts(Port *port);
/* For when bytes are about to pass, and it is too late to see an earlier host off. */
void pty_catch_up(Port *port);
