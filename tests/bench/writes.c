/* writes PORT COUNT: the mean time of a short write, made from two calls below main(). */
#include "tests/bench/probe.h"

#include <fcntl.h>
#include <termios.h>

static int port;

static __attribute__((noinline)) void print_at(int column, int row, long number)
{
    char command[] = {17, (char)column, (char)row, 'N', 'o', '.', ' ', (char)('0' + number % 10)};
    send_bytes(port, command, sizeof command);
}

static __attribute__((noinline)) void draw(long number)
{
    for (int row = 0; row < 4; row++)
        print_at(0, row, number);
}

int main(int argc, char **argv)
{
    require(argc == 3, "run without PORT and COUNT");
    port = open(argv[1], O_WRONLY | O_NOCTTY);
    require(port >= 0, "open the port");
    long count = strtol(argv[2], NULL, 10);
    Nanos start = clock_now();
    for (long i = 0; i < count / 4; i++)
        draw(i);
    require(tcdrain(port) == 0, "drain the port");
    print_seconds((double)(clock_now() - start) / (double)count);
    return 0;
}
