/* Finds the C library's own version of a function that the shim replaces. */
#include "pty/shim/shim.h"

#include <dlfcn.h>

void *next_function(void **cache, const char *name)
{
    void *function = __atomic_load_n(cache, __ATOMIC_RELAXED);
    if (function)
        return function;
    int saved = errno;
    function = dlsym(RTLD_NEXT, name);
    if (!function)
        dlerror(); /* or the host would find our failure there */
    __atomic_store_n(cache, function, __ATOMIC_RELAXED);
    errno = saved;
    return function;
}
