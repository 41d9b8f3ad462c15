/* Every time and duration in the project is a count of nanoseconds. */
#pragma once

#include <stdint.h>

typedef int64_t Nanos;

#define MICROSECOND ((Nanos)1000)
#define MILLISECOND (1000 * MICROSECOND)
#define SECOND (1000 * MILLISECOND)
#define MINUTE (60 * SECOND)
#define NEVER INT64_MAX

/* Device time stops here, about 146 years in, so that adding a delay to it cannot overflow. */
#define END_OF_TIME (INT64_MAX / 2)

static inline Nanos earlier(Nanos a, Nanos b)
{
    return a < b ? a : b;
}

static inline Nanos later(Nanos a, Nanos b)
{
    return a > b ? a : b;
}
