/* A thermostat's front panel on a GLK12232-25, as an example of a host program.
 *
 *     lcdemu glk12232 -- thermostat --port {port}
 *
 * Key U (the up arrow) raises the set point and key K (down) lowers it. The program knows nothing
 * of the emulator: all it needs is a serial port.
 */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

enum {
    AUTO_TRANSMIT_KEYS = 65,
    OUTPUT_ON = 86,
    OUTPUT_OFF = 87,
    CLEAR = 88,
    CONTINUE_LINE = 101,
    INIT_BAR = 103,
    WRITE_BAR = 105,
    DRAW_LINE = 108,
    OUTLINE_RECTANGLE = 114,
    SET_TEXT_POSITION = 121,
};

enum { BLACK = 255, FROM_LEFT = 1, HEATER = 1, BAR_LENGTH = 54 };

/* Temperatures are in tenths of a degree. */
enum { ROOM = 198, LOWEST = 100, HIGHEST = 300, STEP = 5 };
static const int past_hours[] = {184, 182, 183, 189, 201, 210, 214, 211, 204, 196, 193, 195, ROOM};

static int port;

static void send_bytes(const void *bytes, size_t length)
{
    if (write(port, bytes, length) != (ssize_t)length) {
        perror("thermostat: cannot write to the display");
        exit(1);
    }
}

#define COMMAND(...)                                                                               \
    send_bytes((unsigned char[]){254, __VA_ARGS__}, sizeof(unsigned char[]){254, __VA_ARGS__})

static void print_at(unsigned char x, unsigned char y, const char *text)
{
    COMMAND(SET_TEXT_POSITION, x, y);
    send_bytes(text, strlen(text));
}

static void print_temperature(unsigned char y, const char *label, int tenths)
{
    char text[32];
    snprintf(text, sizeof text, "%-4s %d.%d", label, tenths / 10, tenths % 10);
    print_at(0, y, text);
    COMMAND(OUTLINE_RECTANGLE, BLACK, 55, y, 57, (unsigned char)(y + 2)); /* a degree sign */
}

static void draw_chart(void)
{
    COMMAND(DRAW_LINE, 67, 10, 67, 31);
    COMMAND(CONTINUE_LINE, 121, 31);
    for (size_t hour = 0; hour < sizeof past_hours / sizeof *past_hours; hour++) {
        unsigned char x = (unsigned char)(71 + 4 * hour);
        unsigned char y = (unsigned char)(28 - (past_hours[hour] - 182) / 2);
        if (hour == 0)
            COMMAND(DRAW_LINE, x, y, x, y);
        else
            COMMAND(CONTINUE_LINE, x, y);
    }
}

static void draw_set_point(int set_point)
{
    int heating = set_point > ROOM;
    COMMAND(heating ? OUTPUT_ON : OUTPUT_OFF, HEATER);
    COMMAND(WRITE_BAR, 0, (unsigned char)((set_point - LOWEST) * BAR_LENGTH / (HIGHEST - LOWEST)));
    print_at(64, 0, heating ? "Heat" : "Idle");
    print_temperature(12, "Set", set_point);
}

/* Returns the milliseconds until the next minute. */
static int draw_clock(void)
{
    time_t now = time(NULL);
    const struct tm *local = localtime(&now);
    char text[8];
    strftime(text, sizeof text, "%H:%M", local);
    print_at(92, 0, text);
    return 1000 * (61 - local->tm_sec);
}

static void draw_screen(int set_point)
{
    COMMAND(CLEAR);
    COMMAND(AUTO_TRANSMIT_KEYS);
    print_temperature(0, "Room", ROOM);
    draw_chart();
    COMMAND(OUTLINE_RECTANGLE, BLACK, 0, 24, BAR_LENGTH + 3, 31);
    COMMAND(INIT_BAR, 0, FROM_LEFT, 2, 26, BAR_LENGTH + 1, 29);
    draw_set_point(set_point);
}

static int open_port(const char *path)
{
    struct termios settings;
    int fd = open(path, O_RDWR | O_NOCTTY);
    if (fd < 0 || tcgetattr(fd, &settings) != 0)
        return -1;
    cfmakeraw(&settings);
    cfsetspeed(&settings, B19200);
    settings.c_cflag |= CLOCAL | CREAD;
    return tcsetattr(fd, TCSANOW, &settings) == 0 ? fd : -1;
}

int main(int argc, char **argv)
{
    if (argc != 3 || strcmp(argv[1], "--port") != 0) {
        fputs("usage: thermostat --port PATH\n", stderr);
        return 2;
    }
    port = open_port(argv[2]);
    if (port < 0) {
        fprintf(stderr, "thermostat: cannot open %s: %s\n", argv[2], strerror(errno));
        return 2;
    }

    int set_point = 215;
    draw_screen(set_point);
    for (;;) {
        struct pollfd keypad = {.fd = port, .events = POLLIN};
        if (poll(&keypad, 1, draw_clock()) <= 0)
            continue;
        char key;
        if (read(port, &key, 1) != 1)
            return 0; /* the display has gone */
        if (key == 'U' && set_point < HIGHEST)
            set_point += STEP;
        if (key == 'K' && set_point > LOWEST)
            set_point -= STEP;
        draw_set_point(set_point);
    }
}
