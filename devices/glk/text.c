/* Drawing characters: fonts, metrics, the insertion point, wrap and scroll. */
#include "devices/glk/internal.h"

#include <string.h>

enum { FIRST_ICON = 128 };

static void unpack_small_glyphs(Glk *glk, const Font *font)
{
    Shape glyph;
    for (int code = font->first; code < QUICK_CODES && font_glyph(font, code, &glyph); code++) {
        if (!shape_is_whole(&glyph) || glyph.width > QUICK_WIDTH || glyph.height > 32 ||
            !glyph_is_small(glyph.width, glyph.height) || !glyph.height)
            continue;
        QuickGlyph *quick = &glk->font.quick[code];
        uint64_t dots = 0;
        for (int x = 0; x < glyph.width; x++) {
            quick->columns[x] = (uint32_t)shape_column(&glyph, x);
            dots |= (uint64_t)quick->columns[x] << x * glyph.height;
            quick->inked = quick->columns[x] ? (uint8_t)(x + 1) : quick->inked;
        }
        quick->width = (uint8_t)glyph.width;
        quick->fingerprint = fingerprint_add(0, dots);
    }
}

void glk_find_font(Glk *glk)
{
    StoredFile file;
    Font font;
    glk->font = (CurrentFont){0};
    if (!store_find(&glk->store, FILE_FONT, glk->settings.font, &file))
        return;
    glk->font.present = true;
    glk->font.metrics = file.metrics;
    glk->font.at = (uint32_t)(file.data - glk->store.bytes);
    glk->font.size = (uint32_t)file.size;
    if (!file_as_font(&file, &font))
        return;
    glk->font.factory = file.size == glk_font_1_size && !memcmp(file.data, glk_font_1, file.size);
    unpack_small_glyphs(glk, &font);
    glk->font.height = (uint8_t)font.height;
    glk->font.first = (uint8_t)font.first;
    glk->font.last = (uint8_t)font.last;
    glk->font.widest = (uint8_t)font_widest(&font);
}

static void warn_of_no_font(Device *device)
{
    WARN(
        device,
        "font %d is not in the module: a purge or an erase has removed it; upload or select a font",
        device->glk.settings.font);
}

static bool is_crystalfontz_command(uint8_t code)
{
    return code == 4 || code == 12 || code == 14 || code == 15 || (code >= 17 && code <= 26);
}

static void explain_missing_glyph(Device *device, uint8_t code)
{
    const CurrentFont *font = &device->glk.font;
    int ref = device->glk.settings.font;
    if (!font->present)
        warn_of_no_font(device);
    else if (font->size < font_header_size(device->glk.store.system->order) ||
             (code >= font->first && code <= font->last))
        WARN(device, "font %d ends before the entry for character %d", ref, code);
    else if (code == '\n' || code == '\r')
        NOTE(device, "the module ignores a newline (byte %d); move with set-cursor, 254 71", code);
    else if (is_crystalfontz_command(code))
        NOTE(device,
             "byte %d looks like the Crystalfontz command %s, but this is a Matrix Orbital "
             "module; check the host's driver",
             code, cfa_firmware_0_7.commands[code].name);
    else
        NOTE(device, "character %d is missing from font %d, which has %d to %d, and is ignored",
             code, ref, font->first, font->last);
}

static void start_new_line(Device *device)
{
    Glk *glk = &device->glk;
    const Metrics *metrics = &glk->font.metrics;
    int pitch = glk->font.height + metrics->y_space;
    glk->x = metrics->left;
    if (glk->y + pitch + glk->font.height <= metrics->scroll_row) {
        glk->y += pitch;
    } else if (!glk->auto_scroll) {
        glk->y = metrics->top;
    } else {
        for (int x = 0; x < glk->frame.width; x++)
            glk->frame.columns[x] = pitch < FRAME_MAX_HEIGHT ? glk->frame.columns[x] >> pitch : 0;
        lettering_scroll(&glk->lettering, pitch);
        device_spend(device, glk->frame.width * glk->frame.height * DOT_COST);
    }
}

