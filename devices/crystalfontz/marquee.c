/* The marquee turns a ring made of one row and the 20 hidden characters. The controller scrolls
 * the row by up to five dots; at six, the firmware moves every character along one place. */
#include "devices/crystalfontz/internal.h"

/* Three ticks of 1/96 s, which is a whole number of nanoseconds. */
#define THREE_TICKS (3 * SECOND / 96)

void marquee_show(Cfa *cfa)
{
    const Marquee *marquee = &cfa->marquee;
    if (marquee->line == MARQUEE_OFF)
        return;
    row_cells(cfa, marquee->line)[cfa->columns] = marquee->hidden[0];
    cfa->controller.scrolling_lines = (uint8_t)(1 << marquee->line);
    cfa->controller.scroll_dots = marquee->dots;
}

void marquee_stop(Cfa *cfa)
{
    if (cfa->marquee.line == MARQUEE_OFF)
        return;
    row_cells(cfa, cfa->marquee.line)[cfa->columns] = ' ';
    cfa->controller.scrolling_lines = cfa->controller.scroll_dots = 0;
    cfa->marquee.line = MARQUEE_OFF;
    cfa->marquee.dots = 0;
}

void marquee_start(Device *device, uint8_t line, uint8_t step, uint8_t period)
{
    Cfa *cfa = &device->cfa;
    Marquee *marquee = &cfa->marquee;
    /* Assumed: a host that repeats the command does not hold the marquee up. */
    if (line != marquee->line || period != marquee->period) {
        marquee->started = device->now;
        marquee->moves = 0;
    }
    if (line != marquee->line)
        marquee_stop(cfa);
    if (line == MARQUEE_OFF)
        return;
    marquee->line = line;
    marquee->step = step;
    marquee->period = period;
    marquee_show(cfa);
}

static Nanos time_of_move(const Marquee *marquee, int64_t move)
{
    int64_t ticks = move * marquee->period;
    return marquee->started + ticks / 3 * THREE_TICKS + ticks % 3 * THREE_TICKS / 3;
}

Nanos marquee_next_move(const Marquee *marquee)
{
    return marquee->line == MARQUEE_OFF ? NEVER : time_of_move(marquee, marquee->moves + 1);
}

static void turn_ring(Cfa *cfa, int64_t places)
{
    uint8_t *row = row_cells(cfa, cfa->marquee.line), *hidden = cfa->marquee.hidden;
    uint8_t ring[2 * HIDDEN_CHARACTERS];
    int columns = cfa->columns, length = columns + HIDDEN_CHARACTERS;
    for (int i = 0; i < length; i++)
        ring[i] = i < columns ? row[i] : hidden[i - columns];
    for (int i = 0; i < length; i++)
        *(i < columns ? row + i : hidden + i - columns) = ring[(i + places) % length];
}

void marquee_move(Device *device, Nanos until)
{
    Marquee *marquee = &device->cfa.marquee;
    Nanos elapsed = until - marquee->started;
    int64_t ticks = elapsed / THREE_TICKS * 3 + (elapsed % THREE_TICKS * 3 + 2) / THREE_TICKS;
    int64_t moves = ticks / marquee->period;
    int64_t dots = marquee->dots + (moves - marquee->moves) * marquee->step;
    turn_ring(&device->cfa, dots / CELL_WIDTH);
    marquee->dots = (uint8_t)(dots % CELL_WIDTH);
    marquee->moves = moves;
    marquee_show(&device->cfa);
    device->now = time_of_move(marquee, moves);
    device_trace_action(device, PART_RUN, "marquee", "moves");
}

/* The manuals' erratum: on four-line glass, the bottom dots of the first cell of the line above
 * show at the marquee's top right. Assumed: which dots show where, and that the top line takes them
 * from the bottom one. */
void marquee_draw_ghost(const Cfa *cfa, bool blink_visible, Frame *frame)
{
    int line = cfa->marquee.line, dots = cfa->marquee.dots;
    if (line == MARQUEE_OFF || cfa->rows != 4 ||
        controller_address_at(&cfa->controller, 0, line) < 0)
        return;
    int source = controller_address_at(&cfa->controller, 0, (line + cfa->rows - 1) % cfa->rows);
    if (source < 0) /* the host has put the controller into a mode with fewer lines */
        return;
    uint8_t above[CELL_WIDTH];
    controller_cell(&cfa->controller, cfa->rom, source, blink_visible, above);
    for (int x = 0; x < dots; x++)
        if (above[x] & 0x80)
            frame_set(frame, frame->width - dots + x, line * CELL_HEIGHT, true);
}
