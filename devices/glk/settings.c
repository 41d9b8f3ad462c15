/* The manual's miscellaneous commands: lights, outputs, the line and the module's identity. */
#include "devices/glk/internal.h"

enum { FIRMWARE_VERSION = 0x10 }; /* assumed */

const Speed glk_speeds[] = {
    {9600, 0x20}, {19200, DEFAULT_SPEED_CODE}, {57600, 0x95}, {76800, 0x03}, {115200, 0x8A}, {0},
};

uint32_t glk_baud_of(uint8_t code)
{
    const Speed *speed = glk_speeds;
    while (speed->baud && speed->code != code)
        speed++;
    return speed->baud;
}

void glk_reset_settings(GlkSettings *settings)
{
    settings->font = 1;
    settings->contrast = 128;
    settings->brightness = 255;
    settings->speed = DEFAULT_SPEED_CODE;
    settings->i2c_address = DEFAULT_I2C_ADDRESS;
}

void glk_store_setting(Device *device, uint8_t *setting, uint8_t value)
{
    if (*setting != value) {
        *setting = value;
        device_stored(device);
    }
}

bool glk_can_reply(Device *device)
{
    if (device->config.bus != BUS_SERIAL)
        WARN(device, "this works on RS-232 only; on I2C a read returns keys and nothing else");
    return device->config.bus == BUS_SERIAL;
}

void glk_reply(Device *device, const char *name, uint8_t byte)
{
    if (device->config.bus == BUS_SERIAL)
        device_reply(device, name, byte);
}

void glk_set_contrast(Device *device, const uint8_t *args)
{
    device->glk.contrast = args[0];
}

void glk_save_contrast(Device *device, const uint8_t *args)
{
    device->glk.contrast = args[0];
    glk_store_setting(device, &device->glk.settings.contrast, args[0]);
}

void glk_set_brightness(Device *device, const uint8_t *args)
{
    device->glk.brightness = args[0];
}

void glk_save_brightness(Device *device, const uint8_t *args)
{
    device->glk.brightness = args[0];
    glk_store_setting(device, &device->glk.settings.brightness, args[0]);
}

void glk_backlight_on(Device *device, const uint8_t *args)
{
    device->glk.backlight = true;
    device->glk.backlight_off_at = args[0] ? device->now + args[0] * MINUTE : NEVER;
}

void glk_backlight_off(Device *device, NO_ARGS)
{
    device->glk.backlight = false;
    device->glk.backlight_off_at = NEVER;
}

void glk_output_on(Device *device, const uint8_t *args)
{
    device->glk.outputs[args[0] - 1] = true;
}

void glk_output_off(Device *device, const uint8_t *args)
{
    device->glk.outputs[args[0] - 1] = false;
}

void glk_set_i2c_address(Device *device, const uint8_t *args)
{
    if (args[0] % 2) {
        WARN(device, "address %d is odd; give the write address, which is even", args[0]);
        return;
    }
    device->glk.i2c_address = args[0];
    glk_store_setting(device, &device->glk.settings.i2c_address, args[0]);
}

void glk_set_speed(Device *device, const uint8_t *args)
{
    if (!glk_baud_of(args[0])) {
        WARN(device,
             "speed %d is none of 32 (9600 baud), 15 (19200), 149 (57600), 3 (76800) and "
             "138 (115200)",
             args[0]);
    } else if (device->config.manual_override) {
        NOTE(device, "the command is ignored while the manual-override jumper is fitted");
    } else {
        device->baud = glk_baud_of(args[0]);
        device->config.baud = 0;
        glk_store_setting(device, &device->glk.settings.speed, args[0]);
    }
}

void glk_flow_control_on(Device *device, const uint8_t *args)
{
    if (!glk_can_reply(device))
        return;
    device->buffer.flow_control = true;
    device->buffer.full_mark = args[0];
    device->buffer.empty_mark = args[1];
}

void glk_flow_control_off(Device *device, NO_ARGS)
{
    device->buffer.flow_control = false;
}

void glk_read_module_type(Device *device, NO_ARGS)
{
    if (glk_can_reply(device))
        device_reply(device, "module-type", device->config.model->module_type);
}

void glk_read_version(Device *device, NO_ARGS)
{
    if (glk_can_reply(device))
        device_reply(device, "version", FIRMWARE_VERSION);
}

static void reply_serial_number(Device *device)
{
    for (int i = 0; i < 2; i++)
        glk_reply(device, "serial-number", device->glk.settings.serial[i]);
}

void glk_read_serial_number(Device *device, NO_ARGS)
{
    if (glk_can_reply(device))
        reply_serial_number(device);
}

void glk_set_serial_number(Device *device, const uint8_t *args)
{
    GlkSettings *settings = &device->glk.settings;
    if (settings->serial_is_set) {
        NOTE(device, "the serial number can be set only once, and stays %d %d", settings->serial[0],
             settings->serial[1]);
    } else {
        settings->serial[0] = args[0];
        settings->serial[1] = args[1];
        glk_store_setting(device, &settings->serial_is_set, 1);
    }
    reply_serial_number(device);
}
