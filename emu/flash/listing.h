#pragma once

#include "devices/device.h"
#include "devices/support/buffer.h"

/* Appends what a module has stored: its files and settings, or its boot mode. */
void list_storage(const Device *device, Buffer *out);
