/* Any bytes, at any times, for the Crystalfontz models. support/twins.h says what is checked. */
#include "tests/fuzz/support/twins.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    run_twins(false, (Tape){data, size});
    return 0;
}
