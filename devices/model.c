#include "devices/firmware.h"

#include <stdio.h>
#include <strings.h>

/* The 634's glass is assumed to have the 632's dots. */
#define CRYSTALFONTZ(number, columns_, rows_)                                                      \
    .name = "cfa" #number, .title = "Crystalfontz " #number, .columns = (columns_),                \
    .rows = (rows_), .second_bus = BUS_SPI, .runs_from_port = true,                                \
    .glass = {6 * (columns_), 8 * (rows_), 720, 860, 780, 920, 8, 1200, "yellow-green"}

#define GLK                                                                                        \
    .keys = GLK_KEYS, .outputs = 2, .second_bus = BUS_I2C, .has_files = true, .has_jumper = true

/* A model's default firmware comes first. */
static const Model models[] = {
    {CRYSTALFONTZ(634, 20, 4), .version = "0.7", .firmware = &cfa_firmware_0_7},
    {CRYSTALFONTZ(634, 20, 4), .version = "2.0", .firmware = &cfa_firmware_2_0},
    {CRYSTALFONTZ(632, 16, 2), .version = "0.7", .firmware = &cfa_firmware_0_7},
    {CRYSTALFONTZ(632, 16, 2), .version = "2.0", .firmware = &cfa_firmware_2_0},
    {GLK, .name = "glk12232", .title = "Matrix Orbital GLK12232-25", .firmware = &glk_firmware,
     .module_type = 0x22, .glass = {122, 32, 520, 620, 570, 650, 0, 0, "yellow-green"}},
    {GLK, .name = "glk12232-sm", .title = "Matrix Orbital GLK12232-25-SM",
     .firmware = &glk_firmware_sm, .module_type = 0x24,
     .glass = {122, 32, 400, 400, 440, 440, 0, 0, "white-blue"}},
};

const Model *model_at(size_t index)
{
    return index < COUNT_OF(models) ? &models[index] : NULL;
}

const Model *model_find(const char *name, const char *version, Error *error)
{
    const Model *named = NULL;
    for (const Model *model = models; model < models + COUNT_OF(models); model++) {
        if (strcasecmp(model->name, name) != 0)
            continue;
        if (!version || (model->version && strcasecmp(model->version, version) == 0))
            return model;
        named = model;
    }
    if (!named)
        error_format(error, "unknown model '%s'; choose cfa634, cfa632, glk12232 or glk12232-sm",
                     name);
    else if (!named->version)
        error_format(error, "the %s has only one firmware; leave out --firmware", named->name);
    else
        error_format(error, "unknown firmware '%s'; choose 0.7 or 2.0", version);
    return NULL;
}

uint32_t model_default_baud(const Model *model)
{
    return model->firmware->default_baud;
}

static const Speed *find_speed(const Model *model, uint32_t baud)
{
    for (const Speed *speed = model->firmware->speeds; speed->baud; speed++)
        if (speed->baud == baud)
            return speed;
    return NULL;
}

bool model_check_baud(const Model *model, uint32_t baud, Error *error)
{
    if (find_speed(model, baud))
        return true;
    error_format(error, "the %s%s%s cannot run at %u baud; choose", model->name,
                 model->version ? " with firmware " : "", model->version ? model->version : "",
                 baud);
    for (const Speed *speed = model->firmware->speeds; speed->baud; speed++) {
        const char *joint = speed == model->firmware->speeds ? "" : speed[1].baud ? "," : " or";
        error_format(error, "%s%s %u", error->message, joint, speed->baud);
    }
    return false;
}

size_t model_speed_command(const Model *model, uint32_t baud, uint8_t bytes[3])
{
    const Speed *speed = find_speed(model, baud);
    if (!speed || !model->firmware->family->speed_command)
        return 0;
    bytes[0] = GLK_PREFIX;
    bytes[1] = model->firmware->family->speed_command;
    bytes[2] = speed->code;
    return 3;
}

int model_key(const Model *model, char letter)
{
    int key = letter - (letter >= 'a' ? 'a' : 'A');
    return key >= 0 && key < model->keys ? key : -1;
}
