/* read, write and ioctl. Serial data goes straight to the pty. */
#include "pty/shim/shim.h"

#include <stdarg.h>
#include <sys/ioctl.h>

static ssize_t move_bytes(const Module *module, int fd, uint32_t flags, void *bytes, size_t length)
{
    if (module->bus == BUS_SPI && length > SPI_MAX_MESSAGE)
        return -EMSGSIZE;
    if (length && !bytes)
        return -EFAULT;
    Segment segment = {flags,
                       length < SHIM_I2C_MAX_MESSAGE ? (uint32_t)length : SHIM_I2C_MAX_MESSAGE};
    int result = request_transfer(fd, REQUEST_PLAIN, (Transfer){&segment, 1, &bytes});
    return result < 0 ? result : (ssize_t)segment.length;
}

/* As in Linux, each part is a message of its own. */
static ssize_t move_parts(const Module *module, int fd, uint32_t flags, const struct iovec *parts,
                          int count)
{
    int saved = errno;
    ssize_t total = 0;
    for (int i = 0; i < count; i++) {
        ssize_t moved = move_bytes(module, fd, flags, parts[i].iov_base, parts[i].iov_len);
        if (moved < 0)
            return conclude(total ? total : moved, saved);
        total += moved;
        if ((size_t)moved < parts[i].iov_len)
            break;
    }
    return conclude(total, saved);
}

REPLACE(ssize_t, read, int fd, void *bytes, size_t length)
{
    const Module *module = module_on_bus(fd);
    return module ? move_parts(module, fd, SEGMENT_READ, &(struct iovec){bytes, length}, 1)
                  : NEXT(read)(fd, bytes, length);
}

REPLACE(ssize_t, __read_chk, int fd, void *bytes, size_t length, size_t room)
{
    return length <= room && module_on_bus(fd) ? shim_read(fd, bytes, length)
                                               : NEXT(__read_chk)(fd, bytes, length, room);
}

REPLACE(ssize_t, write, int fd, const void *bytes, size_t length)
{
    const Module *module = module_on_bus(fd);
    return module ? move_parts(module, fd, 0, &(struct iovec){(void *)bytes, length}, 1)
                  : NEXT(write)(fd, bytes, length);
}

REPLACE(ssize_t, readv, int fd, const struct iovec *parts, int count)
{
    const Module *module = module_on_bus(fd);
    return module ? move_parts(module, fd, SEGMENT_READ, parts, count)
                  : NEXT(readv)(fd, parts, count);
}

REPLACE(ssize_t, writev, int fd, const struct iovec *parts, int count)
{
    const Module *module = module_on_bus(fd);
    return module ? move_parts(module, fd, 0, parts, count) : NEXT(writev)(fd, parts, count);
}

static bool suits_any_file(unsigned request)
{
    return request == FIOCLEX || request == FIONCLEX || request == FIONBIO;
}

REPLACE(int, ioctl, int fd, unsigned long wide_request, ...)
{
    va_list arguments;
    va_start(arguments, wide_request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    /* Linux looks at 32 bits, and some callers extend the sign. */
    unsigned request = (unsigned)wide_request;
    int saved = errno;
    serial_before_ioctl(fd, request);
    const Module *module = serial_handles(request) ? module_on_pty(fd) : NULL;
    if (module)
        return (int)conclude(serial_ioctl(module, fd, request, argument), saved);
    module = suits_any_file(request) ? NULL : module_on_bus(fd);
    if (!module)
        return NEXT(ioctl)(fd, wide_request, argument);
    return (int)conclude(module->bus == BUS_I2C ? i2c_ioctl(fd, request, argument)
                                                : spi_ioctl(fd, request, argument),
                         saved);
}
