/* The last few characters above 127, kept to recognise text that was meant as something else. */
#pragma once

#include "devices/event.h"

typedef struct {
    uint8_t bytes[4]; /* the newest is last */
    uint64_t end;     /* the offset after the newest */
} RecentText;

/* Takes the character at parser.start, and raises a note if it completes a UTF-8 sequence. */
void recent_text_add(Device *device, uint8_t byte);

/* The character just before `offset` if it was above 127, else 0. */
static inline uint8_t recent_text_before(const RecentText *recent, uint64_t offset)
{
    return recent->end == offset ? recent->bytes[3] : 0;
}
