/* Queues output, and writes only as much of it as its reader takes without blocking. */
#include "emu/support/outbox.h"

#include "emu/support/files.h"

#include <errno.h>
#include <limits.h>
#include <unistd.h>

enum { LAST_CALL_MS = 2000 };

/* The descriptor is shared with other programs, so it cannot be made non-blocking. A pipe that
 * polls as writable takes PIPE_BUF bytes without blocking. */
static void write_waiting(Outbox *outbox, int patience_ms)
{
    Buffer *waiting = &outbox->waiting;
    size_t done = 0;
    while (done < waiting->length && !outbox->failure &&
           poll(&(struct pollfd){outbox->fd, POLLOUT, 0}, 1, patience_ms) > 0) {
        size_t left = waiting->length - done;
        ssize_t count = write(outbox->fd, waiting->data + done, left < PIPE_BUF ? left : PIPE_BUF);
        if (count < 0 && errno != EAGAIN && errno != EINTR)
            outbox->failure = errno;
        if (count <= 0)
            break;
        done += (size_t)count;
    }
    buffer_drop_front(waiting, outbox->failure ? waiting->length : done);
}

void outbox_flush(Outbox *outbox)
{
    if (outbox->fd >= 0)
        write_waiting(outbox, outbox->blocking ? -1 : 0);
}

bool outbox_put(Outbox *outbox, const Buffer *bytes)
{
    const size_t batch = 64 * KIB;
    size_t before = outbox->waiting.length;
    if (before >= MIB)
        return false;
    buffer_append(&outbox->waiting, bytes->data, bytes->length);
    if (outbox->waiting.length / batch != before / batch)
        outbox_flush(outbox);
    return true;
}

void outbox_watch(const Outbox *outbox, Waiter *waiter)
{
    if (outbox->waiting.length)
        waiter_watch(waiter, outbox->fd, POLLOUT);
}

bool outbox_finish(Outbox *outbox)
{
    if (outbox->fd >= 0)
        write_waiting(outbox, outbox->blocking ? -1 : LAST_CALL_MS);
    bool complete = !outbox->waiting.length && !outbox->failure;
    buffer_free(&outbox->waiting);
    return complete;
}
