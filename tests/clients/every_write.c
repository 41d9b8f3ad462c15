/* every_write PORT: writes one letter with each of the C library's ways to write. A comment at the
 * end of each line names the letter. */
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/uio.h>
#include <unistd.h>

static void print_with_lists(FILE *stream, const char *format, ...)
{
    va_list lists[3];
    for (int i = 0; i < 3; i++)
        va_start(lists[i], format);
    vfprintf(stream, format, lists[0]); /* p */
    (void)va_arg(lists[1], int);
    vfprintf(stdout, format, lists[1]); /* q */
    fflush(stream);
    (void)va_arg(lists[2], int), (void)va_arg(lists[2], int);
    vdprintf(STDOUT_FILENO, format, lists[2]); /* r */
    for (int i = 0; i < 3; i++)
        va_end(lists[i]);
}

int main(int argc, char **argv)
{
    if (argc != 2 || !freopen(argv[1], "w", stdout))
        return 1;
    int fd = STDOUT_FILENO;
    fprintf(stdout, "%c", 'a');        /* a */
    printf("%s", "b");                 /* b */
    fputs("c", stdout);                /* c */
    fputc('d', stdout);                /* d */
    putc('e', stdout);                 /* e */
    putchar('f');                      /* f */
    fwrite("g", 1, 1, stdout);         /* g */
    fprintf(stdout, "%c%c", 'h', 'i'); /* h i */
    /* These overtake what waits in the buffer. */
    ssize_t sum = write(fd, "j", 1);                                     /* j */
    sum += writev(fd, (struct iovec[]){{"k", 1}, {"", 0}, {"l", 1}}, 3); /* k l */
    sum += dprintf(fd, "%c%s", 'm', "n");                                /* m n */
    print_with_lists(stdout, "%c", 'p', 'q', 'r');
    puts("s"); /* s */
    return sum != 5;
}
