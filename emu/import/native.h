/* Recognising the module's own files, which have no signature beyond a placeholder of FF FF. */
#pragma once

#include "devices/glk/formats.h"

bool has_placeholder(const uint8_t *bytes, size_t length);
/* Every glyph lies between the character list and the end. */
bool is_native_font(const uint8_t *bytes, size_t length);
/* The file holds all of its dots. */
bool is_native_bitmap(const uint8_t *bytes, size_t length);
