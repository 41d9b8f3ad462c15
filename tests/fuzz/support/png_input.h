/* Help for the fuzzers whose input may be a PNG. */
#pragma once

#include "devices/support/buffer.h"

/* Lets a mutated PNG get past libpng's checks of each chunk. Other files stay as they are. */
void repair_png_checksums(Buffer *file);
/* Whether it declares a size within the limit that would only spend the fuzzer's time on memory. */
bool is_costly_png(const Buffer *file);
