#include "emu/flash/handshake.h"

#include "devices/input_buffer.h"
#include "pty/clock.h"
#include "pty/serial.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    COMMAND = 254,
    UPLOAD_FONT = 36,
    UPLOAD_BITMAP = 94,
    EXIT_FLOW_CONTROL = 59,
    READ_MODULE_TYPE = 55,
    CONFIRM = 0x01,
    DECLINE = 0x08,
};

enum { SILENCE = -1, PORT_LOST = -2 };

/* Longer than a USB adapter holds bytes back, and than the module takes to empty its buffer. */
#define QUIET (60 * MILLISECOND)
/* After an interrupt, for the echo that is on its way. */
#define GRACE SECOND

static bool wait_for(const Handshake *handshake, short event, Nanos patience)
{
    for (Nanos start = clock_now();;) {
        Nanos limit = *handshake->interrupted ? earlier(patience, GRACE) : patience;
        Nanos left = later(start + limit - clock_now(), 0);
        int ready = poll(&(struct pollfd){handshake->port, event, 0}, 1,
                         (int)(earlier(left, GRACE) / MILLISECOND) + 1);
        if (ready > 0 || left == 0)
            return ready > 0;
    }
}

static int receive(const Handshake *handshake, Nanos patience)
{
    while (wait_for(handshake, POLLIN, patience)) {
        uint8_t byte;
        ssize_t count = read(handshake->port, &byte, 1);
        if (count == 1)
            return byte;
        if (count == 0 || (errno != EAGAIN && errno != EINTR))
            return PORT_LOST;
    }
    return SILENCE;
}

/* A failure shows in the answer that does not come. */
static void transmit(const Handshake *handshake, const uint8_t *bytes, size_t length)
{
    while (length && wait_for(handshake, POLLOUT, handshake->timeout)) {
        ssize_t count = write(handshake->port, bytes, length);
        if (count < 0 && errno != EAGAIN && errno != EINTR)
            return;
        bytes += count > 0 ? count : 0;
        length -= count > 0 ? (size_t)count : 0;
    }
}

#define SEND(handshake, ...)                                                                       \
    transmit(handshake, (const uint8_t[]){__VA_ARGS__}, sizeof(const uint8_t[]){__VA_ARGS__})

static void discard_until_quiet(const Handshake *handshake)
{
    Nanos deadline = clock_now() + handshake->timeout;
    while (receive(handshake, QUIET) >= 0 && clock_now() < deadline && !*handshake->interrupted)
        continue;
}

/* The manual forbids flow control during an upload. If an earlier upload was broken off, the first
 * of the two commands ends that instead. */
static void prepare(const Handshake *handshake)
{
    serial_restart_output(handshake->port);
    SEND(handshake, COMMAND, EXIT_FLOW_CONTROL, COMMAND, EXIT_FLOW_CONTROL);
    discard_until_quiet(handshake);
}

/* After a wrong echo the module awaits our verdict. After none we cannot know: it may take a size
 * byte and a data byte first. A ready module ignores the spare ones, which no usual font draws. */
static UploadResult give_up(const Handshake *handshake, bool in_step)
{
    if (in_step)
        SEND(handshake, DECLINE);
    else
        SEND(handshake, DECLINE, DECLINE, DECLINE);
    discard_until_quiet(handshake);
    return *handshake->interrupted ? UPLOAD_INTERRUPTED : UPLOAD_FAILED;
}

static bool check_echo(int echo, uint8_t sent, const char *what, Error *error)
{
    if (echo == PORT_LOST)
        return FAIL(error, "the port was lost at %s", what);
    if (echo == SILENCE)
        return FAIL(error, "timed out with no answer to %s; check the cable, the power and --baud",
                    what);
    return echo == sent ||
           FAIL(error,
                "aborted on a wrong echo: %s was 0x%02X and came back as 0x%02X; check the "
                "cable and --baud, and press no key",
                what, sent, echo);
}

/* Flow control may still be reporting on bytes that an earlier host left in the buffer. */
static int receive_first_echo(const Handshake *handshake, uint8_t ref)
{
    Nanos deadline = clock_now() + handshake->timeout;
    int echo;
    do
        echo = receive(handshake, handshake->timeout);
    while (echo != ref && (echo == ALMOST_FULL || echo == ALMOST_EMPTY) && clock_now() < deadline &&
           !*handshake->interrupted);
    return echo;
}

static UploadResult offer(Handshake *handshake, const StoredFile *file, Error *error)
{
    uint8_t low = (uint8_t)file->size, high = (uint8_t)(file->size >> 8);
    SEND(handshake, COMMAND, file->type == FILE_FONT ? UPLOAD_FONT : UPLOAD_BITMAP,
         (uint8_t)file->id);
    int echo = receive_first_echo(handshake, (uint8_t)file->id);
    if (!check_echo(echo, (uint8_t)file->id, "the reference number", error) ||
        *handshake->interrupted)
        return give_up(handshake, echo >= 0);

    SEND(handshake, CONFIRM, low);
    echo = receive(handshake, handshake->reorganizing);
    if (!check_echo(echo, low, "the size's low byte", error) || *handshake->interrupted)
        return give_up(handshake, echo >= 0);

    SEND(handshake, CONFIRM, high);
    handshake->began = true;
    echo = receive(handshake, handshake->reorganizing);
    if (!check_echo(echo, high, "the size's high byte", error))
        return give_up(handshake, false);
    int verdict = receive(handshake, handshake->reorganizing);
    if (verdict == DECLINE)
        return UPLOAD_DECLINED;
    if (verdict >= 0)
        error_format(error, "the module answered the size with 0x%02X, which is neither yes nor no",
                     verdict);
    else
        check_echo(verdict, CONFIRM, "the size", error);
    return verdict == CONFIRM ? UPLOAD_DONE : give_up(handshake, false);
}

static UploadResult send_data(const Handshake *handshake, const StoredFile *file, Error *error)
{
    for (size_t i = 0; i < file->size; i++) {
        /* A confirmation travels with the next byte, which halves the delays of a USB adapter. */
        if (i == 0)
            SEND(handshake, file->data[i]);
        else
            SEND(handshake, CONFIRM, file->data[i]);
        int echo = receive(handshake, i == 0 ? handshake->reorganizing : handshake->timeout);
        char what[48];
        snprintf(what, sizeof what, "byte %zu of %zu", i + 1, file->size);
        if (!check_echo(echo, file->data[i], what, error) || *handshake->interrupted)
            return give_up(handshake, echo >= 0);
        handshake->progress(handshake->context, i + 1, file->size);
    }
    /* Nothing answers the last confirmation, so a query shows when the file has been stored. */
    SEND(handshake, CONFIRM, COMMAND, READ_MODULE_TYPE);
    if (receive(handshake, handshake->timeout) == PORT_LOST) {
        check_echo(PORT_LOST, CONFIRM, "the last confirmation", error);
        return UPLOAD_FAILED;
    }
    return UPLOAD_DONE;
}

UploadResult handshake_upload(Handshake *handshake, const StoredFile *file, Error *error)
{
    prepare(handshake);
    UploadResult result = offer(handshake, file, error);
    return result == UPLOAD_DONE ? send_data(handshake, file, error) : result;
}
