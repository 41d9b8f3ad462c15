/* Power-up and the main loop of the GLK firmware. */
#include "devices/glk/internal.h"
#include "devices/parser.h"

static void factory_reset(Device *device)
{
    device->glk.settings = (GlkSettings){.serial = {0xFF, 0xFF}};
    glk_reset_settings(&device->glk.settings);
    store_factory_reset(&device->glk.store, device->config.model);
}

static void power_up(Device *device)
{
    Glk *glk = &device->glk;
    const GlkSettings *settings = &glk->settings;
    const DeviceConfig *config = &device->config;
    memset(glk, 0, offsetof(Glk, settings));
    glk->frame = (Frame){config->model->glass.width, config->model->glass.height};
    glk->color = glk->backlight = true;
    glk->backlight_off_at = NEVER;
    glk->contrast = settings->contrast;
    glk->brightness = settings->brightness;
    glk->i2c_address = config->manual_override ? DEFAULT_I2C_ADDRESS : settings->i2c_address;
    device->baud = config->manual_override ? model_default_baud(config->model)
                   : config->baud          ? config->baud
                                           : glk_baud_of(settings->speed);
    glk_find_font(glk);
    glk_home(device, NULL);
    keypad_power_up(device);
}

_Static_assert(sizeof(GlkSettings) == 8, "the layout is a stored format");

static size_t save(const Device *device, uint8_t *storage)
{
    memcpy(storage, &device->glk.settings, sizeof(GlkSettings));
    return sizeof(GlkSettings) + store_save(&device->glk.store, storage + sizeof(GlkSettings));
}

static bool load(Device *device, const uint8_t *storage, size_t length, Error *error)
{
    GlkSettings settings;
    if (length < sizeof settings)
        return FAIL(error, "the settings are cut short");
    memcpy(&settings, storage, sizeof settings);
    if (!glk_baud_of(settings.speed) || settings.i2c_address % 2 || settings.serial_is_set > 1)
        return FAIL(error, "a setting is out of range");
    if (!store_load(&device->glk.store, storage + sizeof settings, length - sizeof settings, error))
        return false;
    device->glk.settings = settings;
    return true;
}

static size_t snapshot_size(const Device *device)
{
    return offsetof(Device, glk.store.bytes) + store_bytes_used(&device->glk.store);
}

static void take_data(Device *device, uint8_t byte)
{
    Parser *parser = &device->parser;
    parser->offset++;
    parser->data--;
    if (device->glk.data_kind == DATA_BITMAP)
        glk_take_bitmap_byte(device, byte);
    else
        upload_take_byte(device, byte);
    if (!parser->data)
        parser_finish(parser);
}

static void feed(Device *device, const uint8_t *bytes, size_t length)
{
    const Command *table = firmware_of(device)->commands;
    Parser *parser = &device->parser;
    for (size_t at = 0; at < length;) {
        if (parser->data) {
            take_data(device, bytes[at++]);
        } else if (parser->length || bytes[at] == GLK_PREFIX) {
            at += parser_take(device, table, 2, bytes + at, length - at);
        } else {
            at += glk_print(device, bytes + at, length - at);
        }
    }
}

static Nanos next_timer(const Device *device)
{
    return earlier(device->glk.backlight_off_at, device->glk.keypad.due);
}

static void run_timer(Device *device, Nanos until)
{
    if (device->glk.backlight_off_at <= device->now) {
        glk_backlight_off(device, NULL);
        device_trace_action(device, PART_LAST, "backlight", "times out");
    } else {
        keypad_run_timer(device, until);
    }
}

static uint8_t i2c_address(const Device *device)
{
    return device->glk.i2c_address >> 1;
}

const Family glk_family = {
    .prefixed = true,
    .buffer_size = 96,
    .speed_command = SET_SPEED,
    .factory_reset = factory_reset,
    .power_up = power_up,
    .power_down = upload_lose_power,
    .save = save,
    .load = load,
    .snapshot_size = snapshot_size,
    .feed = feed,
    .next_timer = next_timer,
    .run_timer = run_timer,
    .draw = glk_draw,
    .text = lettering_text,
    .state = glk_state,
    .preview = glk_preview,
    .area = glk_area,
    .cell = lettering_cell,
    .key = keypad_change,
    .key_counts_at = keypad_counts_at,
    .i2c_address = i2c_address,
    .i2c_read = keypad_read,
};
