/* Any bytes and keys, at any times, for the GLK models. support/twins.h says what is checked. */
#include "tests/fuzz/support/twins.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    run_twins(true, (Tape){data, size});
    return 0;
}
