#include "emu/core/module.h"

#include "pty/clock.h"

#include <stdlib.h>

static void print_entry(void *context, const Entry *entry)
{
    Messages *messages = context;
    Entry plain = *entry;
    plain.severity = SEVERITY_NONE; /* findings get lines of their own */
    buffer_printf(&messages->line, "%9.3f ", (double)entry->time / (double)SECOND);
    entry_format(&plain, &messages->line);
    messages_send_line(messages);
}

static void handle_event(void *context, const Device *device, const Event *event)
{
    Module *module = context;
    if (module->sink.trace)
        decoder_handle(&module->tracer, device, event);
    if (event->kind == EVENT_REPLY) {
        if (module->recorder)
            recorder_add_reply(module->recorder, device->now, event->byte);
        if (module->on_reply)
            module->on_reply(module->context, device->now, event->byte);
    } else if (event->kind == EVENT_WARNING || event->kind == EVENT_NOTE) {
        if (module->sink.trace)
            decoder_flush(&module->tracer, false);
        messages_report(module->messages, event);
    } else if (event->kind == EVENT_STORED && module->flash) {
        /* Now, because the very next bytes may start an upload and delete the file it replaces. */
        module->unsaved_length = device_save(device, module->unsaved);
    }
}

bool module_open(Module *module, const Settings *settings, Messages *messages, Error *error)
{
    module->messages = messages;
    module->sink = (Sink){handle_event, module, settings->trace};
    device_init(&module->device, &settings->config);
    decoder_init(&module->tracer, &module->device, print_entry, messages);
    if (settings->flash) {
        module->flash = flash_file_open(settings->flash, &module->device, error);
        if (!module->flash)
            return false;
        module->unsaved = allocate(STORAGE_MAX);
    }
    if (settings->history)
        module->history = history_new(&module->device, settings->history);
    return true;
}

bool module_start_recording(Module *module, const Settings *settings, Error *error)
{
    if (!settings->record)
        return true;
    module->recorder = recorder_open(settings->record, &module->device, module->messages, error);
    return module->recorder != NULL;
}

static void save_flash(Module *module)
{
    Error error;
    if (flash_file_save(module->flash, module->unsaved, module->unsaved_length, &error)) {
        if (module->flash_failing)
            messages_say(module->messages, "the flash file is up to date again");
        module->unsaved_length = 0;
    } else if (!module->flash_failing) {
        messages_say(module->messages, "%s", error.message);
    }
    module->flash_failing = module->unsaved_length > 0;
    module->flash_retry_at = clock_now() + SECOND;
}

void module_flush(Module *module, bool lull)
{
    if (module->unsaved_length && (!module->flash_failing || clock_now() >= module->flash_retry_at))
        save_flash(module);
    if (module->sink.trace && lull)
        decoder_flush(&module->tracer, false);
    if (module->recorder)
        recorder_flush(module->recorder, lull);
    outbox_flush(&module->messages->outbox);
}

void module_watch(const Module *module, Waiter *waiter)
{
    outbox_watch(&module->messages->outbox, waiter);
    if (module->recorder)
        recorder_watch(module->recorder, waiter);
    if (module->flash_failing)
        waiter_wake_by(waiter, module->flash_retry_at);
}

bool module_close(Module *module)
{
    if (module->unsaved_length)
        save_flash(module);
    if (module->sink.trace)
        decoder_flush(&module->tracer, true);
    bool recorded = !module->recorder || recorder_close(module->recorder, module->device.now);
    decoder_free(&module->tracer);
    history_free(module->history);
    flash_file_close(module->flash);
    free(module->unsaved);
    return recorded && !module->flash_failing;
}

static void apply(Module *module, Input input)
{
    input.time = module->device.now;
    module->inputs++;
    if (module->history)
        history_append(module->history, &module->device, &input);
    if (module->recorder)
        recorder_add_input(module->recorder, &input);
    device_apply(&module->device, &input, &module->sink);
}

void module_receive(Module *module, const uint8_t *bytes, size_t length, Nanos step)
{
    for (size_t at = 0; at < length; at += HISTORY_INPUT_MAX) {
        size_t count = length - at < HISTORY_INPUT_MAX ? length - at : HISTORY_INPUT_MAX;
        apply(module,
              (Input){.kind = INPUT_BYTES, .step = step, .bytes = bytes + at, .length = count});
    }
}

void module_act(Module *module, InputKind kind, uint32_t value)
{
    apply(module, (Input){.kind = kind, .value = value});
}

void module_hang_up(Module *module)
{
    if (module->device.parser.length)
        module_act(module, INPUT_HANG_UP, 0);
}

void module_advance(Module *module, Nanos time)
{
    device_advance(&module->device, time, &module->sink);
}
