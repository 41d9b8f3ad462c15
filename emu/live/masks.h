/* Proposes the --ignore options of an `expect`. */
#pragma once

#include "devices/device.h"
#include "devices/support/buffer.h"

/* Appends " --ignore X,Y,W,H" for each cluster of `dots`. A dot in a character of the device's
 * screen stands for the whole word, since a clock's other digits will change too. */
void append_masks(Buffer *line, const Frame *dots, const Device *device);
