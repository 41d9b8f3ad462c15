/* Each input is tried as it is, and again with its length and checksum put right. */
#include "emu/flash/listing.h"
#include "emu/flash/specimen.h"
#include "emu/formats/flash_format.h"
#include "tests/fuzz/support/fuzz.h"

static Device device;
static Buffer sealed, saved, seen;

/* Draws and exports the first few files, whose contents nothing has checked. */
static void use_files(void)
{
    StoredFile file;
    size_t position = 0;
    for (int i = 0; i < 4 && store_next(&device.glk.store, &position, &file); i++) {
        Image image;
        Error error;
        if ((file.type == FILE_FONT ? font_specimen : bitmap_picture)(&file, &image, &error))
            image_free(&image);
        const uint8_t draw[] = {
            254, 98, (uint8_t)file.id, 3, 2, 254, 49, (uint8_t)file.id, 'h', 'i', 0, 255};
        device_write(&device, draw, sizeof draw, NULL);
    }
}

static void try_file(const Model *model, const uint8_t *bytes, size_t length)
{
    Error error;
    device_init(&device, &(DeviceConfig){.model = model});
    if (!flash_decode("file", bytes, length, &device, &error))
        return;
    uint8_t storage[STORAGE_MAX];
    buffer_truncate(&saved, 0);
    buffer_append(&saved, storage, device_save(&device, storage));
    require_equal(&saved, &(Buffer){(uint8_t *)bytes + FLASH_HEADER_SIZE,
                                    length - FLASH_HEADER_SIZE - FLASH_CHECKSUM_SIZE});

    buffer_truncate(&seen, 0);
    list_storage(&device, &seen);
    if (model->has_files)
        use_files();
    else
        device_write(&device, "\x09\x06Hi", 4, NULL);
    device_advance(&device, 3 * SECOND, NULL);
    observe_device(&device, &seen);
    require_storage_round_trip(&device);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    for (size_t i = 0; model_at(i); i++) {
        try_file(model_at(i), data, size);
        if (size < FLASH_HEADER_SIZE + FLASH_CHECKSUM_SIZE)
            continue;
        buffer_truncate(&sealed, 0);
        flash_encode(model_at(i), data + FLASH_HEADER_SIZE,
                     size - FLASH_HEADER_SIZE - FLASH_CHECKSUM_SIZE, &sealed);
        try_file(model_at(i), sealed.data, sealed.length);
    }
    return 0;
}
