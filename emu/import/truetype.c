/* Outline fonts through SDL2_ttf, hinted for two colours. A point size says little about how many
 * rows the dots will cover, so the size is searched for. */
#include "emu/import/font_readers.h"

#include <SDL_ttf.h>
#include <string.h>

/* Past this a size cannot fit, and drawing it would only waste time and memory. */
enum { REACH = 4 * MAX_SIDE };

typedef enum { FITS, TOO_LARGE, DAMAGED } Fit;

bool is_truetype(const uint8_t *bytes, size_t length)
{
    static const char tags[][4] = {"\0\1\0\0", "OTTO", "true", "ttcf"};
    for (size_t i = 0; length >= 4 && i < COUNT_OF(tags); i++)
        if (memcmp(bytes, tags[i], 4) == 0)
            return true;
    return false;
}

/* 0 if the font lacks it. Symbol fonts keep their characters at F000 and up. */
static uint32_t find_character(TTF_Font *font, int32_t wanted)
{
    if (wanted < ' ' || (wanted >= 0x7F && wanted < 0xA0))
        return 0;
    uint32_t character = (uint32_t)wanted;
    if (TTF_GlyphIsProvided32(font, character))
        return character;
    bool symbols = character < CODES && !TTF_GlyphIsProvided32(font, 'A');
    return symbols && TTF_GlyphIsProvided32(font, 0xF000 + character) ? 0xF000 + character : 0;
}

static Dots draw(TTF_Font *font, uint32_t character)
{
    SDL_Surface *surface = TTF_RenderGlyph32_Solid(font, character, (SDL_Color){0, 0, 0, 255});
    if (!surface) /* as for any character of no width */
        return dots_new(0, 0);
    Dots dots = dots_new(surface->w, surface->h);
    for (int y = 0; y < dots.height; y++)
        for (int x = 0; x < dots.width; x++)
            *dot_at(&dots, x, y) = ((const uint8_t *)surface->pixels)[y * surface->pitch + x];
    SDL_FreeSurface(surface);
    return dots;
}

static Fit draw_all(TTF_Font *font, int size, const CodeMap *map, int height, Typeface *face)
{
    typeface_free(face);
    if (TTF_SetFontSize(font, size) != 0)
        return DAMAGED;
    int ascent = TTF_FontAscent(font);
    if (abs(ascent) > REACH || abs(TTF_FontHeight(font)) > REACH)
        return TOO_LARGE;
    for (int code = 0; code < CODES; code++) {
        uint32_t character = find_character(font, map->characters[code]);
        int left, right, low, high, advance;
        if (!character)
            continue;
        if (TTF_GlyphMetrics32(font, character, &left, &right, &low, &high, &advance) != 0)
            return DAMAGED;
        if (abs(left) > REACH || abs(right) > REACH || abs(low) > REACH || abs(high) > REACH ||
            abs(advance) > REACH)
            return TOO_LARGE;
        /* SDL2_ttf enlarges its picture for a glyph that reaches left of the pen or over the top.
         */
        typeface_add(face, code,
                     (Glyph){draw(font, character), left < 0 ? left : 0,
                             high > ascent ? -high : -ascent, advance});
        if (face->bottom - face->top > height)
            return TOO_LARGE;
    }
    return FITS;
}

/* Digits or small letters alone need up to twice the size of their height. */
static bool draw_largest(TTF_Font *font, const CodeMap *map, int height, Typeface *face,
                         Error *error)
{
    int fits = 0, too_large = 2 * height + 1;
    while (too_large - fits > 1) {
        int size = (fits + too_large) / 2;
        Fit fit = draw_all(font, size, map, height, face);
        if (fit == DAMAGED)
            return FAIL(error, "it is a damaged font (%s)", TTF_GetError());
        *(fit == FITS ? &fits : &too_large) = size;
    }
    if (!fits || draw_all(font, fits, map, height, face) != FITS)
        return FAIL(error, "its characters do not fit in %d rows at any size; raise --height",
                    height);
    face->top = face->bottom - height;
    return true;
}

bool read_truetype(const uint8_t *bytes, size_t length, const CodeMap *map, int height,
                   Typeface *face, Error *error)
{
    if (TTF_Init() != 0)
        return FAIL(error, "SDL2_ttf does not start (%s)", TTF_GetError());
    TTF_Font *font = TTF_OpenFontRW(SDL_RWFromConstMem(bytes, (int)length), 1, height);
    bool ok = font || FAIL(error, "it is a damaged font (%s)", TTF_GetError());
    if (ok) {
        TTF_SetFontHinting(font, TTF_HINTING_MONO);
        ok = draw_largest(font, map, height, face, error);
        TTF_CloseFont(font);
    }
    TTF_Quit();
    return ok;
}
