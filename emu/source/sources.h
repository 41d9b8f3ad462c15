/* The places in hosts' code that bytes have come from, for --source. Each has a number, counting
 * from 1, and that is all that travels with the bytes. 0 means that the place is not known.
 *
 * Turning addresses into lines may take long, so a thread of its own does it, in the order of the
 * numbers. The functions here are for one thread at a time, and only sources_finish() waits.
 */
#pragma once

#include "emu/source/call_stack.h"
#include "pty/shim/write_log.h"
#include "pty/waiter.h"

typedef struct Sources Sources;

/* Older places than this many are forgotten. */
enum { SOURCES_KEPT = 4096 };

Sources *sources_new(void);
/* Takes NULL too. */
void sources_free(Sources *sources);

/* The number of a place, which is given one if it is new. `stack` may be NULL, or hold anything. */
uint32_t sources_number(Sources *sources, const LoggedStack *stack);

/* Notes that the stream's bytes come from this place, from `offset` on. */
void sources_change_at(Sources *sources, uint64_t offset, uint32_t number);
/* The place that a recent byte came from. `sources` may be NULL. */
uint32_t sources_at(const Sources *sources, uint64_t offset);

/* Wakes the waiter when more have been resolved, until sources_resolved() is called. */
void sources_watch(const Sources *sources, Waiter *waiter);
/* Returns the number up to which all are resolved by now. */
uint32_t sources_resolved(Sources *sources);
/* Waits until all are, and returns how many that is. `sources` may be NULL. */
uint32_t sources_finish(Sources *sources);

/* NULL if it is not resolved yet. A place that is not known or is forgotten has no frames. The
 * stack is valid until the next sources_number(). `sources` may be NULL. */
const CallStack *sources_stack(Sources *sources, uint32_t number);
