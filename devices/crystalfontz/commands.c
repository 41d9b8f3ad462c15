/* The command tables of firmware 0.7 and 2.0, and the handlers that need no file of their own. */
#include "devices/crystalfontz/internal.h"

#include <string.h>

enum { PERIOD_4_HZ = 24 };

static void null(Device *device, NO_ARGS)
{
    (void)device;
}

static void home(Device *device, NO_ARGS)
{
    cfa_move_cursor(&device->cfa, 0, 0);
}

static void hide_display(Device *device, NO_ARGS)
{
    device->cfa.controller.display_on = false;
}

static void restore_display(Device *device, NO_ARGS)
{
    device->cfa.controller.display_on = true;
}

static void hide_cursor(Device *device, NO_ARGS)
{
    cfa_set_cursor_style(&device->cfa, CURSOR_HIDDEN);
}

static void underline_cursor(Device *device, NO_ARGS)
{
    cfa_set_cursor_style(&device->cfa, CURSOR_UNDERLINE);
}

static void block_cursor(Device *device, NO_ARGS)
{
    cfa_set_cursor_style(&device->cfa, CURSOR_BLOCK);
}

static void inverting_cursor(Device *device, NO_ARGS)
{
    cfa_set_cursor_style(&device->cfa, CURSOR_INVERTING);
}

static void backspace(Device *device, NO_ARGS)
{
    cfa_backspace(&device->cfa);
}

static void line_feed(Device *device, NO_ARGS)
{
    cfa_line_feed(device);
}

static void delete_in_place(Device *device, NO_ARGS)
{
    Controller *controller = &device->cfa.controller;
    if (!device->cfa.past_edge)
        controller->ddram[controller->address] = ' ';
}

static void form_feed(Device *device, NO_ARGS)
{
    cfa_clear(&device->cfa);
}

static void carriage_return(Device *device, NO_ARGS)
{
    cfa_move_cursor(&device->cfa, 0, cursor_row(&device->cfa));
}

static void set_backlight(Device *device, const uint8_t *args)
{
    device->cfa.backlight = args[0];
}

static void set_contrast(Device *device, const uint8_t *args)
{
    device->cfa.contrast = args[0];
}

static void set_cursor(Device *device, const uint8_t *args)
{
    cfa_move_cursor(&device->cfa, args[0], args[1]);
}

static void scroll_on(Device *device, NO_ARGS)
{
    device->cfa.scroll = true;
}

static void scroll_off(Device *device, NO_ARGS)
{
    device->cfa.scroll = false;
}

static void wrap_on(Device *device, NO_ARGS)
{
    device->cfa.wrap = true;
}

static void wrap_off(Device *device, NO_ARGS)
{
    device->cfa.wrap = false;
}

static void set_marquee_character(Device *device, const uint8_t *args)
{
    device->cfa.marquee.hidden[args[0]] = cell_code(args[1]);
    marquee_show(&device->cfa);
}

static bool stops_marquee(uint8_t line)
{
    return line == MARQUEE_OFF;
}

static void enable_marquee_0_7(Device *device, const uint8_t *args)
{
    marquee_start(device, args[0], args[1], PERIOD_4_HZ);
}

static void enable_marquee_2_0(Device *device, const uint8_t *args)
{
    marquee_start(device, args[0], args[1], args[2]);
}

static void set_custom_character(Device *device, const uint8_t *args)
{
    memcpy(device->cfa.controller.cgram[args[0]], args + 1, CELL_HEIGHT);
}

static void reboot(Device *device, NO_ARGS)
{
    cfa_power_up(device);
}

static bool breaks_escape(uint8_t byte)
{
    return byte != '[';
}

/* The arrow keys of an ANSI terminal, which do not wrap. */
static void escape(Device *device, const uint8_t *args)
{
    Cfa *cfa = &device->cfa;
    int column = cursor_column(cfa) + (args[1] == 'C') - (args[1] == 'D');
    int row = cursor_row(cfa) + (args[1] == 'B') - (args[1] == 'A');
    if (column < 0 || row < 0 || row >= cfa->rows || (args[1] == 'C' && column >= cfa->columns))
        return;
    bool past_edge = cfa->past_edge && column == cursor_column(cfa);
    cfa_move_cursor(cfa, column, row);
    cfa->past_edge = past_edge;
}

static void large_digit_3x4(Device *device, const uint8_t *args)
{
    cfa_large_digit(device, 3, args[0], args[1] - '0');
}

static void large_digit_4x4(Device *device, const uint8_t *args)
{
    cfa_large_digit(device, 4, args[0], args[1] - '0');
}

static void large_digit_2_0(Device *device, const uint8_t *args)
{
    cfa_large_digit(device, 3 + args[0], args[1], args[2] - '0');
}

