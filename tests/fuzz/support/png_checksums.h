#pragma once

#include "devices/support/buffer.h"

/* Lets a mutated PNG get past libpng's checks of each chunk. Other files stay as they are. */
void repair_png_checksums(Buffer *file);
