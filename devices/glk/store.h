/* The GLK's flash: settings, and fonts and bitmaps packed end to end with no holes. */
#pragma once

#include "devices/support/error.h"

#include <stddef.h>
#include <stdint.h>

typedef enum { FILE_FONT = 1, FILE_BITMAP = 5 } FileType;

typedef struct {
    uint8_t left, top, x_space, y_space, scroll_row;
} Metrics;

enum {
    GLK_FILE_SPACE = 16384,
    GLK_ENTRY_SIZE = 9, /* type, ref, size and metrics before each file; not charged to the space */
    GLK_STORE_MAX = GLK_FILE_SPACE + 2 * 256 * GLK_ENTRY_SIZE,
};

typedef struct {
    uint8_t font, contrast, brightness, speed, i2c_address;
    uint8_t serial_is_set, serial[2];
} GlkSettings;

typedef struct {
    GlkSettings settings;
    uint16_t space_used;
    uint16_t length; /* of `entries` in use */
    uint8_t entries[GLK_STORE_MAX];
} GlkStore;

/* A view of one file, good until the store changes. */
typedef struct {
    FileType type;
    uint8_t ref;
    Metrics metrics;
    const uint8_t *data;
    size_t size;
} GlkFile;

void store_factory_reset(GlkStore *store);
/* Removes every file and setting but the serial number. */
void store_purge(GlkStore *store);

/* Walks the files in stored order. Start with `*position` at 0. */
bool store_next(const GlkStore *store, size_t *position, GlkFile *file);
bool store_find(const GlkStore *store, FileType type, uint8_t ref, GlkFile *file);
size_t store_free(const GlkStore *store);
/* The free space, counting what replacing this file would free. */
size_t store_room_for(const GlkStore *store, FileType type, uint8_t ref);

bool store_erase(GlkStore *store, FileType type, uint8_t ref);
/* Adds or replaces a file. Changes nothing if it does not fit. */
bool store_put(GlkStore *store, FileType type, uint8_t ref, const uint8_t *data, size_t size);
/* The same in two steps: the bytes go to store_pending(), and are no file until committed. */
uint8_t *store_pending(GlkStore *store);
void store_commit(GlkStore *store, FileType type, uint8_t ref, size_t size);
void store_set_metrics(GlkStore *store, uint8_t font, Metrics metrics);

size_t store_save(const GlkStore *store, uint8_t *out);
bool store_load(GlkStore *store, const uint8_t *bytes, size_t length, Error *error);

const char *file_type_name(FileType type);
