/* Paints the glass. The pixels of one dot and its gap are a cell, which is copied from a ready-made
 * tile and multiplied by the light that falls there. A dot's shadow reaches its neighbours to the
 * right and below, so the choice of tile depends on four dots, and a change of one dot repaints
 * four cells. */
#include "render/look.h"
#include "render/look/housing.h"
#include "render/look/paint.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A tile's number: which of these dots are lit, and whether the cell is only there for shadows. */
enum { SELF = 1, ABOVE = 2, LEFT = 4, ABOVE_LEFT = 8, NO_DOT = 16, TILES = 32 };

struct Lcd {
    Glass glass;
    Look look;
    Geometry geometry;
    Image image, housing;
    /* Over the opening, from 0 to 255: with the backlight off, fully on, and as it is. */
    uint8_t *daylight, *lamplight, *light;
    uint32_t *tiles;
    Appearance shown;
    bool painted;
};

static float bell_curve(float distance)
{
    return 1 / (1 + distance * distance);
}

static void measure_light(Lcd *lcd)
{
    Rect opening = lcd->geometry.opening;
    float pitch = (float)lcd->geometry.pitch_x;
    Box edge = box_of((Rect){0, 0, opening.width, opening.height}, 0.6F * pitch);
    for (int y = 0, at = 0; y < opening.height; y++) {
        float down = ((float)y + 0.5F) / edge.height;
        float overhang = 1 - 0.5F * bell_curve((float)y / (1.1F * pitch)); /* the bezel's shadow */
        for (int x = 0; x < opening.width; x++, at++) {
            float across = ((float)x + 0.5F) / edge.width;
            float depth = -box_distance(&edge, (float)x + 0.5F, (float)y + 0.5F);
            float open =
                within_unit(depth + 0.5F) * (1 - 0.42F * bell_curve(depth / (0.8F * pitch)));
            float sheen = bell_curve((across + 0.22F * down - 0.36F) * 5);
            float glow = bell_curve((across - 0.5F) * 0.72F) * bell_curve((down - 0.5F) * 0.62F);
            lcd->daylight[at] =
                (uint8_t)(255 * open * overhang * (0.9F + 0.1F * sheen - 0.05F * down));
            lcd->lamplight[at] = (uint8_t)(255 * open * (0.6F + 0.4F * overhang) * glow);
        }
    }
}

Lcd *lcd_new(const Glass *glass, const Look *look)
{
    Lcd *lcd = allocate(sizeof *lcd);
    Geometry geometry = look_geometry(glass, look->scale);
    size_t area = (size_t)geometry.opening.width * (size_t)geometry.opening.height;
    *lcd = (Lcd){
        .glass = *glass,
        .look = *look,
        .geometry = geometry,
        .image = image_new(geometry.width, geometry.height, LOOK_BACKDROP),
        .housing = housing_picture(&geometry),
        .daylight = allocate(area),
        .lamplight = allocate(area),
        .light = allocate(area),
        .tiles = allocate((size_t)(TILES * geometry.pitch_x * geometry.pitch_y) * sizeof(uint32_t)),
    };
    measure_light(lcd);
    return lcd;
}

void lcd_free(Lcd *lcd)
{
    if (!lcd)
        return;
    image_free(&lcd->image);
    image_free(&lcd->housing);
    free(lcd->daylight);
    free(lcd->lamplight);
    free(lcd->light);
    free(lcd->tiles);
    free(lcd);
}

const Image *lcd_image(const Lcd *lcd)
{
    return &lcd->image;
}

/* How much of a pixel the dot covers. The gap is the cell's last pixels; where the true gap is
 * less than a pixel, that one is only dimmed, so that small dots do not fall apart. */
static float dot_cover(int pixel, int pitch, int true_dot, int true_pitch)
{
    float gap = (float)(pitch * (true_pitch - true_dot)) / (float)true_pitch;
    int whole = greater((int)lroundf(gap), 1);
    if (pitch < 3 || pixel < pitch - whole)
        return 1;
    return within_unit(1 - 0.16F * (float)pitch);
}

/* How much of the shadow at a pixel is cast by the dot before this one. It ends before the
 * cell's centre, so that the pixel there depends only on the cell's own dot. */
static float shadow_from_before(int pixel, int pitch)
{
    return within_unit((0.5F - ((float)pixel + 0.5F) / (float)pitch) * 3.2F);
}

static uint32_t tile_pixel(const Lcd *lcd, const Tones *tones, float shade, int tile, int x, int y)
{
    const Glass *glass = &lcd->glass;
    int width = lcd->geometry.pitch_x, height = lcd->geometry.pitch_y;
    float left = shadow_from_before(x, width), above = shadow_from_before(y, height);
    float shadow = (tile & SELF ? (1 - left) * (1 - above) : 0) +
                   (tile & ABOVE ? (1 - left) * above : 0) +
                   (tile & LEFT ? left * (1 - above) : 0) + (tile & ABOVE_LEFT ? left * above : 0);
    float cover = dot_cover(x, width, glass->dot_width, glass->pitch_x) *
                  dot_cover(y, height, glass->dot_height, glass->pitch_y);
    uint32_t dot = tile & NO_DOT ? tones->paper : tile & SELF ? tones->lit : tones->unlit;
    return color_between(color_between(tones->paper, dot, cover), tones->lit, shade * shadow);
}

