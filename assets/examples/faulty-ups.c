/* The panel of a UPS on a Crystalfontz 634, with two bugs left in on purpose. docs/debugging.md
 * finds them.
 *
 *     lcdemu cfa634 --inspect -- faulty-ups --port {port}
 */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { HIDE_CURSOR = 4, CLEAR = 12, SET_CURSOR = 17, BAR_GRAPH = 18 };

static int port;

static void print_at(int column, int row, const char *text)
{
    dprintf(port, "%c%c%c%s", SET_CURSOR, column, row, text);
}

static void show_charge(int percent)
{
    char text[21];
    snprintf(text, sizeof text, "Charge %d%%", percent);
    print_at(0, 1, text);
    /* Graph 0, six dots high, over columns 0 to 19 of row 2. */
    dprintf(port, "%c%c%c%c%c%c%c", BAR_GRAPH, 0, 0x7E, 0, 19, percent * 120 / 100, 2);
}

int main(int argc, char **argv)
{
    if (argc != 3 || strcmp(argv[1], "--port") != 0) {
        fputs("usage: faulty-ups --port PATH\n", stderr);
        return 2;
    }
    port = open(argv[2], O_WRONLY | O_NOCTTY);
    if (port < 0) {
        perror(argv[2]);
        return 2;
    }

    dprintf(port, "%c%c", HIDE_CURSOR, CLEAR);
    print_at(0, 0, "Rack UPS");
    print_at(0, 4, "On battery");
    for (int percent = 100; percent >= 80; percent -= 4) {
        show_charge(percent);
        usleep(200000);
    }
    pause();
}
