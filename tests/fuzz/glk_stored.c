/* Any scripts, animations and other stored files on a GLK with firmware 8.6, and then any bytes and
 * keys. support/twins.h says what is checked. */
#include "tests/fuzz/support/twins.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    run_twins_with_files((Tape){data, size});
    return 0;
}
