/* Watches the pixels of a real X window.
 *
 *   frames delay WINDOW X Y PORT COUNT WIDTH HEIGHT
 *       times a GLK command that fills glass of that size, until the pixels at X, Y change
 *   frames count WINDOW SECONDS
 *       counts redraws
 */
#include "tests/bench/probe.h"

#include <X11/Xlib.h>
#include <X11/Xutil.h>
#include <fcntl.h>
#include <string.h>

typedef struct {
    Display *display;
    Window window;
    int x, y;
    unsigned width, height;
} Area;

static XImage *capture(const Area *area)
{
    XImage *image = XGetImage(area->display, area->window, area->x, area->y, area->width,
                              area->height, AllPlanes, ZPixmap);
    require(image, "read the window");
    return image;
}

static bool differs_from(const Area *area, const XImage *before)
{
    XImage *now = capture(area);
    bool differs = memcmp(now->data, before->data, (size_t)now->bytes_per_line * area->height) != 0;
    XDestroyImage(now);
    return differs;
}

static void time_frames(const Area *area, int port, long count, long width, long height)
{
    for (long i = 0; i < count; i++) {
        /* Uneven gaps, so that the writes fall all over the refresh period. */
        pause_for(60 * MILLISECOND + i * 7 % 17 * MILLISECOND);
        XImage *before = capture(area);
        uint8_t solid_rectangle[] = {
            254, 120, i % 2 ? 0 : 255, 0, 0, (uint8_t)(width - 1), (uint8_t)(height - 1)};
        Nanos start = clock_now();
        send_bytes(port, solid_rectangle, sizeof solid_rectangle);
        while (!differs_from(area, before)) {
            require(clock_now() - start < 10 * SECOND, "see the window change");
            pause_for(100 * MICROSECOND);
        }
        print_seconds((double)(clock_now() - start));
        XDestroyImage(before);
    }
}

/* The window is painted over, so that even a redraw of the same picture shows. */
static void count_redraws(const Area *area, long seconds)
{
    GC paint = XCreateGC(area->display, area->window, GCForeground | GCSubwindowMode,
                         &(XGCValues){.foreground = 0xFF00FF, .subwindow_mode = IncludeInferiors});
    int redraws = 0;
    for (Nanos end = clock_now() + seconds * SECOND; clock_now() < end;) {
        XFillRectangle(area->display, area->window, paint, 0, 0, area->width, area->height);
        XImage *painted = capture(area);
        pause_for(100 * MILLISECOND);
        redraws += differs_from(area, painted);
        XDestroyImage(painted);
    }
    printf("%d\n", redraws);
}

static long number(const char *text)
{
    return strtol(text, NULL, 10);
}

int main(int argc, char **argv)
{
    bool counts = argc == 4 && strcmp(argv[1], "count") == 0;
    require(counts || argc == 9, "run with those arguments");
    Display *display = XOpenDisplay(NULL);
    require(display, "open the display");
    Window window = (Window)number(argv[2]);
    if (counts) {
        XWindowAttributes size;
        XGetWindowAttributes(display, window, &size);
        count_redraws(&(Area){display, window, 0, 0, (unsigned)size.width, (unsigned)size.height},
                      number(argv[3]));
        return 0;
    }
    int port = open(argv[5], O_RDWR | O_NOCTTY);
    require(port >= 0, "open the port");
    time_frames(&(Area){display, window, (int)number(argv[3]), (int)number(argv[4]), 16, 16}, port,
                number(argv[6]), number(argv[7]), number(argv[8]));
    return 0;
}
