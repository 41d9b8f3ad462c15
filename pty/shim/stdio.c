/* stdio's ways to write, which matter only under --source and --break. The C library's own write
 * at the flush cannot be replaced, and it is the fprintf that the programmer wants to find anyway.
 * On any other stream, and with neither option, these only pass the call on. */

/* Or <stdio.h> would bring its own inline forms of these functions. */
#undef __OPTIMIZE__

#include "pty/shim/shim.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* What the compiler calls under _FORTIFY_SOURCE, to format into memory. */
int format_checked(char **text, int level, const char *format,
                   va_list arguments) __asm__("__vasprintf_chk");

static size_t put_bytes(const Display *display, FILE *stream, const void *bytes, size_t length);

static const Display *display_of(FILE *stream)
{
    if (!any_display_watched())
        return NULL;
    int saved = errno, fd = fileno(stream);
    errno = saved;
    return display_to_watch(fd);
}

#define REPLACE_FWRITE(name)                                                                       \
    REPLACE(size_t, name, const void *items, size_t size, size_t count, FILE *stream)              \
    {                                                                                              \
        const Display *display = size ? display_of(stream) : NULL;                                 \
        return display ? put_bytes(display, stream, items, size * count) / size                    \
                       : NEXT(name)(items, size, count, stream);                                   \
    }

#define REPLACE_FPUTS(name)                                                                        \
    REPLACE(int, name, const char *text, FILE *stream)                                             \
    {                                                                                              \
        const Display *display = display_of(stream);                                               \
        if (!display)                                                                              \
            return NEXT(name)(text, stream);                                                       \
        return put_bytes(display, stream, text, strlen(text)) == strlen(text) ? 1 : EOF;           \
    }

/* The second function is the first for standard output. */
#define REPLACE_FPUTC(name, short_name)                                                            \
    REPLACE(int, name, int character, FILE *stream)                                                \
    {                                                                                              \
        const Display *display = display_of(stream);                                               \
        unsigned char byte = (unsigned char)character;                                             \
        if (!display)                                                                              \
            return NEXT(name)(character, stream);                                                  \
        return put_bytes(display, stream, &byte, 1) ? byte : EOF;                                  \
    }                                                                                              \
    EXPORT(int, short_name, int character)                                                         \
    {                                                                                              \
        return shim_##name(character, stdout);                                                     \
    }

REPLACE_FWRITE(fwrite)
REPLACE_FWRITE(fwrite_unlocked)
REPLACE_FPUTS(fputs)
REPLACE_FPUTS(fputs_unlocked)
REPLACE_FPUTC(fputc, putchar)
REPLACE_FPUTC(fputc_unlocked, putchar_unlocked)
ALSO_KNOWN_AS(fwrite, _IO_fwrite)
ALSO_KNOWN_AS(fputs, _IO_fputs)
ALSO_KNOWN_AS(fputc, putc)
ALSO_KNOWN_AS(fputc, _IO_putc)
ALSO_KNOWN_AS(fputc_unlocked, putc_unlocked)

/* Under --break nothing stays in the buffer, so that a warning comes in the call that causes it. */
static size_t put_bytes(const Display *display, FILE *stream, const void *bytes, size_t length)
{
    Watch watch = {display, &(struct iovec){(void *)bytes, length}, 1, .buffered = true};
    flockfile(stream);
    watch_begin(&watch);
    size_t written = NEXT(fwrite)(bytes, 1, length, stream);
    if (watch.breaks && fflush(stream) != 0)
        written = 0;
    if (!watch_end(&watch, written)) {
        stream->_flags |= _IO_ERR_SEEN; /* for ferror() */
        written = 0;
    }
    funlockfile(stream);
    return written;
}

/* Prints to `stream`, or if that is NULL to `fd`. */
static int print(const Display *display, FILE *stream, int fd, int level, const char *format,
                 va_list arguments)
{
    char *text;
    int length = format_checked(&text, level, format, arguments);
    if (length < 0)
        return length;
    size_t done = stream ? put_bytes(display, stream, text, (size_t)length) : 0;
    for (ssize_t count = 1; !stream && done < (size_t)length && count > 0;) {
        count = write(fd, text + done, (size_t)length - done);
        done += count > 0 ? (size_t)count : 0;
    }
    free(text);
    return done == (size_t)length ? length : -1;
}

REPLACE(int, __vfprintf_chk, FILE *stream, int level, const char *format, va_list arguments)
{
    const Display *display = display_of(stream);
    return display ? print(display, stream, -1, level, format, arguments)
                   : NEXT(__vfprintf_chk)(stream, level, format, arguments);
}

REPLACE(int, vfprintf, FILE *stream, const char *format, va_list arguments)
{
    const Display *display = display_of(stream);
    return display ? print(display, stream, -1, 0, format, arguments)
                   : NEXT(vfprintf)(stream, format, arguments);
}

REPLACE(int, __vdprintf_chk, int fd, int level, const char *format, va_list arguments)
{
    const Display *display = display_to_watch(fd);
    return display ? print(display, NULL, fd, level, format, arguments)
                   : NEXT(__vdprintf_chk)(fd, level, format, arguments);
}

/* At level 0 the checked form checks nothing. */
EXPORT(int, vdprintf, int fd, const char *format, va_list arguments)
{
    return shim___vdprintf_chk(fd, 0, format, arguments);
}

EXPORT(int, vprintf, const char *format, va_list arguments)
{
    return shim_vfprintf(stdout, format, arguments);
}

EXPORT(int, __vprintf_chk, int level, const char *format, va_list arguments)
{
    return shim___vfprintf_chk(stdout, level, format, arguments);
}

/* `call` is the form that takes `arguments`. The rest are the named parameters. */
#define REPLACE_VARIADIC(name, call, ...)                                                          \
    EXPORT(int, name, __VA_ARGS__, ...)                                                            \
    {                                                                                              \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        int result = (call);                                                                       \
        va_end(arguments);                                                                         \
        return result;                                                                             \
    }

REPLACE_VARIADIC(printf, shim_vfprintf(stdout, format, arguments), const char *format)
REPLACE_VARIADIC(fprintf, shim_vfprintf(stream, format, arguments), FILE *stream,
                 const char *format)
REPLACE_VARIADIC(dprintf, shim___vdprintf_chk(fd, 0, format, arguments), int fd, const char *format)
REPLACE_VARIADIC(__printf_chk, shim___vfprintf_chk(stdout, level, format, arguments), int level,
                 const char *format)
REPLACE_VARIADIC(__fprintf_chk, shim___vfprintf_chk(stream, level, format, arguments), FILE *stream,
                 int level, const char *format)
REPLACE_VARIADIC(__dprintf_chk, shim___vdprintf_chk(fd, level, format, arguments), int fd,
                 int level, const char *format)

REPLACE(int, puts, const char *text)
{
    return display_of(stdout) ? shim_fprintf(stdout, "%s\n", text) : NEXT(puts)(text);
}

ALSO_KNOWN_AS(printf, _IO_printf)
ALSO_KNOWN_AS(fprintf, _IO_fprintf)
ALSO_KNOWN_AS(vfprintf, _IO_vfprintf)
ALSO_KNOWN_AS(puts, _IO_puts)
