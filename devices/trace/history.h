/* The recent past of a device, within a memory bound: pages that each hold a snapshot and the
 * inputs that followed it. Keeping it costs a copy of the bytes; all decoding is left to whoever
 * looks (timeline.h). One thread may append while others read.
 */
#pragma once

#include "devices/device.h"
#include "devices/support/buffer.h"

typedef struct History History;

/* The oldest pages are dropped to stay within `limit` bytes. */
History *history_new(const Device *start, size_t limit);
void history_free(History *history);

/* Call it before applying `input` to `device`. Longer runs of bytes must be split. */
enum { HISTORY_INPUT_MAX = 16384 };
void history_append(History *history, const Device *device, const Input *input);

typedef struct {
    uint64_t first_page, last_page; /* pages are numbered from 0, and keep their numbers */
    uint64_t revision;              /* changes with each append */
    Nanos start;                    /* of the first page */
} HistorySpan;

HistorySpan history_span(History *history);
/* The last page that starts at or before `time`, or else the first. */
uint64_t history_page_at(History *history, Nanos time);

/* A private copy of a page. Zero it before its first use, and free `inputs` after its last. */
typedef struct {
    Device start;
    Buffer inputs;
    Nanos end; /* the start of the next page, or NEVER for the last */
} HistoryPage;

/* False if the page has been dropped. */
bool history_read(History *history, uint64_t number, HistoryPage *page);
/* Walks a page's inputs. Start with `*position` at 0. */
bool history_next_input(const HistoryPage *page, size_t *position, Input *input);

/* How many of an input's bytes have arrived by `time`, which is not before the input's own. */
static inline size_t input_arrived_by(const Input *input, Nanos time)
{
    Nanos count = input->step ? (time - input->time) / input->step + 1 : NEVER;
    return (size_t)earlier(count, (Nanos)input->length);
}
