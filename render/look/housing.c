/* Paints the circuit board and the bezel around the glass. Lengths are in dot pitches, so the
 * picture is the same at every scale. Light comes from above. */
#include "render/look/housing.h"

#include "render/look/paint.h"

#define BLACK 0xFF000000U
#define WHITE 0xFFFFFFFFU
#define COPPER_UNDER_MASK 0xFF1E7A48U
#define SILKSCREEN 0xD0E4EEE4U

enum { PINS = 16 };

typedef struct {
    Brush brush;
    float pitch;
    Box board, bezel, opening;
} Housing;

static void flat(const Housing *housing, Box box, uint32_t color)
{
    paint_box(&housing->brush, box, color, color);
}

static Box disc(const Housing *housing, Point centre, float pitches)
{
    float radius = pitches * housing->pitch;
    return (Box){centre.x - radius, centre.y - radius, 2 * radius, 2 * radius, radius};
}

static void shadow(const Housing *housing, Box box, float drop, float blur, float opacity)
{
    box.y += drop * housing->pitch;
    box.blur = blur * housing->pitch;
    flat(housing, box, color_faded(BLACK, opacity));
}

/* The broad reflection of a lamp, which fades toward the bottom. */
static void paint_sheen(const Housing *housing, Box face, uint32_t color)
{
    Brush brush = {housing->brush.image,
                   {(int)face.x + 1, (int)face.y + 1, (int)face.width - 1, (int)face.height - 1}};
    Box sheen = {
        face.x + 0.16F * face.width, face.y - face.height, 0.3F * face.width, 3 * face.height, 0,
        0.28F * face.width};
    paint_box(&brush, sheen, color, color_faded(color, 0));
}

static void plated_hole(const Housing *housing, Point centre, float pad, float hole)
{
    flat(housing, disc(housing, centre, pad + 0.2F), 0xB0082E1A);
    paint_box(&housing->brush, disc(housing, centre, pad), 0xFFEBD28A, 0xFFA88438);
    paint_box(&housing->brush, disc(housing, centre, hole + 0.14F), 0xFF5E4718, 0xFFF2E0A8);
    paint_box(&housing->brush, disc(housing, centre, hole), 0xFF060607, LOOK_BACKDROP);
}

static void via(const Housing *housing, Point centre)
{
    flat(housing, disc(housing, centre, 0.5F), COPPER_UNDER_MASK);
    flat(housing, disc(housing, centre, 0.2F), 0xFF072414);
}

/* A track that comes out from under the bezel, turns, and ends at a via. */
static void track(const Housing *housing, Point start, float rise, float run)
{
    float width = 0.3F * housing->pitch, slope = (run < 0) == (rise < 0) ? rise : -rise;
    Point bend = {start.x + slope * housing->pitch, start.y + rise * housing->pitch};
    Point end = {bend.x + run * housing->pitch, bend.y};
    paint_line(&housing->brush, start, bend, width, COPPER_UNDER_MASK);
    paint_line(&housing->brush, bend, end, width, COPPER_UNDER_MASK);
    via(housing, end);
}

static void paint_tracks(const Housing *housing)
{
    const Box *bezel = &housing->bezel;
    for (int i = 0; i < 4; i++) {
        float step = (float)i, rise = 3.9F - 0.85F * step, shift = 2.2F * step * housing->pitch;
        float top = bezel->y, bottom = bezel->y + bezel->height;
        track(housing, (Point){bezel->x + 0.62F * bezel->width + shift, top}, -rise, 26 - 5 * step);
        track(housing, (Point){bezel->x + 0.30F * bezel->width - shift, bottom}, rise,
              5 * step - 22);
        track(housing, (Point){bezel->x + 0.56F * bezel->width + shift, bottom}, rise,
              32 - 6 * step);
    }
}

static void paint_connectors(const Housing *housing)
{
    const Box *board = &housing->board;
    float pitch = housing->pitch;
    for (int i = 0; i < PINS; i++) {
        Point pin = {board->x + (10 + 3.4F * (float)i) * pitch, board->y + 2.3F * pitch};
        paint_line(&housing->brush, pin, (Point){pin.x, housing->bezel.y}, 0.4F * pitch,
                   COPPER_UNDER_MASK);
        plated_hole(housing, pin, 1.15F, 0.52F);
    }
    Point pin_one[3] = {{board->x + 7 * pitch, board->y + 1.6F * pitch},
                        {board->x + 7 * pitch, board->y + 3 * pitch},
                        {board->x + 8.1F * pitch, board->y + 2.3F * pitch}};
    paint_triangle(&housing->brush, pin_one, SILKSCREEN);

    /* The backlight's two soldered tabs. */
    for (int side = -1; side <= 1; side += 2) {
        Box tab = {board->x + board->width - 6 * pitch,
                   board->y + board->height / 2 + (3.4F * (float)side - 1) * pitch, 4.4F * pitch,
                   2 * pitch, pitch};
        shadow(housing, tab, 0.25F, 0.6F, 0.6F);
        paint_box(&housing->brush, tab, 0xFFE6EAEC, 0xFF6C7478);
    }
}