static void write_controller(Device *device, const uint8_t *args)
{
    enum { CONTROL, DATA, EXTENDED_CONTROL };
    Cfa *cfa = &device->cfa;
    Controller *controller = &cfa->controller;
    uint8_t address = controller->address;
    if (args[0] != DATA) {
        controller_instruction(controller, args[1], args[0] == EXTENDED_CONTROL);
        if (controller->address != address || (args[0] == CONTROL && args[1] & 0x80))
            cfa->past_edge = false;
    } else if (controller->target == TARGET_DDRAM) {
        cfa_put_codes(device, &args[1], 1);
    } else {
        controller_write_data(controller, &args[1], 1);
    }
}

static void show_information(Device *device, NO_ARGS)
{
    cfa_show_information(device);
}

/* clang-format off */
#define DOT_ROW(n) {"data" #n, 0, 63, MASK}
#define MARQUEE_LINE {"line", 0, LAST_ROW, REFUSE_BUT_255}
#define DIGIT {"number", '0', '9'}

#define COMMON_COMMANDS \
    [0]  = {"null", null}, \
    [1]  = {"home", home}, \
    [2]  = {"hide-display", hide_display}, \
    [3]  = {"restore-display", restore_display}, \
    [4]  = {"hide-cursor", hide_cursor}, \
    [5]  = {"underline-cursor", underline_cursor}, \
    [6]  = {"block-cursor", block_cursor}, \
    [7]  = {"inverting-cursor", inverting_cursor}, \
    [8]  = {"backspace", backspace}, \
    [10] = {"line-feed", line_feed}, \
    [11] = {"delete-in-place", delete_in_place}, \
    [12] = {"form-feed", form_feed}, \
    [13] = {"carriage-return", carriage_return}, \
    [14] = {"set-backlight", set_backlight, PARAMS({"backlight", 0, FULL_LEVEL, CLAMP})}, \
    [15] = {"set-contrast", set_contrast, PARAMS({"contrast", 0, FULL_LEVEL, CLAMP})}, \
    [17] = {"set-cursor", set_cursor, PARAMS({"column", 0, LAST_COLUMN}, {"row", 0, LAST_ROW})}, \
    [18] = {"bar-graph", cfa_bar_graph, \
            PARAMS({"index", 0, 3}, {"style", ANY_BYTE}, {"start", 0, LAST_COLUMN}, \
                   {"end", 0, LAST_COLUMN}, {"length", ANY_BYTE}, {"row", 0, LAST_ROW})}, \
    [19] = {"scroll-on", scroll_on}, \
    [20] = {"scroll-off", scroll_off}, \
    [21] = {"set-marquee-character", set_marquee_character, \
            PARAMS({"index", 0, HIDDEN_CHARACTERS - 1}, {"character", ANY_BYTE})}, \
    [23] = {"wrap-on", wrap_on}, \
    [24] = {"wrap-off", wrap_off}, \
    [25] = {"set-custom-character", set_custom_character, \
            PARAMS({"character", 0, 7}, DOT_ROW(0), DOT_ROW(1), DOT_ROW(2), DOT_ROW(3), \
                   DOT_ROW(4), DOT_ROW(5), DOT_ROW(6), DOT_ROW(7))}, \
    [26] = {"reboot", reboot, PARAMS({"confirmation", 26, 26})}, \
    [27] = {"escape", escape, PARAMS({"bracket", '[', '['}, {"arrow", 'A', 'D'}), \
            .ends_at = breaks_escape}, \
    [30] = {"write-controller", write_controller, PARAMS({"location", 0, 2}, {"data", ANY_BYTE})}, \
    [31] = {"show-information", show_information}

static const Command commands_0_7[32] = {
    COMMON_COMMANDS,
    [22] = {"enable-marquee", enable_marquee_0_7, PARAMS(MARQUEE_LINE, {"speed", 1, 6}),
            .ends_at = stops_marquee},
    [28] = {"large-digit-3x4", large_digit_3x4, PARAMS({"column", ANY_BYTE}, DIGIT)},
    [29] = {"large-digit-4x4", large_digit_4x4, PARAMS({"column", ANY_BYTE}, DIGIT)},
};

static const Command commands_2_0[32] = {
    COMMON_COMMANDS,
    [9]  = {"control-boot-screen", cfa_control_boot_screen, PARAMS({"action", 0, 6}), .stores = true},
    [22] = {"enable-marquee", enable_marquee_2_0,
            PARAMS(MARQUEE_LINE, {"step", 1, 6}, {"period", 5, 100})},
    [28] = {"large-digit", large_digit_2_0, PARAMS({"style", 0, 1}, {"column", ANY_BYTE}, DIGIT)},
};
/* clang-format on */

const Firmware cfa_firmware_0_7 = {
    .family = &cfa_family,
    .commands = commands_0_7,
    .speeds = (const Speed[]){{1200}, {2400}, {4800}, {9600}, {0}},
    .default_baud = 9600,
    .buffer_size = 64,
    .rom = &rom_hd44780_a00,
};

const Firmware cfa_firmware_2_0 = {
    .family = &cfa_family,
    .commands = commands_2_0,
    .speeds = (const Speed[]){{1200}, {2400}, {4800}, {9600}, {19200}, {0}},
    .default_baud = 9600,
    .buffer_size = 64,
    .rom = &rom_crystalfontz_v2,
    .has_eeprom = true,
};
