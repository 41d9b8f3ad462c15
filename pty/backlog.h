/* Replies that a port has had no room for yet. A module may send its whole flash in one go, which
 * is far more than a terminal holds. */
#pragma once

#include "devices/support/buffer.h"

#include <errno.h>
#include <unistd.h>

/* Adds the bytes, and writes as much as `fd` takes without waiting. Of the rest it keeps the oldest
 * `room`. False if it is unplugged. */
static inline bool backlog_write(Buffer *backlog, int fd, const uint8_t *bytes, size_t length,
                                 size_t room)
{
    buffer_append(backlog, bytes, length);
    ssize_t count = backlog->length ? write(fd, backlog->data, backlog->length) : 0;
    if (count > 0)
        buffer_drop_front(backlog, (size_t)count);
    if (backlog->length > room)
        buffer_truncate(backlog, room);
    return count >= 0 || errno != EIO;
}
