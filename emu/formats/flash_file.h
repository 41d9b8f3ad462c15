/* A module's flash or EEPROM, kept in a file that one process at a time may change. */
#pragma once

#include "devices/device.h"

typedef struct FlashFile FlashFile;

/* Locks the file and loads it into the device, or creates it from the device if it is missing. */
FlashFile *flash_file_open(const char *path, Device *device, Error *error);
/* `storage` is from device_save(). Does nothing if it is unchanged. After a failure the file holds
 * what it held before, and a later call may succeed. */
bool flash_file_save(FlashFile *file, const uint8_t *storage, size_t length, Error *error);
/* Takes NULL too. */
void flash_file_close(FlashFile *file);

/* Loads the file with no lock, which is safe because it is only ever replaced whole. */
bool flash_file_read(const char *path, Device *device, Error *error);
/* The model and firmware that wrote the file, or NULL if it is missing or damaged. */
const Model *flash_file_owner(const char *path);
