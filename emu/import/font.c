#include "emu/import/font_readers.h"

#include "emu/import/native.h"
#include "emu/support/files.h"
#include "emu/support/little_endian.h"

#include <iconv.h>

static bool translate_codes(const char *encoding, CodeMap *map, Error *error)
{
    iconv_t converter = iconv_open("UTF-32LE", encoding);
    if ((intptr_t)converter == -1)
        return FAIL(error, "there is no encoding '%s'; iconv -l lists them", encoding);
    for (int code = 0; code < CODES; code++) {
        uint8_t byte = (uint8_t)code, unicode[4];
        char *in = (char *)&byte, *out = (char *)unicode;
        size_t in_left = 1, out_left = sizeof unicode;
        iconv(converter, &in, &in_left, &out, &out_left);
        /* Some encodings hold a letter back in case an accent follows. */
        iconv(converter, NULL, NULL, &out, &out_left);
        if (map->characters[code] != UNWANTED)
            map->characters[code] = out_left ? UNWANTED : (int32_t)read_le32(unicode);
    }
    iconv_close(converter);
    return true;
}

static bool make_map(const FontOptions *options, int first, int last, CodeMap *map, Error *error)
{
    if (options->has_range) {
        first = options->first;
        last = options->last;
    }
    for (int code = 0; code < CODES; code++)
        map->characters[code] = code >= first && code <= last ? code : UNWANTED;
    return !options->encoding || translate_codes(options->encoding, map, error);
}

static void read_native(const uint8_t *bytes, size_t length, const CodeMap *map, Typeface *face)
{
    Font font;
    font_open(&font, bytes, length);
    face->bottom = font.height;
    face->nominal_width = font.nominal_width;
    for (int code = 0; code < CODES; code++) {
        Shape shape;
        if (map->characters[code] != UNWANTED && font_glyph(&font, code, &shape))
            typeface_add(face, code, (Glyph){dots_from_shape(&shape), 0, 0, shape.width});
    }
}

static bool read_text_font(const uint8_t *bytes, size_t length, const CodeMap *map, Typeface *face,
                           Error *error)
{
    Buffer text = {0};
    buffer_append(&text, bytes, length);
    bool decoded = decode_text(&text, error);
    bool ok = is_bdf(buffer_text(&text))
                  ? decoded && read_bdf((char *)text.data, map, face, error)
                  : FAIL(error, "it is not a font in TrueType, OpenType, BDF, .mgf or the module's "
                                "own format");
    buffer_free(&text);
    return ok;
}

static bool read_font(const uint8_t *bytes, size_t length, const FontOptions *options,
                      Typeface *face, Error *error)
{
    if (!length)
        return FAIL(error, "it is empty");
    CodeMap map;
    bool scalable = is_truetype(bytes, length), ascii = scalable && !options->encoding;
    if (!make_map(options, scalable ? ' ' : 0, ascii ? '~' : CODES - 1, &map, error))
        return false;
    if (scalable)
        return read_truetype(bytes, length, &map,
                             options->height ? options->height : DEFAULT_FONT_HEIGHT, face, error);
    bool native = is_native_font(bytes, length), mgf = is_mgf(bytes, length);
    if ((native || mgf) && options->encoding)
        return FAIL(error, "its characters have only codes, so --encoding cannot pick them");
    if (native) {
        read_native(bytes, length, &map, face);
        return true;
    }
    if (mgf)
        return read_mgf(bytes, &map, options, face, error);
    if (has_placeholder(bytes, length))
        return FAIL(error, "it starts as a file of the module's, but it is a bitmap, or a font "
                           "that is cut short or damaged");
    return read_text_font(bytes, length, &map, face, error);
}

bool import_font(const uint8_t *bytes, size_t length, const FontOptions *options, Buffer *file,
                 Error *error)
{
    Typeface face = {0};
    bool ok = read_font(bytes, length, options, &face, error);
    int height = face.bottom - face.top;
    if (ok && options->height && options->height != height)
        ok = FAIL(error, "it is drawn %d dots high and cannot be scaled; leave out --height",
                  height);
    if (ok && !options->has_range && is_native_font(bytes, length))
        buffer_append(file, bytes, length);
    else
        ok = ok && typeface_encode(&face, file, error);
    typeface_free(&face);
    return ok;
}
