/* Flash files and recordings hold the settings and the entries as they are here, so the layout may
 * change only with STORAGE_VERSION.
 *
 *     settings:  font contrast brightness speed i2c-address serial-is-set serial serial
 *     entry:     type ref size-low size-high left top x-space y-space scroll-row  file...
 */
#include "devices/glk/store.h"

#include "devices/glk/internal.h"

#include <string.h>

enum { METRICS_AT = 4 };

_Static_assert(sizeof(GlkSettings) == 8 && sizeof(Metrics) == 5, "the layout is a stored format");

static const Metrics factory_metrics = {0, 0, 0, 1, 32}, new_font_metrics = {0, 0, 1, 1, 32};

const char *file_type_name(FileType type)
{
    return type == FILE_FONT ? "font" : "bitmap";
}

void store_purge(GlkStore *store)
{
    GlkSettings *settings = &store->settings;
    settings->font = 1;
    settings->contrast = 128;
    settings->brightness = 255;
    settings->speed = DEFAULT_SPEED_CODE;
    settings->i2c_address = DEFAULT_I2C_ADDRESS;
    store->space_used = store->length = 0;
}

void store_factory_reset(GlkStore *store)
{
    store->settings = (GlkSettings){.serial = {0xFF, 0xFF}};
    store_purge(store);
    store_put(store, FILE_FONT, 1, glk_font_1, glk_font_1_size);
    store_set_metrics(store, 1, factory_metrics);
}

static GlkFile read_entry(const uint8_t *entry)
{
    GlkFile file = {.type = (FileType)entry[0],
                    .ref = entry[1],
                    .size = (size_t)(entry[2] | entry[3] << 8),
                    .data = entry + GLK_ENTRY_SIZE};
    memcpy(&file.metrics, entry + METRICS_AT, sizeof file.metrics);
    return file;
}

bool store_next(const GlkStore *store, size_t *position, GlkFile *file)
{
    if (*position >= store->length)
        return false;
    *file = read_entry(store->entries + *position);
    *position += GLK_ENTRY_SIZE + file->size;
    return true;
}

bool store_find(const GlkStore *store, FileType type, uint8_t ref, GlkFile *file)
{
    for (size_t position = 0; store_next(store, &position, file);)
        if (file->type == type && file->ref == ref)
            return true;
    return false;
}

static size_t entry_position(const GlkStore *store, const GlkFile *file)
{
    return (size_t)(file->data - store->entries) - GLK_ENTRY_SIZE;
}

size_t store_free(const GlkStore *store)
{
    return (size_t)(GLK_FILE_SPACE - store->space_used);
}

size_t store_room_for(const GlkStore *store, FileType type, uint8_t ref)
{
    GlkFile old;
    return store_free(store) + (store_find(store, type, ref, &old) ? old.size : 0);
}

bool store_erase(GlkStore *store, FileType type, uint8_t ref)
{
    GlkFile file;
    if (!store_find(store, type, ref, &file))
        return false;
    size_t start = entry_position(store, &file), size = GLK_ENTRY_SIZE + file.size;
    memmove(store->entries + start, store->entries + start + size, store->length - start - size);
    store->length = (uint16_t)(store->length - size);
    store->space_used = (uint16_t)(store->space_used - file.size);
    return true;
}

uint8_t *store_pending(GlkStore *store)
{
    return store->entries + store->length + GLK_ENTRY_SIZE;
}

void store_commit(GlkStore *store, FileType type, uint8_t ref, size_t size)
{
    uint8_t entry[GLK_ENTRY_SIZE] = {(uint8_t)type, ref, (uint8_t)size, (uint8_t)(size >> 8)};
    if (type == FILE_FONT)
        memcpy(entry + METRICS_AT, &new_font_metrics, sizeof(Metrics));
    memcpy(store->entries + store->length, entry, sizeof entry);
    store->length = (uint16_t)(store->length + GLK_ENTRY_SIZE + size);
    store->space_used = (uint16_t)(store->space_used + size);
}

bool store_put(GlkStore *store, FileType type, uint8_t ref, const uint8_t *data, size_t size)
{
    if (size > store_room_for(store, type, ref))
        return false;
    store_erase(store, type, ref);
    if (size)
        memcpy(store_pending(store), data, size);
    store_commit(store, type, ref, size);
    return true;
}

void store_set_metrics(GlkStore *store, uint8_t font, Metrics metrics)
{
    GlkFile file;
    if (store_find(store, FILE_FONT, font, &file))
        memcpy(store->entries + entry_position(store, &file) + METRICS_AT, &metrics,
               sizeof metrics);
}

size_t store_save(const GlkStore *store, uint8_t *out)
{
    memcpy(out, &store->settings, sizeof store->settings);
    memcpy(out + sizeof store->settings, store->entries, store->length);
    return sizeof store->settings + store->length;
}

static bool check_entries(const uint8_t *entries, size_t length, size_t *used, Error *error)
{
    bool seen[2][256] = {{false}};
    for (size_t at = 0; at < length;) {
        if (length - at < GLK_ENTRY_SIZE)
            return FAIL(error, "the list of files is cut short");
        GlkFile file = read_entry(entries + at);
        if (file.type != FILE_FONT && file.type != FILE_BITMAP)
            return FAIL(error, "a file has the unknown type %d", file.type);
        if (seen[file.type == FILE_FONT][file.ref])
            return FAIL(error, "%s %d is stored twice", file_type_name(file.type), file.ref);
        seen[file.type == FILE_FONT][file.ref] = true;
        at += GLK_ENTRY_SIZE + file.size;
        *used += file.size;
        if (at > length)
            return FAIL(error, "%s %d is cut short", file_type_name(file.type), file.ref);
    }
    return *used <= GLK_FILE_SPACE ||
           FAIL(error, "the files take %zu bytes, and the module has %d", *used, GLK_FILE_SPACE);
}

bool store_load(GlkStore *store, const uint8_t *bytes, size_t length, Error *error)
{
    GlkSettings settings;
    if (length < sizeof settings)
        return FAIL(error, "the settings are cut short");
    memcpy(&settings, bytes, sizeof settings);
    if (!glk_baud_of(settings.speed) || settings.i2c_address % 2 || settings.serial_is_set > 1)
        return FAIL(error, "a setting is out of range");
    size_t used = 0;
    length -= sizeof settings;
    if (!check_entries(bytes + sizeof settings, length, &used, error))
        return false;
    store->settings = settings;
    store->space_used = (uint16_t)used;
    store->length = (uint16_t)length;
    memcpy(store->entries, bytes + sizeof settings, length);
    return true;
}
