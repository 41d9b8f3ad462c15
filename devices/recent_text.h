/* The last few characters above 127, kept to recognise text that was meant as something else. */
#pragma once

#include "devices/event.h"

typedef struct {
    uint8_t bytes[4]; /* the newest is last */
    uint64_t end;     /* the offset after the newest */
} RecentText;

/* Whether the character at `offset` may start a UTF-8 sequence or carry one on. True of 254. */
static inline bool recent_text_wants(const RecentText *recent, uint64_t offset, uint8_t byte)
{
    return byte >= 128 && byte != 255 && (byte >= 0xC0 || recent->end == offset);
}

/* Takes the character at parser.start, and raises a note if it completes a UTF-8 sequence. */
void recent_text_add(Device *device, uint8_t byte);

/* The character just before `offset` if it was wanted, else 0. */
static inline uint8_t recent_text_before(const RecentText *recent, uint64_t offset)
{
    return recent->end == offset ? recent->bytes[3] : 0;
}
