/* The GLK's command tables, by the code that follows 254, in the order of the manual. */
#include "devices/glk/internal.h"

/* clang-format off */
#define POINT(n) {"x" #n, 0, LAST_X, CLIP}, {"y" #n, 0, LAST_Y, CLIP}
#define CORNERS POINT(1), POINT(2)
#define REF {"ref", ANY_BYTE}
#define BAR {"bar", 0, BAR_GRAPHS - 1}

#define COMMON_COMMANDS \
    [81]  = {"auto-scroll-on", glk_auto_scroll_on}, \
    [82]  = {"auto-scroll-off", glk_auto_scroll_off}, \
    [71]  = {"set-cursor", glk_set_cursor, PARAMS({"column", ANY_BYTE}, {"row", ANY_BYTE})}, \
    [72]  = {"home", glk_home}, \
    [121] = {"set-cursor-pixel", glk_set_cursor_pixel, PARAMS(POINT())}, \
    [49]  = {"set-font", glk_set_font, PARAMS({"font", ANY_BYTE})}, \
    [50]  = {"set-metrics", glk_set_metrics, \
             PARAMS({"left", 0, LAST_X, CLIP}, {"top", 0, LAST_Y, CLIP}, {"x-space", ANY_BYTE}, \
                    {"y-space", ANY_BYTE}, {"scroll-row", ANY_BYTE})}, \
    \
    [99]  = {"set-color", glk_set_color, PARAMS({"color", ANY_BYTE})}, \
    [108] = {"draw-line", glk_draw_line, PARAMS(CORNERS)}, \
    [101] = {"continue-line", glk_continue_line, PARAMS(POINT())}, \
    [112] = {"put-pixel", glk_put_pixel, PARAMS(POINT())}, \
    [114] = {"draw-rectangle", glk_draw_rectangle, PARAMS({"color", ANY_BYTE}, CORNERS)}, \
    [120] = {"draw-solid-rectangle", glk_draw_solid_rectangle, PARAMS({"color", ANY_BYTE}, CORNERS)}, \
    [103] = {"init-bar", glk_init_bar, PARAMS(BAR, {"type", 0, 3}, CORNERS)}, \
    [105] = {"write-bar", glk_write_bar, PARAMS(BAR, {"value", ANY_BYTE})}, \
    [98]  = {"draw-saved-bitmap", glk_draw_saved_bitmap, PARAMS(REF, POINT())}, \
    [100] = {"draw-inline-bitmap", glk_draw_inline_bitmap, \
             PARAMS(POINT(), {"width", ANY_BYTE}, {"height", ANY_BYTE})}, \
    [58]  = {"flow-control-on", glk_flow_control_on, PARAMS({"full", 0, 96}, {"empty", 0, 96})}, \
    [59]  = {"flow-control-off", glk_flow_control_off}, \
    \
    [126] = {"auto-repeat-on", glk_auto_repeat_on, PARAMS({"mode", 0, 1})}, \
    [96]  = {"auto-repeat-off", glk_auto_repeat_off}, \
    [65]  = {"auto-transmit-on", glk_auto_transmit_on}, \
    [79]  = {"auto-transmit-off", glk_auto_transmit_off}, \
    [69]  = {"clear-key-buffer", glk_clear_key_buffer}, \
    [38]  = {"poll-keypad", glk_poll_keypad}, \
    [85]  = {"set-debounce", glk_set_debounce, PARAMS({"time", ANY_BYTE})}, \
    \
    [173] = {"erase-file", glk_erase_file, PARAMS({"type", ANY_BYTE}, REF)}, \
    [33]  = {"purge", glk_purge, PARAMS({"check1", 89, 89}, {"check2", 33, 33})}, \
    [36]  = {"upload-font", glk_upload_font, PARAMS(REF)}, \
    [94]  = {"upload-bitmap", glk_upload_bitmap, PARAMS(REF)}, \
    \
    [88]  = {"clear", glk_clear}, \
    [80]  = {"set-contrast", glk_set_contrast, PARAMS({"contrast", ANY_BYTE})}, \
    [145] = {"save-contrast", glk_save_contrast, PARAMS({"contrast", ANY_BYTE})}, \
    [66]  = {"backlight-on", glk_backlight_on, PARAMS({"minutes", ANY_BYTE})}, \
    [70]  = {"backlight-off", glk_backlight_off}, \
    [86]  = {"output-on", glk_output_on, PARAMS({"output", 1, 2})}, \
    [87]  = {"output-off", glk_output_off, PARAMS({"output", 1, 2})}, \
    [51]  = {"set-i2c-address", glk_set_i2c_address, PARAMS({"address", ANY_BYTE})}, \
    [55]  = {"read-module-type", glk_read_module_type}, \
    [SET_SPEED] = {"set-speed", glk_set_speed, PARAMS({"speed", ANY_BYTE})}, \
    [52]  = {"set-serial-number", glk_set_serial_number, \
             PARAMS({"byte1", ANY_BYTE}, {"byte2", ANY_BYTE})}, \
    [53]  = {"read-serial-number", glk_read_serial_number}, \
    [54]  = {"read-version", glk_read_version}

static const Command commands[256] = {COMMON_COMMANDS};

static const Command commands_sm[256] = {
    COMMON_COMMANDS,
    [153] = {"set-brightness", glk_set_brightness, PARAMS({"brightness", ANY_BYTE})},
    [152] = {"save-brightness", glk_save_brightness, PARAMS({"brightness", ANY_BYTE})},
};
/* clang-format on */

const Firmware glk_firmware = {
    .family = &glk_family,
    .commands = commands,
    .speeds = glk_speeds,
    .files = &glk_files_2002,
    .default_baud = 19200,
};

const Firmware glk_firmware_sm = {
    .family = &glk_family,
    .commands = commands_sm,
    .speeds = glk_speeds,
    .files = &glk_files_2002,
    .default_baud = 19200,
    .has_brightness = true,
};
