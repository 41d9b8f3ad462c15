/* The cursor, printing, wrap and scroll. */
#include "devices/crystalfontz/internal.h"
#include "devices/support/utf8.h"

#include <stdio.h>
#include <string.h>

void cfa_move_cursor(Cfa *cfa, int column, int row)
{
    cfa->controller.address = (uint8_t)((row << cfa->row_shift) + column);
    cfa->controller.target = TARGET_DDRAM;
    cfa->past_edge = false;
}

void cfa_set_cursor_style(Cfa *cfa, CursorStyle style)
{
    cfa->controller.cursor_on = style == CURSOR_UNDERLINE || style == CURSOR_INVERTING;
    cfa->controller.blink_on = style == CURSOR_BLOCK;
    cfa->controller.inverting_cursor = style == CURSOR_INVERTING;
}

CursorStyle cfa_cursor_style(const Cfa *cfa)
{
    const Controller *controller = &cfa->controller;
    if (controller->cursor_on && controller->inverting_cursor)
        return CURSOR_INVERTING;
    if (controller->blink_on)
        return CURSOR_BLOCK;
    return controller->cursor_on ? CURSOR_UNDERLINE : CURSOR_HIDDEN;
}

void cfa_clear(Cfa *cfa)
{
    controller_clear(&cfa->controller);
    cfa->past_edge = false;
    marquee_show(cfa);
}

/* The data sheet warns that scrolling is slow enough to overflow the input buffer. Assumed: how
 * slow. */
#define SCROLL_TIME (5 * MILLISECOND)

/* Whole lines of RAM move, which is quicker than moving just the cells on the glass. */
static void scroll_up(Cfa *cfa)
{
    uint8_t *ram = cfa->controller.ddram;
    if (cfa->marquee.line != MARQUEE_OFF)
        row_cells(cfa, cfa->marquee.line)[cfa->columns] = ' ';
    if (cfa->rows == 4) {
        for (int at = 0; at < 96; at += 32)
            memcpy(ram + at, ram + at + 32, 32);
        memset(ram + 96, ' ', 32);
    } else {
        memcpy(ram, ram + 64, 64);
        memset(ram + 64, ' ', 64);
    }
    marquee_show(cfa);
}

static int row_below(Device *device, int row)
{
    Cfa *cfa = &device->cfa;
    if (row + 1 < cfa->rows)
        return row + 1;
    if (!cfa->scroll)
        return 0;
    scroll_up(cfa);
    device_spend(device, SCROLL_TIME);
    return row;
}

void cfa_line_feed(Device *device)
{
    Cfa *cfa = &device->cfa;
    bool past_edge = cfa->past_edge;
    cfa_move_cursor(cfa, cursor_column(cfa), row_below(device, cursor_row(cfa)));
    cfa->past_edge = past_edge;
}

void cfa_backspace(Cfa *cfa)
{
    if (cursor_column(cfa) > 0)
        cfa_move_cursor(cfa, cursor_column(cfa) - 1, cursor_row(cfa));
    else
        cfa_move_cursor(cfa, cfa->columns - 1, (cursor_row(cfa) + cfa->rows - 1) % cfa->rows);
    cfa->controller.ddram[cfa->controller.address] = ' ';
}

static void leave_last_column(Device *device, int row)
{
    Cfa *cfa = &device->cfa;
    if (cfa->wrap) {
        cfa_move_cursor(cfa, 0, row_below(device, row));
    } else {
        cfa_move_cursor(cfa, cfa->columns, row);
        cfa->past_edge = true;
        cfa->loss_reported = false;
    }
}

void cfa_put_code(Device *device, uint8_t code)
{
    Cfa *cfa = &device->cfa;
    if (cfa->past_edge) {
        if (!cfa->loss_reported && code != ' ') {
            cfa->loss_reported = true;
            NOTE(device, "characters are lost past the right edge of row %d, %s", cursor_row(cfa),
                 cfa->wrap ? "where the cursor stayed when wrap was turned on"
                           : "since wrap is off");
        }
        return;
    }
    int column = cursor_column(cfa), row = cursor_row(cfa);
    cfa->controller.target = TARGET_DDRAM;
    controller_write_data(&cfa->controller, code);
    if (column == cfa->columns - 1 && !cfa->controller.decrement)
        leave_last_column(device, row);
}

static void note_substitute(Device *device, uint8_t byte)
{
    const Rom *rom = device->cfa.rom;
    char shown[UTF8_MAX + 1] = "", advice[48] = "it has no such glyph";
    utf8_encode(rom->unicode[byte], shown);
    for (int code = 16; device_wants_findings(device) && code < 256; code++)
        if (rom->unicode[code] == byte)
            snprintf(advice, sizeof advice, "send %s\\%03d instead", code < 32 ? "\\030\\001" : "",
                     code);
    NOTE(device, "'%c' shows as '%s' on firmware %s; %s", byte, shown,
         device->config.model->version, advice);
}

static bool shows_as_itself(const Rom *rom, uint8_t byte)
{
    return byte >= 32 && byte < 128 && rom->unicode[byte] == byte;
}

static void print_one(Device *device, uint8_t byte)
{
    device->parser.start = device->parser.offset++;
    if (byte < 127 && !shows_as_itself(device->cfa.rom, byte))
        note_substitute(device, byte);
    cfa_put_code(device, cell_code(byte));
}

/* The common case: ASCII, blocks and custom characters, left to right up to the end of the row. */
static size_t print_plain(Device *device, const uint8_t *bytes, size_t length)
{
    Cfa *cfa = &device->cfa;
    Controller *controller = &cfa->controller;
    int column = cursor_column(cfa), row = cursor_row(cfa);
    if (column >= cfa->columns || controller->decrement || controller->shift_on_write ||
        controller->four_lines != (cfa->rows == 4))
        return 0;
    size_t room = (size_t)(cfa->columns - column), count = 0;
    size_t most = room < length ? room : length;
    uint8_t *cells = controller->ddram + controller->address;
    for (const Rom *rom = cfa->rom; count < most; count++) {
        uint8_t byte = bytes[count];
        if (shows_as_itself(rom, byte) || byte == 255)
            cells[count] = byte;
        else if (cell_code(byte) != byte)
            cells[count] = cell_code(byte);
        else
            break;
    }
    if (count == room)
        leave_last_column(device, row);
    else
        cfa_move_cursor(cfa, column + (int)count, row);
    return count;
}

size_t cfa_print(Device *device, const uint8_t *bytes, size_t length)
{
    size_t done = 0;
    while (done < length && bytes[done] >= 32) {
        size_t count = print_plain(device, bytes + done, length - done);
        device->parser.offset += count;
        done += count;
        if (!count)
            print_one(device, bytes[done++]);
    }
    return done;
}
