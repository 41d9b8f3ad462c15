/* A failure on its way to the user. A function that can fail returns false or NULL and fills one.
 */
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, (format_at), (format_at) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

typedef struct {
    char message[1024]; /* one line that names the cause and, where there is one, the fix */
} Error;

void error_format(Error *error, const char *format, ...) PRINTF_LIKE(2);

/* Sets the message and is false, for `return FAIL(error, ...)`. The old message may be an argument.
 */
#define FAIL(error, ...) (error_format((error), __VA_ARGS__), false)