static void make_tiles(Lcd *lcd, const Tones *tones, float lamp)
{
    uint32_t *pixel = lcd->tiles;
    for (int tile = 0; tile < TILES; tile++)
        for (int y = 0; y < lcd->geometry.pitch_y; y++)
            for (int x = 0; x < lcd->geometry.pitch_x; x++)
                *pixel++ = tile_pixel(lcd, tones, 0.3F - 0.12F * lamp, tile, x, y);
}

static uint32_t illuminate(uint32_t color, uint8_t light)
{
    return color_mix(0, color, light + 1U);
}

/* Starts again from the bare housing, with the glass lit and empty. */
static void relight(Lcd *lcd, const Appearance *appearance)
{
    Tones tones = look_tones(&lcd->glass, &lcd->look, appearance);
    int level = appearance->powered ? within(appearance->backlight, 0, 255) : 0;
    float lamp = (float)level / 255, pitch = (float)lcd->geometry.pitch_x;
    make_tiles(lcd, &tones, lamp);

    Rect opening = lcd->geometry.opening;
    Brush brush = {&lcd->image, {0, 0, lcd->image.width, lcd->image.height}};
    paint_image(&brush, &lcd->housing, 0, 0);
    Box spill = box_grown(box_of(opening, pitch), 0.3F * pitch);
    spill.blur = 4 * pitch;
    uint32_t glow = color_faded(tones.paper, 0.26F * lamp);
    paint_box(&brush, spill, glow, glow);

    for (int y = 0, at = 0; y < opening.height; y++) {
        uint32_t *row = image_at(&lcd->image, opening.x, opening.y + y);
        for (int x = 0; x < opening.width; x++, at++) {
            lcd->light[at] =
                (uint8_t)((lcd->daylight[at] * (255 - level) + lcd->lamplight[at] * level) / 255);
            if (lcd->light[at])
                row[x] = illuminate(tones.paper, lcd->light[at]);
        }
    }
}

static void paint_tile(Lcd *lcd, int tile, Rect cell)
{
    Rect opening = lcd->geometry.opening;
    const uint32_t *color = lcd->tiles + tile * cell.width * lcd->geometry.pitch_y;
    for (int y = cell.y; y < cell.y + cell.height; y++, color += cell.width) {
        uint32_t *pixel = image_at(&lcd->image, cell.x, y);
        const uint8_t *light = lcd->light + (y - opening.y) * opening.width + cell.x - opening.x;
        for (int x = 0; x < cell.width; x++)
            pixel[x] = illuminate(color[x], light[x]);
    }
}

/* Paints a cell and, under the last of a row of text, the shadow in the gap. Returns the pixels. */
static Rect paint_cell(Lcd *lcd, const Frame *frame, int x, int y)
{
    const Geometry *geometry = &lcd->geometry;
    Rect cell = geometry_area(geometry, (Rect){x, y, 1, 1});
    int own = (frame_dot(frame, x, y) ? SELF : 0) | (frame_dot(frame, x - 1, y) ? LEFT : 0);
    int tile = x == geometry->columns ? own | NO_DOT : own;
    if (y % geometry->row_height != 0)
        tile |= (frame_dot(frame, x, y - 1) ? ABOVE : 0) |
                (frame_dot(frame, x - 1, y - 1) ? ABOVE_LEFT : 0);
    paint_tile(lcd, tile, cell);
    if ((y + 1) % geometry->row_height == 0) {
        Rect gap = {cell.x, cell.y + cell.height, cell.width, cell.height / 2};
        paint_tile(lcd, NO_DOT | (own & SELF ? ABOVE : 0) | (own & LEFT ? ABOVE_LEFT : 0), gap);
        cell.height += gap.height;
    }
    return cell;
}

static bool same_lighting(const Appearance *a, const Appearance *b)
{
    return a->powered == b->powered && a->backlight == b->backlight && a->contrast == b->contrast &&
           memcmp(a->backlight_color, b->backlight_color, sizeof a->backlight_color) == 0;
}

Rect lcd_show(Lcd *lcd, const Appearance *appearance)
{
    Rect painted = {0};
    bool all = !lcd->painted || !same_lighting(&lcd->shown, appearance);
    if (all) {
        relight(lcd, appearance);
        painted = (Rect){0, 0, lcd->image.width, lcd->image.height};
    }
    if (all || memcmp(appearance->leds, lcd->shown.leds, sizeof appearance->leds) != 0)
        painted = rect_around(painted, housing_paint_leds(&lcd->image, &lcd->housing,
                                                          &lcd->geometry, appearance->leds));
    Frame changed = frame_difference(&appearance->frame, &lcd->shown.frame);
    for (int x = 0; x <= lcd->geometry.columns; x++) {
        uint64_t stale = (x < lcd->geometry.columns ? changed.columns[x] : 0) |
                         (x > 0 ? changed.columns[x - 1] : 0);
        stale = (all ? UINT64_MAX : stale | stale << 1) & column_mask(0, lcd->geometry.rows);
        for (; stale; stale &= stale - 1)
            painted =
                rect_around(painted, paint_cell(lcd, &appearance->frame, x, column_top_dot(stale)));
    }
    lcd->shown = *appearance;
    lcd->painted = true;
    return painted;
}

Image look_picture(const Glass *glass, const Look *look, const Appearance *appearance)
{
    Lcd *lcd = lcd_new(glass, look);
    lcd_show(lcd, appearance);
    Image picture = lcd->image;
    lcd->image = (Image){0};
    lcd_free(lcd);
    return picture;
}
