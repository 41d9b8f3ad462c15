/* Grows changing dots into a few rectangles that cover whole words. */
#include "emu/live/masks.h"

#include "devices/inspect.h"
#include "render/look/paint.h"

/* Rectangles, and characters of one word, lie at most this many dots apart. */
enum { NEAR = 3 };

/* The next character of the same word, to the left (-1) or the right (1). */
static bool next_in_word(const Device *device, Rect word, int y, int direction, Cell *cell)
{
    int edge = direction < 0 ? word.x : word.x + word.width - 1;
    for (int gap = 1; gap <= NEAR; gap++)
        if (device_cell(device, edge + direction * gap, y, cell))
            return cell->glyph != ' ';
    return false;
}

static Rect word_around(const Device *device, int x, int y)
{
    Cell cell;
    if (!device_cell(device, x, y, &cell))
        return (Rect){x, y, 1, 1};
    Rect word = cell.rect;
    for (int direction = -1; direction <= 1; direction += 2)
        while (next_in_word(device, word, y, direction, &cell))
            word = rect_around(word, cell.rect);
    return word;
}

/* Joins `rect` with those in the list that are near it, and returns the result. */
static Rect add_rect(Buffer *list, Rect rect)
{
    Rect *rects = (Rect *)list->data;
    for (size_t i = 0; i < list->length / sizeof rect;) {
        if (rect_empty(rect_overlap(rect_inset(rect, -NEAR, -NEAR), rects[i]))) {
            i++;
            continue;
        }
        rect = rect_around(rect, rects[i]);
        rects[i] = rects[list->length / sizeof rect - 1];
        buffer_truncate(list, list->length - sizeof rect);
        i = 0;
    }
    buffer_append(list, &rect, sizeof rect);
    return rect;
}

void append_masks(Buffer *line, const Frame *dots, const Device *device)
{
    Buffer list = {0};
    Frame left = *dots;
    for (int x = 0; x < left.width; x++) {
        while (left.columns[x]) {
            int y = column_top_dot(left.columns[x]);
            Rect word = rect_around(word_around(device, x, y), (Rect){x, y, 1, 1});
            frame_fill(&left, add_rect(&list, word), false);
        }
    }
    for (size_t i = 0; i < list.length / sizeof(Rect); i++) {
        Rect rect = rect_overlap(((Rect *)list.data)[i], (Rect){0, 0, left.width, left.height});
        buffer_printf(line, " --ignore %d,%d,%d,%d", rect.x, rect.y, rect.width, rect.height);
    }
    buffer_free(&list);
}
