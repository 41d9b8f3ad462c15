/* The process that stands between lcdemu and a host. It adopts the host's orphans, even those that
 * make themselves daemons, and ends them all when lcdemu says so or dies. */
#pragma once

#include <stdbool.h>

typedef struct {
    char *const *words, *const *environment;
    const char *folder; /* or NULL */
    int streams[3];     /* for the host's descriptors 0 to 2; -1 leaves one as it is */
    bool own_group;
    int channel;
} SupervisorOrders;

/* Added to the status if the host has left processes running. */
enum { SUPERVISOR_HAS_ORPHANS = 1 << 24 };

/* On the channel, the supervisor sends one int when the host has started (0, or the errno that kept
 * it from starting) and one when it has exited (the status from wait). A shutdown of the channel
 * tells it to end everything. It runs in a child of a threaded process, so it only makes system
 * calls. */
_Noreturn void supervisor_run(const SupervisorOrders *orders);