static Letter letter_at(const Glk *glk, int x, uint8_t code, int width, int inked)
{
    const CurrentFont *font = &glk->font;
    return (Letter){0,
                    (uint8_t)x,
                    (int8_t)glk->y,
                    (uint8_t)width,
                    font->height,
                    (uint8_t)inked,
                    font->metrics.x_space,
                    font->widest,
                    code,
                    font->factory};
}

static void draw_glyph(Device *device, uint8_t code, const Shape *glyph)
{
    Glk *glk = &device->glk;
    Frame *frame = &glk->frame;
    int left = glk->x, top = glk->y, inked = 0;
    uint64_t ink = 0;
    for (int x = 0; x < glyph->width; x++) {
        uint64_t column = shape_column(glyph, x);
        glk_put_column(frame, left + x, top, glyph->height, column);
        inked = column ? x + 1 : inked;
        ink |= column;
    }
    device_spend(device, glyph->width * glyph->height * DOT_COST);

    int rows_left = frame->height - top;
    bool past_right = left + inked > frame->width;
    if (ink && (rows_left <= 0 || (ink & ~column_mask(0, rows_left)) || past_right)) {
        NOTE(device, "characters at y %d are lost past the %s edge, in whole or in part", top,
             past_right ? "right" : "bottom");
    } else if (rows_left > 0 && left < frame->width && glyph->width && glyph->height) {
        Letter letter = letter_at(glk, left, code, glyph->width, inked);
        letter.fingerprint = lettering_fingerprint(&letter, frame);
        *lettering_next(glk) = letter;
        lettering_keep(glk);
    }
}

/* Out of line, to keep the common case light. */
static __attribute__((noinline)) void print_one(Device *device, uint8_t code)
{
    Glk *glk = &device->glk;
    const CurrentFont *current = &glk->font;
    Font font = {glk->store.bytes + current->at,
                 current->size,
                 0,
                 current->height,
                 current->first,
                 current->last,
                 glk->store.system->order};
    Shape glyph;
    device->parser.start = device->parser.offset++;
    if (recent_text_wants(&device->recent, device->parser.start, code))
        recent_text_add(device, code);
    if (!font_glyph(&font, code, &glyph)) {
        explain_missing_glyph(device, code);
        return;
    }
    if (code >= FIRST_ICON && current->factory && !glk->icons_noted) {
        glk->icons_noted = true;
        NOTE(device, "characters 128 to 143 are the icons and bars that LCDd prints; a real "
                     "module's font 1 may lack them");
    }
    if (!shape_is_whole(&glyph))
        WARN(device, "character %d lies partly outside the file of font %d, and is blank there",
             code, glk->settings.font);
    if (glk->x + glyph.width > glk->frame.width)
        start_new_line(device);
    draw_glyph(device, code, &glyph);
    glk->x += glyph.width + current->metrics.x_space;
}

static inline void put_columns(uint64_t *target, const uint32_t *dots, int width, int top,
                               uint64_t kept)
{
#pragma GCC unroll 6
    for (int x = 0; x < width; x++)
        target[x] = (target[x] & kept) | (uint64_t)dots[x] << top;
}