static void paint_board(const Housing *housing)
{
    const Box *board = &housing->board;
    shadow(housing, *board, 0.4F, 2, 0.7F);
    paint_box(&housing->brush, *board, 0xFF5E9468, 0xFF0C3A22);
    paint_box(&housing->brush, box_grown(*board, -0.18F * housing->pitch), 0xFF14623A, 0xFF0D4C2C);
    paint_tracks(housing);
    paint_sheen(housing, *board, 0x24B4FFD0);
    paint_connectors(housing);
    float inset = 2.9F * housing->pitch;
    for (int corner = 0; corner < 4; corner++) {
        Point centre = {board->x + (corner & 1 ? board->width - inset : inset),
                        board->y + (corner & 2 ? board->height - inset : inset)};
        plated_hole(housing, centre, 2.05F, 1.25F);
    }
}

/* A channel that is pressed into the metal to stiffen it. */
static void groove(const Housing *housing, float middle)
{
    float height = 1.1F * housing->pitch, margin = 5 * housing->pitch;
    Box box = {housing->opening.x + margin, middle - height / 2,
               housing->opening.width - 2 * margin, height, height / 2};
    paint_box(&housing->brush, box_grown(box, 0.15F * housing->pitch), 0x90000000, 0x38FFFFFF);
    paint_box(&housing->brush, box, 0xFF08080A, 0xFF202226);
}

/* Fine streaks along the metal. */
static void paint_finish(const Housing *housing, Box face)
{
    uint32_t noise = 1;
    for (int row = 1; row < (int)face.height - 1; row++) {
        noise = noise * 1664525 + 1013904223;
        Box streak = {face.x + face.radius / 2, (float)((int)face.y + row),
                      face.width - face.radius, 1};
        flat(housing, streak, color_faded(WHITE, (float)(noise >> 30) * 0.0045F));
    }
    paint_sheen(housing, face, 0x20FFFFFF);
}

static void paint_bezel(const Housing *housing)
{
    const Box *bezel = &housing->bezel, *opening = &housing->opening;
    shadow(housing, box_grown(*bezel, 0.2F * housing->pitch), 0.8F, 2.4F, 0.75F);
    flat(housing, *bezel, 0xFF050506);
    paint_box(&housing->brush, box_grown(*bezel, -0.15F * housing->pitch), 0xFF62666E, 0xFF0E0F11);
    Box face = box_grown(*bezel, -0.5F * housing->pitch);
    face.blur = 0.45F * housing->pitch;
    paint_box(&housing->brush, face, 0xFF25272B, 0xFF141517);
    paint_finish(housing, face);
    groove(housing, (bezel->y + opening->y) / 2);
    groove(housing, (bezel->y + bezel->height + opening->y + opening->height) / 2);
    paint_box(&housing->brush, box_grown(*opening, 0.55F * housing->pitch), 0xFF0A0A0B, 0xFF44474D);
    flat(housing, box_grown(*opening, 0.3F * housing->pitch), 0xFF040404);
}

Image housing_picture(const Geometry *geometry)
{
    Image image = image_new(geometry->width, geometry->height, LOOK_BACKDROP);
    float pitch = (float)geometry->pitch_x;
    Housing housing = {
        .brush = {&image, {0, 0, image.width, image.height}},
        .pitch = pitch,
        .board = box_of(geometry->board, 1.2F * pitch),
        .bezel = box_of(geometry->bezel, 1.3F * pitch),
        .opening = box_of(geometry->opening, 0.6F * pitch),
    };
    paint_board(&housing);
    paint_bezel(&housing);
    return image;
}

Rect housing_paint_leds(Image *image, const Image *bare, const Geometry *geometry,
                        const LedColor *colors)
{
    static const uint32_t lights[] = {[LED_OFF] = 0xFF6A706A,
                                      [LED_GREEN] = 0xFF38F048,
                                      [LED_RED] = 0xFFFF3020,
                                      [LED_YELLOW] = 0xFFFFC020};
    Rect painted = {0};
    int pitch = geometry->pitch_x;
    for (int i = 0; i < geometry->leds; i++) {
        Rect led = geometry_led(geometry, i);
        Housing housing = {{image, rect_inset(led, -3 * pitch, -3 * pitch)}, (float)pitch};
        Box lens = box_of(led, (float)led.width / 2), halo = box_grown(lens, housing.pitch);
        uint32_t light = lights[colors[i]];
        halo.blur = 3.5F * housing.pitch;
        paint_image(&housing.brush, bare, 0, 0);
        flat(&housing, halo, color_faded(colors[i] == LED_OFF ? BLACK : light, 0.5F));
        paint_box(&housing.brush, lens, color_between(light, WHITE, 0.3F),
                  color_between(light, BLACK, 0.25F));
        Box glint = disc(&housing,
                         (Point){lens.x + 0.38F * lens.width, lens.y + 0.28F * lens.height}, 0.7F);
        glint.blur = housing.pitch;
        flat(&housing, glint, color_faded(WHITE, 0.7F));
        painted = rect_around(painted, housing.brush.clip);
    }
    return painted;
}
