#include "emu/flash/listing.h"

#include "emu/flash/source_options.h"

static void list_file(const StoredFile *file, bool current, Buffer *out)
{
    buffer_printf(out, "%-6s %3d  %5zu bytes  ", file_type_name(file->type), file->id, file->size);
    describe_file(file->type, file->data, file->size, out);
    const Metrics *metrics = &file->metrics;
    if (file->type == FILE_FONT)
        buffer_printf(out, ", metrics %d %d %d %d %d", metrics->left, metrics->top,
                      metrics->x_space, metrics->y_space, metrics->scroll_row);
    buffer_append_text(out, current ? ", current\n" : "\n");
}

static void list_files(const GlkStore *store, int font, Buffer *out)
{
    static const FileType types[] = {FILE_FONT, FILE_BITMAP};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        StoredFile file;
        for (int ref = 0; ref <= UINT8_MAX; ref++)
            if (store_find(store, types[i], (uint8_t)ref, &file))
                list_file(&file, file.type == FILE_FONT && ref == font, out);
    }
    buffer_printf(out, "%zu bytes free of %d\n", store_free(store), GLK_FILE_SPACE);
}

static void list_settings(const GlkSettings *settings, uint32_t baud, Buffer *out)
{
    buffer_printf(out, "%u baud, contrast %d, I2C address 0x%02X, ", baud, settings->contrast,
                  settings->i2c_address);
    if (settings->serial_is_set)
        buffer_printf(out, "serial number %02X %02X\n", settings->user_data[0],
                      settings->user_data[1]);
    else
        buffer_append_text(out, "no serial number\n");
}

static void list_eeprom(const Eeprom *eeprom, Buffer *out)
{
    static const char *const modes[] = {
        "the factory screen, for 5 s or until a byte arrives",
        "the factory screen, until a byte arrives",
        "the saved screen, for 5 s or until a byte arrives",
        "the saved screen, until a byte arrives",
        "the saved screen, which stays",
    };
    buffer_printf(out, "boot mode %d: %s\n", eeprom->boot_mode, modes[eeprom->boot_mode]);
}

void list_storage(const Device *device, Buffer *out)
{
    if (device->config.model->has_files) {
        list_files(&device->glk.store, device->glk.font.id, out);
        list_settings(&device->glk.saved, device->baud, out);
    } else {
        list_eeprom(&device->cfa.eeprom, out);
    }
}
