/* devices/formats.h for the 2002 firmware's files alone. */
#pragma once

#include "devices/formats.h"

enum { FONT_HEADER_SIZE = 6, BITMAP_HEADER_SIZE = 4 };

static inline bool font_open(Font *font, const uint8_t *file, size_t size)
{
    return file_as_font(&(StoredFile){.data = file, .size = size}, font);
}

static inline bool bitmap_open(Shape *bitmap, const uint8_t *file, size_t size)
{
    return file_as_bitmap(&(StoredFile){.data = file, .size = size}, bitmap);
}
