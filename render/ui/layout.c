/* Divides the window among the module, the keypad and the inspector's panes. */
#include "render/ui/layout.h"

#include "render/keypad.h"

enum { MARGIN = 10, GUTTER = 8 };

/* The module, with the keypad beside or below it, from 0,0. Returns a box around both. */
static Rect group(const Ui *ui, const Model *model, int scale, bool beside, WindowLayout *layout)
{
    Geometry geometry = look_geometry(&model->glass, scale);
    layout->scale = scale;
    layout->geometry = geometry;
    layout->module = (Rect){0, 0, geometry.width, geometry.height};
    layout->keypad = (Rect){0};
    if (!model->keys)
        return layout->module;
    int edge = geometry.board.x, height = greater(geometry.board.height, ui_px(ui, 170));
    int width = keypad_is_round(model) ? height : height * 5 / 6;
    if (beside) {
        layout->keypad = (Rect){geometry.width + edge, edge, width, height};
        layout->module.y = (height - geometry.board.height) / 2;
    } else {
        layout->keypad =
            (Rect){(geometry.width - width) / 2, geometry.height + edge, width, height};
    }
    return rect_around(layout->module, rect_inset(layout->keypad, -edge, -edge));
}

static void move_group(WindowLayout *layout, int across, int down)
{
    Rect module = layout->module = rect_moved(layout->module, across, down);
    if (!rect_empty(layout->keypad))
        layout->keypad = rect_moved(layout->keypad, across, down);
    Geometry *geometry = &layout->geometry;
    Rect *rects[] = {&geometry->board, &geometry->bezel, &geometry->opening, &geometry->dots};
    for (size_t i = 0; i < COUNT_OF(rects); i++)
        *rects[i] = rect_moved(*rects[i], module.x, module.y);
}

static bool fits(Rect inner, Rect room)
{
    return inner.width <= room.width && inner.height <= room.height;
}

Rect layout_size(const Ui *ui, const Model *model, int scale)
{
    WindowLayout layout;
    Rect size = group(ui, model, scale, true, &layout);
    size.width += 2 * ui_px(ui, MARGIN);
    size.height += ui_px(ui, MARGIN) + ui_px(ui, MESSAGE_HEIGHT) + ui_px(ui, STATUS_HEIGHT);
    return rect_around(size, (Rect){0, 0, ui_px(ui, SMALLEST_WIDTH), ui_px(ui, SMALLEST_HEIGHT)});
}

WindowLayout layout_plain(const Ui *ui, const Model *model, Rect window, int largest_scale)
{
    WindowLayout layout = {0};
    layout.status = cut_bottom(&window, ui_px(ui, STATUS_HEIGHT));
    layout.message = cut_bottom(&window, ui_px(ui, MESSAGE_HEIGHT));
    cut_top(&window, ui_px(ui, MARGIN));
    window = rect_inset(window, ui_px(ui, MARGIN), 0);

    int scale = within(largest_scale, 1, LOOK_MAX_SCALE);
    Rect both;
    while (!fits(both = group(ui, model, scale, true, &layout), window) && scale > 1 &&
           !fits(both = group(ui, model, scale, false, &layout), window))
        scale--;
    Rect place = rect_centred(window, both.width, both.height);
    move_group(&layout, place.x - both.x, place.y - both.y);
    return layout;
}

static Rect pane_below(const Ui *ui, Rect *room, int points)
{
    Rect pane = cut_bottom(room, ui_px(ui, points));
    cut_bottom(room, ui_px(ui, GUTTER));
    return pane;
}

static Rect pane_at_right(const Ui *ui, Rect *room, int width)
{
    Rect pane = cut_right(room, width);
    cut_right(room, ui_px(ui, GUTTER));
    return pane;
}

/* The log gives up a little of its share if that keeps wide glass from becoming too small to point
 * at its dots. */
static int log_width(const Ui *ui, const Model *model, int width)
{
    int usual = width * 2 / 5 - ui_px(ui, 4);
    int beside_module =
        width - ui_px(ui, GUTTER) - look_geometry(&model->glass, ui_px(ui, 3)).width;
    return beside_module >= width / 3 ? lesser(usual, beside_module) : usual;
}

WindowLayout layout_inspector(const Ui *ui, const Model *model, Rect window, bool wire, bool code)
{
    WindowLayout layout = {0};
    layout.status = cut_bottom(&window, ui_px(ui, STATUS_HEIGHT));
    layout.message = cut_bottom(&window, ui_px(ui, MESSAGE_HEIGHT));
    cut_top(&window, ui_px(ui, GUTTER));
    window = rect_inset(window, ui_px(ui, GUTTER), 0);
    layout.transport = pane_below(ui, &window, wire ? 66 : 42);
    layout.log = pane_at_right(ui, &window, log_width(ui, model, window.width));
    if (code)
        layout.code = pane_below(ui, &layout.log, 86);
    layout.detail = pane_below(ui, &layout.log, 112);
    layout.update = pane_below(ui, &layout.log, 26);

    Rect room = window;
    cut_bottom(&room, lesser(ui_px(ui, 228), room.height * 2 / 5));
    Model module_alone = {.glass = model->glass};
    int scale = LOOK_MAX_SCALE;
    while (!fits(group(ui, &module_alone, scale, true, &layout), room) && scale > 1)
        scale--;
    Rect place = rect_centred(cut_top(&window, layout.module.height), layout.module.width,
                              layout.module.height);
    move_group(&layout, place.x, place.y);

    layout.probe = cut_top(&window, ui_px(ui, 26));
    cut_top(&window, ui_px(ui, GUTTER));
    if (model->keys) {
        layout.keypad = pane_at_right(ui, &window, lesser(window.height * 5 / 6, window.width / 4));
        layout.keypad.height = lesser(layout.keypad.height, layout.keypad.width * 7 / 5);
    }
    layout.stored = pane_at_right(ui, &window, lesser(ui_px(ui, 272), window.width / 2));
    layout.state = window;
    return layout;
}
