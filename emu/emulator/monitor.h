/* A device together with all that listens to it: messages, history, recording and the flash file.
 */
#pragma once

#include "devices/trace/decoder.h"
#include "devices/trace/history.h"
#include "emu/emulator/settings.h"
#include "emu/formats/flash_file.h"
#include "emu/formats/recorder.h"
#include "emu/support/messages.h"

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
} Monitor;

/* The monitor must stay where it is. Close it even if this fails. */
bool monitor_open(Monitor *monitor, const Settings *settings, Messages *messages, Error *error);
/* Apart from monitor_open(), so that a start that fails for another reason overwrites no file. */
bool monitor_start_recording(Monitor *monitor, const Settings *settings, Error *error);
/* False if the flash file or the recording could not be written in full. */
bool monitor_close(Monitor *monitor);

/* Inputs happen at the device's present time. */
void monitor_receive(Monitor *monitor, const uint8_t *bytes, size_t length, Nanos step);
void monitor_act(Monitor *monitor, InputKind kind, uint32_t value);
/* The sender has gone. That is an input, and a warning, only inside a command. */
void monitor_hang_up(Monitor *monitor);
void monitor_advance(Monitor *monitor, Nanos time);

/* Writes out what has gathered. With `lull`, no more of a run of bytes is on its way. */
void monitor_flush(Monitor *monitor, bool lull);
void monitor_watch(const Monitor *monitor, Waiter *waiter);
