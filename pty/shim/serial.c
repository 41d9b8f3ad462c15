/* The ioctls that a UART has and a pty lacks, or answers untruly. */
#include "pty/shim/shim.h"

#include <linux/serial.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    OUTPUTS = TIOCM_DTR | TIOCM_RTS,
    /* Assumed: the inputs are always on, so that a host which waits for one goes ahead. */
    INPUTS = TIOCM_CTS | TIOCM_DSR | TIOCM_CAR,
};

bool serial_handles(unsigned request)
{
    static const unsigned requests[] = {TIOCMGET,   TIOCMSET,      TIOCMBIS,    TIOCMBIC,
                                        TIOCMIWAIT, TIOCGICOUNT,   TIOCGSERIAL, TIOCSSERIAL,
                                        TIOCGRS485, TIOCSERGETLSR, TIOCOUTQ};
    for (size_t i = 0; i < COUNT_OF(requests); i++)
        if (request == requests[i])
            return true;
    return false;
}

int serial_request(const Display *display, Setting setting, uint32_t mask, uint32_t value,
                   uint32_t *now)
{
    int saved = errno;
    int connection = request_connection(display);
    int result = connection;
    if (connection >= 0) {
        result = request_setting(connection, setting, mask, value, now);
        close(connection);
    }
    errno = saved;
    return result == -ENODEV ? -EIO : result; /* as from a port that has been unplugged */
}

void serial_catch_up(const Display *display, Setting setting, bool wait)
{
    enum { LONGEST_NAP = 20000 }; /* flow control and `advance` change the estimate */
    int saved = errno;
    uint32_t left = 0;
    while (serial_request(display, setting, 0, wait, &left) == 0 && wait && left)
        usleep(left < LONGEST_NAP ? left : LONGEST_NAP);
    errno = saved;
}

static int get_lines(const Display *display, uint32_t *lines)
{
    int result = serial_request(display, SETTING_MODEM, 0, 0, lines);
    if (result == 0)
        *lines |= INPUTS;
    return result;
}

/* A host that cannot reach the emulator, such as a daemon that has changed user, gets 0. */
static uint32_t count_queued(const Display *display)
{
    uint32_t queued = 0;
    serial_request(display, SETTING_QUEUED, 0, 0, &queued);
    return queued;
}

static int get_information(const Display *display, struct serial_struct *information)
{
    uint32_t flags = 0;
    int result = serial_request(display, SETTING_SERIAL_FLAGS, 0, 0, &flags);
    *information = (struct serial_struct){.type = PORT_16550A,
                                          .flags = (int)flags,
                                          .xmit_fifo_size = 16,
                                          .baud_base = 115200,
                                          .close_delay = 50,
                                          .closing_wait = 3000};
    return result;
}

static int set_information(const Display *display, const struct serial_struct *information)
{
    uint32_t flags = (uint32_t)information->flags;
    /* These make 38400 baud mean another speed, which the pty would not show. */
    if (flags & ASYNC_SPD_MASK)
        return -EINVAL;
    return serial_request(display, SETTING_SERIAL_FLAGS, UINT32_MAX, flags, NULL);
}

/* No input ever changes, so only a signal or the end of the emulator ends the wait. */
static int wait_for_change(int fd)
{
    return poll(&(struct pollfd){.fd = fd}, 1, -1) < 0 ? -errno : -EIO;
}

int serial_ioctl(const Display *display, int fd, unsigned request, void *argument)
{
    if (request == TIOCMIWAIT)
        return wait_for_change(fd);
    if (!argument)
        return -EFAULT;
    uint32_t *word = argument;
    switch (request) {
    case TIOCMGET:
        return get_lines(display, word);
    case TIOCMSET:
        return serial_request(display, SETTING_MODEM, OUTPUTS, *word, NULL);
    case TIOCMBIS:
        return serial_request(display, SETTING_MODEM, *word & OUTPUTS, OUTPUTS, NULL);
    case TIOCMBIC:
        return serial_request(display, SETTING_MODEM, *word & OUTPUTS, 0, NULL);
    case TIOCGSERIAL:
        return get_information(display, argument);
    case TIOCSSERIAL:
        return set_information(display, argument);
    case TIOCGICOUNT:
        memset(argument, 0, sizeof(struct serial_icounter_struct));
        return 0;
    case TIOCGRS485:
        memset(argument, 0, sizeof(struct serial_rs485));
        return 0;
    case TIOCSERGETLSR:
        *word = count_queued(display) ? 0 : TIOCSER_TEMT;
        return 0;
    case TIOCOUTQ:
        *word = count_queued(display);
        return 0;
    default:
        return -ENOTTY;
    }
}
