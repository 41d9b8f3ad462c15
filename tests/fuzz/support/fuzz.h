/* What every fuzz target uses. */
#pragma once

#include "devices/device.h"
#include "devices/support/buffer.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A broken invariant is a crash, so that libFuzzer keeps the input. */
#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))
_Noreturn void fuzz_fail(const char *file, int line, const char *condition);

/* The input, read from the front. Past its end it reads as zeros. */
typedef struct {
    const uint8_t *data;
    size_t size;
} Tape;

uint8_t take_byte(Tape *tape);
Tape take_bytes(Tape *tape, size_t count);

/* Reads everything that a view or a command can, and appends it all for comparing. */
void observe_device(const Device *device, Buffer *seen);
/* What it saves loads into a fresh device, which then saves the same. */
void require_storage_round_trip(const Device *device);
void require_equal(const Buffer *a, const Buffer *b);