/* The common case: small glyphs that fit where they are, with nothing to say of them. */
static size_t print_quickly(Device *device, const uint8_t *bytes, size_t length)
{
    Glk *glk = &device->glk;
    const CurrentFont *font = &glk->font;
    const int top = glk->y, right = glk->frame.width, x_space = font->metrics.x_space;
    if (top + font->height > glk->frame.height ||
        recent_text_before(&device->recent, device->parser.offset))
        return 0;
    const int end = font->factory && !glk->icons_noted ? FIRST_ICON : QUICK_CODES;
    const uint64_t kept = ~column_mask(top, font->height);
    const Letter pattern = letter_at(glk, 0, 0, 0, 0);
    int x = glk->x;
    size_t count = 0;
    for (; count < length && bytes[count] < end; count++) {
        const QuickGlyph *glyph = &font->quick[bytes[count]];
        const int width = glyph->width;
        if (width == 0 || x + width > right)
            break;
        if (width == QUICK_WIDTH) /* a constant, so that this compiles to straight-line code */
            put_columns(glk->frame.columns + x, glyph->columns, QUICK_WIDTH, top, kept);
        else
            put_columns(glk->frame.columns + x, glyph->columns, width, top, kept);
        Letter *letter = lettering_next(glk);
        memcpy(letter, &pattern, sizeof pattern);
        letter->fingerprint = glyph->fingerprint;
        letter->x = (uint8_t)x;
        letter->width = (uint8_t)width;
        letter->inked = glyph->inked;
        letter->code = bytes[count];
        lettering_keep(glk);
        x += width + x_space;
    }
    device_spend(device, (x - glk->x - (Nanos)count * x_space) * font->height * DOT_COST);
    device->parser.offset += count;
    glk->x = x;
    return count;
}

size_t glk_print(Device *device, const uint8_t *bytes, size_t length)
{
    size_t count = print_quickly(device, bytes, length);
    if (count < length && bytes[count] != GLK_PREFIX)
        print_one(device, bytes[count++]);
    return count;
}

void glk_auto_scroll_on(Device *device, NO_ARGS)
{
    device->glk.auto_scroll = true;
}

void glk_auto_scroll_off(Device *device, NO_ARGS)
{
    device->glk.auto_scroll = false;
}

void glk_set_cursor(Device *device, const uint8_t *args)
{
    Glk *glk = &device->glk;
    const Metrics *metrics = &glk->font.metrics;
    int across = glk->font.widest + metrics->x_space, down = glk->font.height + metrics->y_space;
    glk->x = metrics->left + args[0] * across;
    glk->y = metrics->top + args[1] * down;
    if (args[0] && across && glk->x + glk->font.widest > glk->frame.width)
        WARN(device, "column %d is past the last column, %d", args[0],
             (glk->frame.width - metrics->left - glk->font.widest) / across);
    else if (args[1] && down && glk->y >= glk->frame.height)
        WARN(device, "row %d is past the last row, %d", args[1],
             (glk->frame.height - 1 - metrics->top) / down);
}

void glk_set_cursor_pixel(Device *device, const uint8_t *args)
{
    device->glk.x = args[0];
    device->glk.y = args[1];
}

void glk_home(Device *device, NO_ARGS)
{
    device->glk.x = device->glk.font.metrics.left;
    device->glk.y = device->glk.font.metrics.top;
}

void glk_clear(Device *device, const uint8_t *args)
{
    Glk *glk = &device->glk;
    memset(glk->frame.columns, 0, (size_t)glk->frame.width * sizeof glk->frame.columns[0]);
    glk->lettering.count = 0;
    glk_home(device, args);
    device_spend(device, glk->frame.width * glk->frame.height * DOT_COST);
}

void glk_set_font(Device *device, const uint8_t *args)
{
    Glk *glk = &device->glk;
    StoredFile file;
    if (!store_find(&glk->store, FILE_FONT, args[0], &file)) {
        WARN(device, "font %d is not in the module; upload it first", args[0]);
    } else if (args[0] != glk->settings.font) {
        glk->settings.font = args[0];
        glk_find_font(glk);
        device_stored(device);
    }
}

void glk_set_metrics(Device *device, const uint8_t *args)
{
    Glk *glk = &device->glk;
    Metrics metrics = {args[0], args[1], args[2], args[3], args[4]};
    if (!glk->font.present) {
        warn_of_no_font(device);
    } else if (memcmp(&metrics, &glk->font.metrics, sizeof metrics) != 0) {
        store_set_metrics(&glk->store, glk->settings.font, metrics);
        glk->font.metrics = metrics;
        device_stored(device);
    }
}
