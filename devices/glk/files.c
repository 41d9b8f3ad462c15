/* Uploading and erasing files.
 *
 *     host:    254 36 ref      01  low      01  high            data      01  ...
 *     module:             ref          low           high 01|08      data
 */
#include "devices/glk/internal.h"

enum { CONFIRM = 0x01, DECLINE = 0x08, HEADER_BYTES = 4 };

static void files_changed(Device *device)
{
    glk_files_changed(device);
    device_stored(device);
}

static void start_upload(Device *device, FileType type, uint8_t ref)
{
    if (glk_can_reply(device) && device->buffer.flow_control)
        WARN(device, "flow control is on, and its 0xFE and 0xFF cannot be told from echoes; send "
                     "254 59 before an upload");
    device->glk.upload = (Upload){.step = UPLOAD_CONFIRM_REF, .type = type, .ref = ref};
    device->parser.data = HEADER_BYTES;
    glk_reply(device, "echo", ref);
}

void glk_upload_font(Device *device, const uint8_t *args)
{
    start_upload(device, FILE_FONT, args[0]);
}

void glk_upload_bitmap(Device *device, const uint8_t *args)
{
    start_upload(device, FILE_BITMAP, args[0]);
}

/* The old file went when the new one was known to fit, but only now is that change complete. */
static void abandon(Device *device)
{
    device->parser.data = 0;
    store_drop_pending(&device->glk.store);
    if (device->glk.upload.erased_old)
        device_stored(device);
}

void upload_lose_power(Device *device)
{
    if (device->parser.data && device->parser.command->take == upload_take_byte)
        abandon(device);
}

static void finish_if_complete(Device *device)
{
    const Upload *upload = &device->glk.upload;
    if (upload->done == upload->size) {
        store_commit_file(&device->glk.store, upload->type, upload->ref);
        files_changed(device);
    }
}

static void answer_size(Device *device)
{
    Upload *upload = &device->glk.upload;
    GlkStore *store = &device->glk.store;
    size_t room = store_room_for(store, upload->type, upload->ref);
    glk_reply(device, "echo", upload->size <= room ? CONFIRM : DECLINE);
    if (upload->size > room) {
        WARN(device, "%s %d is declined: it is %d bytes, and there is room for %zu",
             file_type_name(upload->type), upload->ref, upload->size, room);
        return;
    }
    upload->erased_old = store_erase(store, upload->type, upload->ref);
    glk_files_changed(device);
    upload->step = UPLOAD_DATA;
    device->parser.data = 2U * upload->size;
    finish_if_complete(device);
}

static void take_confirmation(Device *device, uint8_t byte)
{
    Upload *upload = &device->glk.upload;
    if (byte == DECLINE) {
        NOTE(device, "the host aborts the upload of %s %d", file_type_name(upload->type),
             upload->ref);
        abandon(device);
    } else if (byte != CONFIRM) {
        WARN(device, "the upload is aborted: the host must answer each echo with 1, and sent %d",
             byte);
        abandon(device);
    } else if (upload->step == UPLOAD_CONFIRM_DATA) {
        upload->step = UPLOAD_DATA;
        finish_if_complete(device);
    } else {
        upload->step = upload->step == UPLOAD_CONFIRM_REF ? UPLOAD_SIZE_LOW : UPLOAD_SIZE_HIGH;
    }
}

void upload_take_byte(Device *device, uint8_t byte)
{
    Upload *upload = &device->glk.upload;
    switch (upload->step) {
    case UPLOAD_SIZE_LOW:
        glk_reply(device, "echo", byte);
        upload->size = byte;
        upload->step = UPLOAD_CONFIRM_SIZE;
        break;
    case UPLOAD_SIZE_HIGH:
        glk_reply(device, "echo", byte);
        upload->size = (uint16_t)(upload->size | byte << 8);
        answer_size(device);
        break;
    case UPLOAD_DATA:
        glk_reply(device, "echo", byte);
        store_add_pending(&device->glk.store, &byte, 1);
        upload->done++;
        upload->step = UPLOAD_CONFIRM_DATA;
        break;
    default:
        take_confirmation(device, byte);
        break;
    }
}

void glk_erase_file(Device *device, const uint8_t *args)
{
    FileType type = args[0] == 1 ? FILE_FONT : FILE_BITMAP;
    if (args[0] != 1 && args[0] != 5)
        WARN(device, "type %d is neither 1 (font) nor 5 (bitmap)", args[0]);
    else if (store_erase(&device->glk.store, type, args[1]))
        files_changed(device);
    else
        WARN(device, "%s %d is not in the module", file_type_name(type), args[1]);
}

void glk_purge(Device *device, const uint8_t *args)
{
    store_erase_all(&device->glk.store);
    settings_purge(device);
    files_changed(device);
    glk_home(device, args);
}
