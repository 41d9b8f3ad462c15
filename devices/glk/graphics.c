/* Dots, lines, rectangles, bar graphs and bitmaps. */
#include "devices/glk/internal.h"
#include "devices/support/bounds.h"

#include <stdlib.h>

static void fill(Device *device, Rect area, bool color)
{
    frame_fill(&device->glk.frame, area, color);
    device_spend(device, (Nanos)area.width * area.height * DOT_COST);
}

void glk_set_color(Device *device, const uint8_t *args)
{
    device->glk.color = args[0] != 0;
}

void glk_put_pixel(Device *device, const uint8_t *args)
{
    frame_set(&device->glk.frame, args[0], args[1], device->glk.color);
    device_spend(device, DOT_COST);
}

/* Bresenham's line, both ends drawn. Like the module's, it may differ when drawn backwards. */
void glk_continue_line(Device *device, const uint8_t *args)
{
    Glk *glk = &device->glk;
    int x = glk->line_x, y = glk->line_y;
    int end_x = glk->line_x = args[0], end_y = glk->line_y = args[1];
    int across = abs(end_x - x), down = abs(end_y - y), error = across - down;
    int step_x = x < end_x ? 1 : -1, step_y = y < end_y ? 1 : -1;
    device_spend(device, (later(across, down) + 1) * DOT_COST);
    for (;;) {
        frame_set(&glk->frame, x, y, glk->color);
        if (x == end_x && y == end_y)
            return;
        int twice = 2 * error;
        if (twice >= -down) {
            error -= down;
            x += step_x;
        }
        if (twice <= across) {
            error += across;
            y += step_y;
        }
    }
}

void glk_draw_line(Device *device, const uint8_t *args)
{
    device->glk.line_x = args[0];
    device->glk.line_y = args[1];
    glk_continue_line(device, args + 2);
}

static Rect between_corners(Device *device, const uint8_t *corners)
{
    int x1 = corners[0], y1 = corners[1], x2 = corners[2], y2 = corners[3];
    if (x1 > x2 || y1 > y2)
        WARN(device, "the corners %d,%d and %d,%d are swapped: the top left one comes first", x1,
             y1, x2, y2);
    return (Rect){lesser(x1, x2), lesser(y1, y2), abs(x2 - x1) + 1, abs(y2 - y1) + 1};
}

void glk_draw_rectangle(Device *device, const uint8_t *args)
{
    Rect box = between_corners(device, args + 1);
    fill(device, (Rect){box.x, box.y, box.width, 1}, args[0]);
    fill(device, (Rect){box.x, box.y + box.height - 1, box.width, 1}, args[0]);
    fill(device, (Rect){box.x, box.y, 1, box.height}, args[0]);
    fill(device, (Rect){box.x + box.width - 1, box.y, 1, box.height}, args[0]);
}

void glk_draw_solid_rectangle(Device *device, const uint8_t *args)
{
    fill(device, between_corners(device, args + 1), args[0]);
}

static bool overlap(Rect a, Rect b)
{
    return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height &&
           b.y < a.y + a.height;
}

void glk_init_bar(Device *device, const uint8_t *args)
{
    BarGraph *bars = device->glk.bars;
    Rect area = between_corners(device, args + 2);
    for (int other = 0; other < BAR_GRAPHS; other++) {
        if (other != args[0] && bars[other].ready && overlap(area, bars[other].area)) {
            WARN(device, "bar graph %d overlaps bar graph %d, so each will draw over the other",
                 args[0], other);
            break;
        }
    }
    bars[args[0]] = (BarGraph){true, (BarType)args[1], area, 0};
}

/* A graph redraws only the part that changed, so it does not survive a clear. */
void glk_write_bar(Device *device, const uint8_t *args)
{
    BarGraph *bar = &device->glk.bars[args[0]];
    if (!bar->ready) {
        WARN(device, "bar graph %d has not been set up; send init-bar (254 103) first", args[0]);
        return;
    }
    bool upright = bar->type == BAR_UP || bar->type == BAR_DOWN;
    int room = upright ? bar->area.height : bar->area.width;
    int value = lesser(args[1], room);
    if (args[1] > room)
        WARN(device, "value %d is over the length of bar graph %d, and is taken as %d", args[1],
             args[0], room);

    int from = lesser(value, bar->value), change = abs(value - bar->value);
    int start = bar->type == BAR_UP || bar->type == BAR_LEFT ? room - from - change : from;
    Rect area = bar->area;
    fill(device,
         upright ? (Rect){area.x, area.y + start, area.width, change}
                 : (Rect){area.x + start, area.y, change, area.height},
         value > bar->value);
    bar->value = value;
}

void glk_draw_saved_bitmap(Device *device, const uint8_t *args)
{
    StoredFile file;
    Shape bitmap = {0};
    if (!store_find(&device->glk.store, FILE_BITMAP, args[0], &file)) {
        WARN(device, "bitmap %d is not in the module; upload it first", args[0]);
        return;
    }
    if (!file_as_bitmap(&file, &bitmap) || !shape_is_whole(&bitmap))
        WARN(device, "bitmap %d lies partly outside its file, and is blank there", args[0]);
    for (int x = 0; x < bitmap.width; x++)
        glk_put_column(&device->glk.frame, args[1] + x, args[2], bitmap.height,
                       shape_column(&bitmap, x));
    device_spend(device, (Nanos)bitmap.width * bitmap.height * DOT_COST);
}

void glk_draw_inline_bitmap(Device *device, const uint8_t *args)
{
    device->glk.data_kind = DATA_BITMAP;
    device->glk.bitmap = (InlineBitmap){{args[0], args[1], args[2], args[3]}, 0};
    device->parser.data = (uint32_t)(args[2] * args[3] + 7) / 8;
}

void glk_take_bitmap_byte(Device *device, uint8_t byte)
{
    InlineBitmap *bitmap = &device->glk.bitmap;
    Rect area = bitmap->area;
    int x = bitmap->done % area.width, y = bitmap->done / area.width;
    for (int bit = 7; bit >= 0 && y < area.height; bit--) {
        frame_set(&device->glk.frame, area.x + x, area.y + y, byte >> bit & 1);
        device_spend(device, DOT_COST);
        if (++x == area.width) {
            x = 0;
            y++;
        }
    }
    bitmap->done += 8;
}
