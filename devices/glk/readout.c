/* The GLK as seen from outside: dots, state and previews. lettering.c reads its text. */
#include "devices/glk/internal.h"

#include <stdio.h>

void glk_draw(const Device *device, bool blink_visible, Appearance *appearance)
{
    (void)blink_visible;
    const Glk *glk = &device->glk;
    appearance->frame = glk->frame;
    appearance->backlight = glk->backlight ? glk->brightness : 0;
    appearance->contrast = glk->contrast;
    appearance->outputs[0] = glk->outputs[0];
    appearance->outputs[1] = glk->outputs[1];
}

void glk_state(const Device *device, State *state)
{
    static const char *const repeats[] = {"off", "resend", "down-up"};
    const Glk *glk = &device->glk;
    const Metrics *m = &glk->font.metrics;
    const GlkSettings *settings = &glk->settings;
    int lit = firmware_of(device)->has_brightness ? glk->brightness : 1;
    state_add_number(state, "backlight", device->powered && glk->backlight ? lit : 0);
    state_add_number(state, "contrast", glk->contrast);
    state_add_list(state, "outputs", FIELD_FLAGS, (int64_t[]){glk->outputs[0], glk->outputs[1]}, 2);
    state_add_list(state, "cursor", FIELD_NUMBERS, (int64_t[]){glk->x, glk->y}, 2);
    state_add_number(state, "font", settings->font);
    state_add_list(state, "metrics", FIELD_NUMBERS,
                   (int64_t[]){m->left, m->top, m->x_space, m->y_space, m->scroll_row}, 5);
    state_add_flag(state, "auto_scroll", glk->auto_scroll);
    state_add_text(state, "color", glk->color ? "black" : "white");
    state_add_flag(state, "auto_transmit", !glk->keypad.polled);
    state_add_text(state, "auto_repeat", "%s", repeats[glk->keypad.repeat]);
    state_add_number(state, "debounce", glk->keypad.debounce);
    state_add_text(state, "key_buffer", "%.*s", glk->keypad.buffered,
                   (const char *)glk->keypad.buffer);
    state_add_flag(state, "flow_control", device->buffer.flow_control);
    state_add_number(state, "i2c_address", glk->i2c_address);
    state_add_list(state, "serial_number", FIELD_NUMBERS,
                   (int64_t[]){settings->serial[0], settings->serial[1]}, 2);
    state_add_flag(state, "manual_override", device->config.manual_override);
    state_add_number(state, "free_space", (int64_t)store_free(&glk->store));
}

/* Adds a shape to the right of a picture, as far as there is room. */
static void append_shape(Frame *picture, const Shape *shape)
{
    picture->height = shape->height < FRAME_MAX_HEIGHT ? shape->height : FRAME_MAX_HEIGHT;
    for (int x = 0; x < shape->width && picture->width < FRAME_MAX_WIDTH; x++)
        picture->columns[picture->width++] = shape_column(shape, x);
}

static void draw_sample(Frame *picture, const Font *font, int spacing, int width)
{
    Shape glyph;
    int first = font->first < 'A' && font->last >= 'Z' ? 'A' : font->first;
    for (int code = first; font_glyph(font, code, &glyph); code++) {
        if (picture->width && picture->width + glyph.width > width)
            break;
        append_shape(picture, &glyph);
        append_shape(picture, &(Shape){.width = spacing, .height = font->height});
    }
}

bool glk_preview(const Device *device, size_t index, Preview *preview)
{
    StoredFile file;
    for (size_t position = 0, i = 0; i <= index; i++)
        if (!store_next(&device->glk.store, &position, &file))
            return false;
    preview->group = "Files";
    snprintf(preview->label, sizeof preview->label, "%s %d, %zu bytes", file_type_name(file.type),
             file.id, file.size);
    Font font;
    Shape bitmap;
    if (file.type == FILE_FONT && file_as_font(&file, &font))
        draw_sample(&preview->picture, &font, file.metrics.x_space, device->glk.frame.width);
    if (file.type == FILE_BITMAP && file_as_bitmap(&file, &bitmap))
        append_shape(&preview->picture, &bitmap);
    return true;
}

bool glk_area(const Device *device, size_t index, Area *area)
{
    static const char *const directions[] = {"up", "right", "down", "left"};
    for (int ref = 0; ref < BAR_GRAPHS; ref++) {
        const BarGraph *bar = &device->glk.bars[ref];
        if (bar->ready && index-- == 0) {
            snprintf(area->label, sizeof area->label, "bar %d, %s, value %d", ref,
                     directions[bar->type], bar->value);
            area->rect = bar->area;
            return true;
        }
    }
    return false;
}
