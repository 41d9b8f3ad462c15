#include "emu/formats/flash_format.h"

#include "emu/support/files.h"

#include "emu/support/little_endian.h"

#include <stdio.h>
#include <string.h>

enum { VERSION_AT = 8, MODEL_AT = 12, MODEL_SIZE = 16, LENGTH_AT = 28 };

/* As in PNG, the newline shows whether line ends were converted on the way. */
static const uint8_t magic[VERSION_AT] = FLASH_FILE_MAGIC;

#define START_AFRESH "restore it from a copy, or delete it to start factory fresh"

uint32_t flash_checksum(const uint8_t *bytes, size_t length)
{
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < length; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
    }
    return ~crc;
}

void flash_encode(const Model *model, const uint8_t *storage, size_t length, Buffer *out)
{
    size_t checked = FLASH_HEADER_SIZE + length;
    uint8_t *file = buffer_extend(out, checked + FLASH_CHECKSUM_SIZE);
    memset(file, 0, FLASH_HEADER_SIZE);
    memcpy(file, magic, sizeof magic);
    write_le32(file + VERSION_AT, STORAGE_VERSION);
    snprintf((char *)file + MODEL_AT, MODEL_SIZE, "%s", model->name);
    write_le32(file + LENGTH_AT, (uint32_t)length);
    memcpy(file + FLASH_HEADER_SIZE, storage, length);
    write_le32(file + checked, flash_checksum(file, checked));
}

static bool check_envelope(const char *name, const uint8_t *bytes, size_t length, Error *error)
{
    if (length == 0)
        return FAIL(error, "%s is empty, so it is not a flash file; delete it and lcdemu makes one",
                    name);
    if (memcmp(bytes, magic, length < sizeof magic ? length : sizeof magic) != 0)
        return FAIL(error, "%s is not a flash file, or its start is damaged; name another file",
                    name);
    if (length < FLASH_HEADER_SIZE + FLASH_CHECKSUM_SIZE)
        return FAIL(error, "%s is damaged: it is cut short; " START_AFRESH, name);

    size_t checked = length - FLASH_CHECKSUM_SIZE;
    bool intact = flash_checksum(bytes, checked) == read_le32(bytes + checked);
    uint32_t version = read_le32(bytes + VERSION_AT), stated = read_le32(bytes + LENGTH_AT);
    if (version > STORAGE_VERSION)
        return FAIL(error,
                    "%s %s a newer lcdemu: its format is version %u and this one reads %d; %s",
                    name, intact ? "is from" : "is damaged or from", version, STORAGE_VERSION,
                    intact ? "upgrade lcdemu" : "upgrade lcdemu or restore the file");
    if (stated != checked - FLASH_HEADER_SIZE)
        return FAIL(error, "%s is damaged: it is %s than its header says; " START_AFRESH, name,
                    stated > checked - FLASH_HEADER_SIZE ? "shorter" : "longer");
    if (!intact)
        return FAIL(error, "%s is damaged: its checksum is wrong; " START_AFRESH, name);
    return version > 0 || FAIL(error, "%s is damaged: there is no version 0; " START_AFRESH, name);
}

static bool check_model(const char *name, const uint8_t *bytes, const Model *model, Error *error)
{
    char owner[MODEL_SIZE + 1] = {0};
    memcpy(owner, bytes + MODEL_AT, MODEL_SIZE);
    if (strcmp(owner, model->name) == 0)
        return true;
    const Model *other = model_find(owner, NULL, error);
    return FAIL(error, "%s belongs to another model, %s, not to %s; give each model its own file",
                name, other ? other->name : "which this lcdemu lacks", model->name);
}

bool flash_decode(const char *name, const uint8_t *bytes, size_t length, Device *device,
                  Error *error)
{
    if (!check_envelope(name, bytes, length, error) ||
        !check_model(name, bytes, device->config.model, error))
        return false;
    return device_load(device, bytes + FLASH_HEADER_SIZE, read_le32(bytes + LENGTH_AT), error) ||
           FAIL(error, "%s is damaged: %s; " START_AFRESH, name, error->message);
}
