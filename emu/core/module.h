/* A device together with all that listens to it: messages, history, recording and the flash file.
 */
#pragma once

#include "devices/trace/decoder.h"
#include "devices/trace/history.h"
#include "emu/core/messages.h"
#include "emu/core/settings.h"
#include "emu/flash/flash_file.h"
#include "emu/recording/recorder.h"

typedef struct {
    Messages *messages;
    History *history; /* NULL if none is kept */
    Recorder *recorder;
    Decoder tracer;
    Sink sink;
    uint64_t inputs; /* how many there have been */

    FlashFile *flash;
    uint8_t *unsaved; /* the last complete contents, until they are written */
    size_t unsaved_length;
    bool flash_failing;
    Nanos flash_retry_at;

    void (*on_reply)(void *context, Nanos time, uint8_t byte); /* optional */
    void *context;
    Device device;
} Module;

/* The module must stay where it is. Close it even if this fails. */
bool module_open(Module *module, const Settings *settings, Messages *messages, Error *error);
/* Apart from module_open(), so that a start that fails for another reason overwrites no file. */
bool module_start_recording(Module *module, const Settings *settings, Error *error);
/* False if the flash file or the recording could not be written in full. */
bool module_close(Module *module);

/* Inputs happen at the device's present time. */
void module_receive(Module *module, const uint8_t *bytes, size_t length, Nanos step);
void module_act(Module *module, InputKind kind, uint32_t value);
/* The sender has gone. That is an input, and a warning, only inside a command. */
void module_hang_up(Module *module);
void module_advance(Module *module, Nanos time);

/* Writes out what has gathered. With `lull`, no more of a run of bytes is on its way. */
void module_flush(Module *module, bool lull);
void module_watch(const Module *module, Waiter *waiter);
