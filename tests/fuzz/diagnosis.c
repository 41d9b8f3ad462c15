/* Any bytes on any model may be diagnosed, whole or in two parts, and any explanation is text. */
#include "devices/diagnosis/diagnosis.h"
#include "devices/support/utf8.h"
#include "tests/fuzz/support/fuzz.h"

#include <stdlib.h>
#include <string.h>

static void check_note(void *context, const Device *device, const Event *note)
{
    (void)context;
    Buffer printable = {0};
    utf8_append_printable(&printable, note->message, strlen(note->message), false);
    if (note->offset >= device->buffer.received ||
        strcmp(buffer_text(&printable), note->message) != 0)
        abort();
    buffer_free(&printable);
}

/* The first byte chooses the model, and the second where the sender pauses. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static Device device;
    static Diagnosis diagnosis;
    if (size < 2 || size > 1200 || !model_at(data[0]))
        return 0;
    device_init(&device, &(DeviceConfig){.model = model_at(data[0])});
    diagnosis = (Diagnosis){0};
    size_t ends[] = {2 + data[1] % (size - 1), size};
    for (size_t i = 0, at = 2; i < 2; at = ends[i++]) {
        Input input = {INPUT_BYTES, .bytes = data + at, .length = ends[i] - at};
        diagnosis_apply(&diagnosis, &device, &input, NULL);
        diagnosis_run(&diagnosis, &device, true, &(Sink){check_note});
    }
    return 0;
}
