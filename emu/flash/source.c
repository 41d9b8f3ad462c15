/* Reads a source and hands it to the importer for its kind of file. */
#include "emu/flash/source.h"

#include "emu/support/files.h"
#include "emu/support/values.h"

#define SCRIPT_LIMIT (4 * MIB) /* a full flash, with every byte escaped, in UTF-32 */

bool parse_file_type(const char *text, FileType *type, Error *error)
{
    int index;
    if (!parse_choice("the kind of file", text, FILE_KINDS, &index, error))
        return false;
    *type = (FileType)index;
    return true;
}

bool parse_file_id(const char *text, FileType type, const Model *model, int *id, Error *error)
{
    const FileSystem *files = model_file_system(model);
    if ((int)type >= files->types)
        return FAIL(error, "firmware %s stores only fonts and bitmaps; %s files need firmware 8",
                    model->version, file_type_name(type));
    return parse_number("REF", text, 0, files->last_id, id, error);
}

bool source_read(Source *source, Error *error)
{
    size_t limit = source->type == FILE_SCRIPT ? SCRIPT_LIMIT : SOURCE_LIMIT;
    return read_file(source->path, limit, &source->bytes, error);
}

/* A script is text in the escaped notation, unless its name says that it is the bytes themselves.
 */
static bool import_script(Source *source, Error *error)
{
    if (!source->bytes.length)
        return FAIL(error, "it is empty");
    if (has_extension(source->path, ".bin")) {
        buffer_append(&source->file, source->bytes.data, source->bytes.length);
        return true;
    }
    Buffer text = {0};
    buffer_append(&text, source->bytes.data, source->bytes.length);
    bool ok = decode_text(&text, error) &&
              parse_escaped(buffer_text(&text), text.length, &source->file, error);
    buffer_free(&text);
    return ok;
}

bool source_convert(Source *source, const SourceOptions *options, const Model *model, Error *error)
{
    FontOptions font = options->font;
    BitmapOptions bitmap = options->bitmap;
    font.note = bitmap.note = &source->note;
    font.order = bitmap.order = model_file_system(model)->order;
    find_glyphs_beside(source->path, &font);
    if (options->fit) {
        bitmap.fit_width = model->glass.width;
        bitmap.fit_height = model->glass.height;
    }
    source->note.message[0] = 0;
    buffer_truncate(&source->file, 0);

    const uint8_t *bytes = source->bytes.data;
    size_t length = source->bytes.length;
    bool ok = source->type == FILE_SCRIPT ? import_script(source, error)
              : source->type == FILE_FONT
                  ? import_font(bytes, length, &font, &source->file, error)
                  : import_picture(source->type, bytes, length, &bitmap, &source->file, error);
    return ok || FAIL(error, "%s: %s", source->path, error->message);
}

void source_print_note(const Source *source)
{
    if (source->note.message[0])
        complain("note: %s: %s", source->path, source->note.message);
}

StoredFile source_as_file(const Source *source, int id, const Model *model)
{
    return (StoredFile){source->type, id, model_file_system(model)->order, source->file.data,
                        source->file.length};
}

bool source_too_large(const Source *source, size_t room, const Model *model, Error *error)
{
    size_t size = source->file.length;
    return FAIL(error, "%s is too large: it takes %zu bytes and there is room for %zu; %s%s",
                source->path, size, room,
                size <= model_file_system(model)->largest_file ? "remove a file, or " : "",
                source->type == FILE_FONT     ? "use a smaller --height or --range"
                : source->type == FILE_SCRIPT ? "shorten it"
                                              : "use a smaller picture");
}

void source_free(Source *source)
{
    buffer_free(&source->bytes);
    buffer_free(&source->file);
}
