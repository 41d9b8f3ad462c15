/* How many bytes arrived when, for the chart on the timeline. It needs no decoding. */
#pragma once

#include "devices/trace/history.h"

enum { ACTIVITY_SLOTS = 8192 };

/* Zero it first. Slots cover the time from 0, and double in length when they run out. */
typedef struct {
    float bytes[ACTIVITY_SLOTS];
    int doublings;
    uint64_t page_number; /* the page being counted */
    size_t counted;       /* of its bytes */
    HistoryPage page;
} Activity;

/* Counts what is new in one page. True if more pages are waiting. */
bool activity_count(Activity *activity, History *history);
/* Bytes from one time up to another. */
float activity_between(const Activity *activity, Nanos from, Nanos to);
void activity_free(Activity *activity);
