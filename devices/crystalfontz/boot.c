/* Power-up, the information screen, and firmware 2.0's boot screens. */
#include "devices/crystalfontz/internal.h"

#include <stdio.h>
#include <string.h>

enum {
    FACTORY_FOR_A_WHILE,
    FACTORY_UNTIL_BYTE,
    SAVED_FOR_A_WHILE,
    SAVED_UNTIL_BYTE,
    SAVED_TO_STAY,
    SAVE_SCREEN,
    RECALL_SCREEN,
};

#define BOOT_SCREEN_TIME (5 * SECOND)
#define MODE_WRITE_TIME (5100 * MICROSECOND)
#define SAVE_TIME (800 * MILLISECOND)
#define RECALL_TIME (91 * MILLISECOND)

void cfa_show_information(Device *device)
{
    Cfa *cfa = &device->cfa;
    const Model *model = device->config.model;
    marquee_stop(cfa);
    cfa_clear(cfa);
    char second[32];
    int length = snprintf(second, sizeof second, "v%s %u baud", model->version, device->baud);
    memcpy(row_cells(cfa, 0), model->title, strlen(model->title));
    memcpy(row_cells(cfa, 1), second, (size_t)length);
    cfa_move_cursor(cfa, length, 1);
}

static void show_boot_screen(Device *device)
{
    Cfa *cfa = &device->cfa;
    int mode = cfa->eeprom.boot_mode;
    if (mode < SAVED_FOR_A_WHILE) {
        cfa_show_information(device);
        cfa_set_cursor_style(cfa, CURSOR_HIDDEN);
        cfa->boot_screen = BOOT_FACTORY_SCREEN;
    } else {
        eeprom_recall_screen(device);
        cfa->boot_screen = mode == SAVED_TO_STAY ? BOOT_OVER : BOOT_SAVED_SCREEN;
    }
    if (mode == FACTORY_FOR_A_WHILE || mode == SAVED_FOR_A_WHILE)
        cfa->boot_screen_ends = device->now + BOOT_SCREEN_TIME;
}

/* Assumed: what a saved screen set, other than its text and marquee, stays in force. */
void cfa_end_boot_screen(Cfa *cfa)
{
    if (cfa->boot_screen == BOOT_FACTORY_SCREEN)
        cfa_set_cursor_style(cfa, CURSOR_INVERTING);
    marquee_stop(cfa);
    cfa_clear(cfa);
    cfa->boot_screen = BOOT_OVER;
    cfa->boot_screen_ends = NEVER;
}

void cfa_power_up(Device *device)
{
    const Model *model = device->config.model;
    Cfa *cfa = &device->cfa;
    *cfa = (Cfa){
        .rom = model->firmware->rom,
        .columns = (uint8_t)model->columns,
        .rows = (uint8_t)model->rows,
        .row_shift = model->rows == 4 ? 5 : 6,
        .wrap = true,
        .scroll = true,
        .backlight = FULL_LEVEL,
        .contrast = DEFAULT_CONTRAST,
        .marquee.line = MARQUEE_OFF,
        .boot_screen_ends = NEVER,
        .eeprom = cfa->eeprom,
    };
    memset(cfa->marquee.hidden, ' ', sizeof cfa->marquee.hidden);
    controller_reset(&cfa->controller, model->rows);
    cfa_set_cursor_style(cfa, CURSOR_INVERTING);
    device->baud = device->config.baud ? device->config.baud : model_default_baud(model);
    if (model->firmware->has_eeprom)
        show_boot_screen(device);
}

void cfa_control_boot_screen(Device *device, const uint8_t *args)
{
    Eeprom eeprom = device->cfa.eeprom;
    if (args[0] == RECALL_SCREEN) {
        eeprom_recall_screen(device);
        device_spend(device, RECALL_TIME);
    } else if (args[0] == SAVE_SCREEN) {
        eeprom_save_screen(device, &eeprom);
        device_spend(device, SAVE_TIME);
    } else {
        eeprom.boot_mode = args[0];
        device_spend(device, MODE_WRITE_TIME);
    }
    if (memcmp(&eeprom, &device->cfa.eeprom, sizeof eeprom) != 0) {
        device->cfa.eeprom = eeprom;
        device_stored(device);
    }
}
