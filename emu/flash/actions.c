#include "emu/flash/actions.h"

#include "emu/flash/listing.h"
#include "emu/flash/specimen.h"
#include "emu/support/files.h"
#include "emu/support/values.h"

#include <string.h>
#include <sys/stat.h>

static bool run_list(Workbench *bench, const Action *action, Error *error)
{
    (void)action, (void)error;
    list_storage(&bench->device, &bench->report);
    return true;
}

static bool run_add(Workbench *bench, const Action *action, Error *error)
{
    GlkStore *store = &bench->device.glk.store;
    Buffer file = {0};
    StoredFile old;
    bool replaces = store_find(store, action->type, action->ref, &old);
    bool ok = source_import(&bench->source, &bench->device.config.model->glass, action->type,
                            action->path, &file, error) &&
              (store_put(store, action->type, action->ref, file.data, file.length) ||
               source_too_large(action->type, action->path, file.length,
                                store_room_for(store, action->type, action->ref), error));
    if (ok) {
        buffer_printf(&bench->report, "%s %s %d: ", replaces ? "replaced" : "added",
                      file_type_name(action->type), action->ref);
        describe_file(action->type, file.data, file.length, &bench->report);
        buffer_printf(&bench->report, ", %zu bytes; %zu bytes free\n", file.length,
                      store_free(store));
    }
    buffer_free(&file);
    return ok;
}

static bool find(const Workbench *bench, const Action *action, StoredFile *file, Error *error)
{
    return store_find(&bench->device.glk.store, action->type, action->ref, file) ||
           FAIL(error, "%s holds no %s %d; the action list shows what it holds", bench->path,
                file_type_name(action->type), action->ref);
}

static bool run_remove(Workbench *bench, const Action *action, Error *error)
{
    GlkStore *store = &bench->device.glk.store;
    StoredFile file;
    if (!find(bench, action, &file, error))
        return false;
    store_erase(store, action->type, action->ref);
    bool current = action->type == FILE_FONT && action->ref == bench->device.glk.font.id;
    buffer_printf(&bench->report, "removed %s %d%s; %zu bytes free\n", file_type_name(action->type),
                  action->ref,
                  current ? ", the current font, without which text draws nothing" : "",
                  store_free(store));
    return true;
}

static bool export_png(const StoredFile *file, const char *path, Error *error)
{
    Image image;
    if (!(file->type == FILE_FONT ? font_specimen : bitmap_picture)(file, &image, error))
        return false;
    Buffer png = {0};
    image_encode_png(&image, &png);
    bool ok = write_file(path, png.data, png.length, error);
    buffer_free(&png);
    image_free(&image);
    return ok;
}

static bool check_destination(const char *flash_path, const char *path, Error *error)
{
    static const char *const misleading[] = {".bmp", ".pbm", ".pgm", ".ppm", ".gif",
                                             ".jpg", ".bdf", ".ttf", ".otf", ".mgf"};
    for (size_t i = 0; i < COUNT_OF(misleading); i++)
        if (has_extension(path, misleading[i]))
            return FAIL(error,
                        "export cannot write %s; name a .png, or a .bin for the module's format",
                        misleading[i]);
    struct stat flash, destination;
    if (stat(flash_path, &flash) == 0 && stat(path, &destination) == 0 &&
        flash.st_dev == destination.st_dev && flash.st_ino == destination.st_ino)
        return FAIL(error, "%s is the flash file itself; export to another name", path);
    return true;
}

static bool run_export(Workbench *bench, const Action *action, Error *error)
{
    StoredFile file;
    if (!find(bench, action, &file, error) || !check_destination(bench->path, action->path, error))
        return false;
    return has_extension(action->path, ".png")
               ? export_png(&file, action->path, error)
               : write_file(action->path, file.data, file.size, error);
}

typedef struct {
    const char *name, *operands;
    Action start; /* unless it imports, the first operand gives its type */
    int count;    /* of operands */
} ActionRow;

static const ActionRow rows[] = {
    {"list", "", {run_list}, 0},
    {"add-font", "REF SOURCE", {run_add, .changes = true, .imports = true, FILE_FONT}, 2},
    {"add-bitmap", "REF SOURCE", {run_add, .changes = true, .imports = true, FILE_BITMAP}, 2},
    {"remove", "font|bitmap REF", {run_remove, .changes = true}, 2},
    {"export", "font|bitmap REF FILE", {run_export}, 3},
};

static const ActionRow *find_row(const char *name, Error *error)
{
    Suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (strcasecmp(name, rows[i].name) == 0)
            return &rows[i];
        suggestion_consider(&suggestion, rows[i].name);
    }
    if (suggestion.best)
        error_format(error, "unknown action '%s'; did you mean %s?", name, suggestion.best);
    else
        error_format(error, "unknown action '%s'; use list, add-font, add-bitmap, remove or export",
                     name);
    return NULL;
}

bool action_parse(char ***words, const Model *model, Action *action, Error *error)
{
    const ActionRow *row = find_row(*(*words)++, error);
    if (!row)
        return false;
    *action = row->start;
    if (row->count == 0)
        return true;
    if (!model->has_files)
        return FAIL(error, "the %s stores no fonts or bitmaps; its only action is list",
                    model->name);
    char **word = *words;
    for (int i = 0; i < row->count; i++)
        if (!*(*words)++)
            return FAIL(error, "%s needs more: %s %s", row->name, row->name, row->operands);
    if ((!action->imports && !parse_file_type(*word++, &action->type, error)) ||
        !parse_file_ref(*word++, &action->ref, error))
        return false;
    action->path = word < *words ? *word : NULL;
    return true;
}
