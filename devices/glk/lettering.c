/* Reading the glass as text. Every glyph that is drawn is remembered, and counts for as long as
 * its dots are still there and no later glyph has taken its place. */
#include "devices/glk/internal.h"
#include "devices/support/utf8.h"

#include <stdlib.h>
#include <string.h>

/* What a column of the glass has in the letter's rows, moved up to start at bit 0. */
static uint64_t dots_under(const Letter *letter, uint64_t column)
{
    uint64_t dots = letter->y >= 0 ? column >> letter->y : column << -letter->y;
    return letter->height < 64 ? dots & ((UINT64_C(1) << letter->height) - 1) : dots;
}

uint32_t lettering_fingerprint(const Letter *letter, const Frame *frame)
{
    const uint64_t *columns = frame->columns + letter->x;
    if (glyph_is_small(letter->width, letter->height)) {
        uint64_t word = 0;
        for (int x = 0; x < letter->inked; x++)
            word |= dots_under(letter, columns[x]) << x * letter->height;
        return fingerprint_add(0, word);
    }
    uint32_t fingerprint = 0;
    for (int x = 0; x < letter->inked; x++)
        fingerprint = fingerprint_add(fingerprint, dots_under(letter, columns[x]));
    return fingerprint;
}

static bool is_whole(const Letter *letter, const Frame *frame, const Frame *taken)
{
    if (!letter->inked) {
        for (int x = letter->x; x < letter->x + letter->width && x < frame->width; x++)
            if (dots_under(letter, frame->columns[x] | taken->columns[x]))
                return false;
        return true;
    }
    for (int x = letter->x; x < letter->x + letter->inked; x++)
        if (dots_under(letter, frame->columns[x] & taken->columns[x]))
            return false;
    return lettering_fingerprint(letter, frame) == letter->fingerprint;
}

static Rect box_of(const Letter *letter)
{
    return (Rect){letter->x, letter->y, letter->width, letter->height};
}

/* Keeps the newest `most` of the letters that are whole. */
static void weed(Lettering *lettering, const Frame *frame, int most)
{
    Frame taken = {frame->width, frame->height};
    Letter *letters = lettering->letters;
    int end = lettering->count, kept = 0;
    for (int i = end - 1; i >= 0 && kept < most; i--) {
        if (is_whole(&letters[i], frame, &taken)) {
            frame_fill(&taken, box_of(&letters[i]), true);
            letters[end - ++kept] = letters[i];
        }
    }
    memmove(letters, letters + end - kept, (size_t)kept * sizeof *letters);
    lettering->count = kept;
}

void lettering_make_room(Glk *glk)
{
    weed(&glk->lettering, &glk->frame, LETTERS_MAX * 3 / 4);
}

void lettering_scroll(Lettering *lettering, int rows)
{
    int kept = 0;
    for (int i = 0; i < lettering->count; i++) {
        Letter letter = lettering->letters[i];
        int y = letter.y - rows;
        if (y + letter.height > 0 && y > -FRAME_MAX_HEIGHT) {
            letter.y = (int8_t)y;
            lettering->letters[kept++] = letter;
        }
    }
    lettering->count = kept;
}

/* An uploaded font says nothing of what its glyphs mean, so they are read as Latin-1. */
static uint32_t reading_of(const Letter *letter)
{
    if (!letter->inked)
        return ' ';
    if (letter->factory_font)
        return glk_font_1_unicode[letter->code];
    return (letter->code > ' ' && letter->code < 127) || letter->code > 160 ? letter->code
                                                                            : REPLACEMENT_CHARACTER;
}

static int by_reading_order(const void *left, const void *right)
{
    const Letter *a = left, *b = right;
    return a->y != b->y ? a->y - b->y : a->x - b->x;
}

static size_t write_line(const Letter *first, const Letter *end, char *text)
{
    while (first < end && !first->inked)
        first++;
    while (first < end && !end[-1].inked)
        end--;
    size_t length = 0;
    for (const Letter *letter = first; letter < end; letter++) {
        if (letter > first) {
            const Letter *before = letter - 1;
            int gap = letter->x - before->x - before->width - before->x_space;
            for (int cells = gap / (before->widest + before->x_space); cells > 0; cells--)
                text[length++] = ' ';
        }
        length += utf8_encode(reading_of(letter), text + length);
    }
    if (length)
        text[length++] = '\n';
    return length;
}

size_t lettering_text(const Device *device, char text[SCREEN_TEXT_MAX])
{
    Lettering whole = device->glk.lettering;
    weed(&whole, &device->glk.frame, device->powered ? LETTERS_MAX : 0);
    qsort(whole.letters, (size_t)whole.count, sizeof(Letter), by_reading_order);
    _Static_assert(2 * FRAME_MAX_HEIGHT * (FRAME_MAX_WIDTH + 1) + 3 * LETTERS_MAX < SCREEN_TEXT_MAX,
                   "every line full of spaces, and every letter, must fit");
    size_t length = 0;
    for (int first = 0, end = 0; first < whole.count; first = end) {
        while (end < whole.count && whole.letters[end].y == whole.letters[first].y)
            end++;
        length += write_line(whole.letters + first, whole.letters + end, text + length);
    }
    return length;
}

bool lettering_cell(const Device *device, int x, int y, Cell *cell)
{
    const Metrics *metrics = &device->glk.font.metrics;
    Lettering whole = device->glk.lettering;
    weed(&whole, &device->glk.frame, LETTERS_MAX);
    for (int i = whole.count - 1; i >= 0; i--) {
        const Letter *letter = &whole.letters[i];
        if (rect_holds(box_of(letter), x, y)) {
            *cell = (Cell){box_of(letter),
                           (letter->x - metrics->left) / (letter->widest + letter->x_space),
                           (letter->y - metrics->top) / (letter->height + metrics->y_space),
                           letter->code, reading_of(letter)};
            return true;
        }
    }
    return false;
}
