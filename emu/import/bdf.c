/* Adobe's Glyph Bitmap Distribution Format: lines of a keyword and numbers, and rows of dots in
 * hex. Its y runs upwards from the baseline. */
#include "emu/import/font_readers.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\f\v"

enum { MAX_DISTANCE = 4096, NOT_GIVEN = INT32_MIN };

typedef struct {
    int width, height, x, y;
} Box;

typedef struct {
    char *rest;
    int line;
    const char *keyword, *values; /* of the current line */
    Error *error;
    Box box;     /* for characters that give none, and for the rows if there is no ascent */
    int advance; /* likewise */
    int ascent, descent;
} Reader;

bool is_bdf(const char *text)
{
    for (;; text += strcspn(text, "\n")) {
        text += strspn(text, BLANKS "\n");
        if (strncasecmp(text, "COMMENT", strlen("COMMENT")) != 0)
            return strncasecmp(text, "STARTFONT", strlen("STARTFONT")) == 0;
    }
}

static bool at(const Reader *reader, const char *keyword)
{
    return strcasecmp(reader->keyword, keyword) == 0;
}

static bool next_line(Reader *reader)
{
    while (reader->rest) {
        char *line = strsep(&reader->rest, "\n");
        reader->line++;
        line += strspn(line, BLANKS);
        reader->keyword = strsep(&line, BLANKS);
        reader->values = line ? line : "";
        if (reader->keyword[0] && !at(reader, "COMMENT"))
            return true;
    }
    return FAIL(reader->error, "it is cut short: it ends before ENDFONT");
}

static bool read_numbers(Reader *reader, int count, int limit, int *numbers)
{
    const char *text = reader->values;
    for (int i = 0; i < count; i++) {
        char *end = NULL;
        long number = strtol(text, &end, 10);
        if (end == text || (*end && !strchr(BLANKS, *end)) || number < -limit || number > limit)
            return FAIL(reader->error, "line %d: %s needs %d whole number%s of at most %d",
                        reader->line, reader->keyword, count, count == 1 ? "" : "s", limit);
        numbers[i] = (int)number;
        text = end;
    }
    return true;
}

static bool read_distance(Reader *reader, int *distance)
{
    return read_numbers(reader, 1, MAX_DISTANCE, distance);
}

static bool read_box(Reader *reader, Box *box)
{
    int numbers[4];
    if (!read_numbers(reader, 4, MAX_DISTANCE, numbers))
        return false;
    *box = (Box){numbers[0], numbers[1], numbers[2], numbers[3]};
    return (box->width >= 0 && box->height >= 0) ||
           FAIL(reader->error, "line %d: %s has a negative size", reader->line, reader->keyword);
}

static bool read_rows(Reader *reader, Dots *dots)
{
    int digits = (dots->width + 3) / 4;
    for (int y = 0; dots->width && y < dots->height; y++) {
        if (!next_line(reader))
            return false;
        const char *row = reader->keyword;
        size_t length = strspn(row, "0123456789abcdefABCDEF");
        if (row[length] || length < (size_t)digits)
            return FAIL(reader->error, "line %d: expected row %d of %d, %d dots in hex",
                        reader->line, y + 1, dots->height, dots->width);
        for (int x = 0; x < dots->width; x++) {
            int digit = tolower(row[x / 4]);
            *dot_at(dots, x, y) = (isdigit(digit) ? digit - '0' : digit - 'a' + 10) & 8 >> x % 4;
        }
    }
    if (!dots->width)
        return true;
    return next_line(reader) &&
           (at(reader, "ENDCHAR") ||
            FAIL(reader->error, "line %d: expected ENDCHAR after the %d rows that BBX gives",
                 reader->line, dots->height));
}

static int find_code(const CodeMap *map, int character)
{
    for (int code = 0; character >= 0 && code < CODES; code++)
        if (map->characters[code] == character)
            return code;
    return UNWANTED;
}

static bool read_character(Reader *reader, const CodeMap *map, Typeface *face)
{
    int character = UNWANTED, advance = reader->advance;
    Box box = reader->box;
    do {
        if (!next_line(reader) ||
            (at(reader, "ENCODING") && !read_numbers(reader, 1, INT32_MAX, &character)) ||
            (at(reader, "DWIDTH") && !read_distance(reader, &advance)) ||
            (at(reader, "BBX") && !read_box(reader, &box)))
            return false;
        if (at(reader, "STARTCHAR") || at(reader, "ENDFONT") ||
            (at(reader, "ENDCHAR") && box.width && box.height))
            return FAIL(reader->error, "line %d: the character has no BITMAP", reader->line);
    } while (!at(reader, "BITMAP") && !at(reader, "ENDCHAR"));

    int code = find_code(map, character);
    if (code == UNWANTED)
        return true;
    if (box.width > MAX_SIDE || box.height > MAX_SIDE)
        return FAIL(reader->error, "line %d: the character is %dx%d dots, and the limit is %dx%d",
                    reader->line, box.width, box.height, MAX_SIDE, MAX_SIDE);
    Glyph glyph = {dots_new(box.width, box.height), box.x, -box.y - box.height,
                   advance == NOT_GIVEN ? box.x + box.width : advance};
    bool ok = at(reader, "ENDCHAR") || read_rows(reader, &glyph.dots);
    typeface_add(face, code, glyph);
    return ok;
}

/* The font keeps the height that it declares, and grows only where a character would be cut. */
static void add_declared_rows(const Reader *reader, Typeface *face)
{
    int top = reader->ascent == NOT_GIVEN ? -reader->box.y - reader->box.height : -reader->ascent;
    int bottom = reader->descent == NOT_GIVEN ? -reader->box.y : reader->descent;
    bool blank = face->top == face->bottom;
    if (top >= bottom)
        return;
    if (blank || top < face->top)
        face->top = top;
    if (blank || bottom > face->bottom)
        face->bottom = bottom;
}

bool read_bdf(char *text, const CodeMap *map, Typeface *face, Error *error)
{
    Reader reader = {.rest = text,
                     .error = error,
                     .advance = NOT_GIVEN,
                     .ascent = NOT_GIVEN,
                     .descent = NOT_GIVEN};
    do {
        if (!next_line(&reader) ||
            (at(&reader, "FONTBOUNDINGBOX") && !read_box(&reader, &reader.box)) ||
            (at(&reader, "FONT_ASCENT") && !read_distance(&reader, &reader.ascent)) ||
            (at(&reader, "FONT_DESCENT") && !read_distance(&reader, &reader.descent)) ||
            (at(&reader, "DWIDTH") && !read_distance(&reader, &reader.advance)) ||
            (at(&reader, "STARTCHAR") && !read_character(&reader, map, face)))
            return false;
    } while (!at(&reader, "ENDFONT"));
    add_declared_rows(&reader, face);
    return true;
}
