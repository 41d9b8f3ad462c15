/* The bytes of a flash file, for every model. Numbers are little-endian.
 *
 *     0   "LCDEMU" 1A 0A     12  model name, 16 bytes padded with zeros     32  payload
 *     8   version, 4 bytes   28  payload length, 4 bytes                    end CRC-32, 4 bytes
 *
 * In version 1 the payload is what device_save() wrote. Version 2 puts the firmware's name in front
 * of that, in 8 bytes padded with zeros. Firmware that version 1 can hold is still written in it.
 */
#pragma once

#include "devices/device.h"
#include "devices/support/buffer.h"

enum { FLASH_HEADER_SIZE = 32, FLASH_CHECKSUM_SIZE = 4 };

/* `storage` is from device_save(). Appends to `out`. */
void flash_encode(const Model *model, const uint8_t *storage, size_t length, Buffer *out);
/* Checks a whole file and loads it into the device. `name` stands for the file in an error. */
bool flash_decode(const char *name, const uint8_t *bytes, size_t length, Device *device,
                  Error *error);
/* The model and firmware that wrote the file, or NULL if the file is not sound enough to say. */
const Model *flash_owner(const uint8_t *bytes, size_t length);
