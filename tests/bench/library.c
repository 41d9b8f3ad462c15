/* Times liblcdemu on a Crystalfontz 634.
 *
 *   library rows        seconds a byte, for rows of text that are each placed with set-cursor
 *   library scrolling   seconds a byte, for endless text that wraps and scrolls
 *   library frame       seconds to change one character of a full screen and get its dots
 *   library copy        seconds to copy that many dots
 */
#include "devices/lcdemu.h"
#include "tests/bench/probe.h"

#include <string.h>

enum { COLUMNS = 20, ROWS = 4, REPEATS = 1000, FRAMES = 500 * 1000 };

static uint8_t next_character(void)
{
    static int count;
    return (uint8_t)('!' + count++ % 89);
}

static double time_text(lcdemu *lcd, bool scrolls)
{
    static uint8_t text[2800 * (COLUMNS + 3)];
    for (size_t at = 0; at < sizeof text; at++)
        text[at] = next_character();
    for (size_t at = 0, row = 0; !scrolls && at < sizeof text; at += COLUMNS + 3, row++)
        memcpy(text + at, (uint8_t[]){17, 0, (uint8_t)(row % ROWS)}, 3);
    lcdemu_write(lcd, scrolls ? "\023" : "\024", 1);
    Nanos start = clock_now();
    for (int i = 0; i < REPEATS; i++)
        lcdemu_write(lcd, text, sizeof text);
    return (double)(clock_now() - start) / (double)(REPEATS * sizeof text);
}

static double time_frame(lcdemu *lcd, bool only_copies)
{
    static uint32_t copy[COLUMNS * 6];
    for (int i = 0; i < COLUMNS * ROWS - 1; i++)
        lcdemu_write(lcd, (uint8_t[]){next_character()}, 1);
    const uint32_t *dots = lcdemu_columns(lcd);
    Nanos start = clock_now();
    for (int i = 0; i < FRAMES; i++) {
        if (only_copies) {
            memcpy(copy, dots, sizeof copy);
        } else {
            lcdemu_write(lcd, (uint8_t[]){1, next_character()}, 2);
            dots = lcdemu_columns(lcd);
        }
        __asm__ volatile("" : : "r"(dots), "r"(copy) : "memory"); /* keeps the work from going */
    }
    return (double)(clock_now() - start) / FRAMES;
}

int main(int argc, char **argv)
{
    lcdemu *lcd = lcdemu_new("cfa634", NULL);
    require(argc == 2 && lcd, "run without rows, scrolling, frame or copy");
    bool scrolls = strcmp(argv[1], "scrolling") == 0;
    if (scrolls || strcmp(argv[1], "rows") == 0)
        print_seconds(time_text(lcd, scrolls));
    else
        print_seconds(time_frame(lcd, strcmp(argv[1], "copy") == 0));
    lcdemu_free(lcd);
    return 0;
}
