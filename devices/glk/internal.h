/* The parts of the GLK firmware, as they see one another. */
#pragma once

#include "devices/firmware.h"
#include "devices/formats.h"

enum { DEFAULT_SPEED_CODE = 0x0F, DEFAULT_I2C_ADDRESS = 0x50, SET_SPEED = 57 };

#define DOT_COST MICROSECOND /* assumed */

extern const Family glk_family;
extern const Speed glk_speeds[];

/* Each of these is the handler of the command with the like name. */
typedef void Handler(Device *device, const uint8_t *args);

/* text.c */
Handler glk_auto_scroll_on, glk_auto_scroll_off, glk_set_cursor, glk_set_cursor_pixel, glk_home,
    glk_set_font, glk_set_metrics, glk_clear;
/* Prints from the start of `bytes`, up to a command at most. Returns how many it took. */
size_t glk_print(Device *device, const uint8_t *bytes, size_t length);
/* After any change to the files, or to the choice of font. */
void glk_find_font(Glk *glk);

/* lettering.c */
/* Of the dots that the glass has where the letter stands. */
uint32_t lettering_fingerprint(const Letter *letter, const Frame *frame);
void lettering_make_room(Glk *glk);
void lettering_scroll(Lettering *lettering, int rows);
size_t lettering_text(const Device *device, char text[SCREEN_TEXT_MAX]);
bool lettering_cell(const Device *device, int x, int y, Cell *cell);

/* To remember a letter, fill this in and then call lettering_keep(). */
static inline Letter *lettering_next(Glk *glk)
{
    return &glk->lettering.letters[glk->lettering.count];
}

static inline void lettering_keep(Glk *glk)
{
    if (++glk->lettering.count == LETTERS_MAX)
        lettering_make_room(glk);
}

/* A glyph whose dots fit one word, packed as in its file. Its fingerprint is of that word; a larger
 * one's is of each column in turn. */
static inline bool glyph_is_small(int width, int height)
{
    return width * height < 64;
}

static inline uint32_t fingerprint_add(uint32_t fingerprint, uint64_t dots)
{
    return (uint32_t)(((uint64_t)fingerprint * 7919 + dots) * 0x9E3779B97F4A7C15U >> 32);
}

/* graphics.c */
Handler glk_set_color, glk_draw_line, glk_continue_line, glk_put_pixel, glk_draw_rectangle,
    glk_draw_solid_rectangle, glk_init_bar, glk_write_bar, glk_draw_saved_bitmap,
    glk_draw_inline_bitmap;
void glk_take_bitmap_byte(Device *device, uint8_t byte);

/* Sets and clears `height` dots of a column from `y` down. */
static inline void glk_put_column(Frame *frame, int x, int y, int height, uint64_t dots)
{
    uint64_t mask = column_mask(y, height) & column_mask(0, frame->height);
    if (x < frame->width && mask)
        frame->columns[x] = (frame->columns[x] & ~mask) | (dots << y & mask);
}

/* keypad.c */
Handler glk_auto_repeat_on, glk_auto_repeat_off, glk_auto_transmit_on, glk_auto_transmit_off,
    glk_clear_key_buffer, glk_poll_keypad, glk_set_debounce;
void keypad_power_up(Device *device);
void keypad_change(Device *device, int key, bool down);
void keypad_run_timer(Device *device, Nanos until);
Nanos keypad_counts_at(const Device *device, int key);
uint8_t keypad_read(Device *device);

/* files.c */
Handler glk_upload_font, glk_upload_bitmap, glk_erase_file, glk_purge;
void upload_take_byte(Device *device, uint8_t byte);
void upload_lose_power(Device *device);

/* settings.c */
Handler glk_set_contrast, glk_save_contrast, glk_set_brightness, glk_save_brightness,
    glk_backlight_on, glk_backlight_off, glk_output_on, glk_output_off, glk_set_i2c_address,
    glk_set_speed, glk_flow_control_on, glk_flow_control_off, glk_read_module_type,
    glk_read_version, glk_set_serial_number, glk_read_serial_number;
/* All but the serial number go back to what they were when new. */
void glk_reset_settings(GlkSettings *settings);
/* 0 for a code that is no speed. */
uint32_t glk_baud_of(uint8_t code);
/* Changes one stored byte. */
void glk_store_setting(Device *device, uint8_t *setting, uint8_t value);
/* False, with a warning, on I2C. */
bool glk_can_reply(Device *device);
void glk_reply(Device *device, const char *name, uint8_t byte);

/* readout.c */
void glk_draw(const Device *device, bool blink_visible, Appearance *appearance);
void glk_state(const Device *device, State *state);
bool glk_preview(const Device *device, size_t index, Preview *preview);
bool glk_area(const Device *device, size_t index, Area *area);
