/* Preloaded, this makes a program take itself for another user, which a test cannot really be. */
#include <unistd.h>

uid_t geteuid(void)
{
    return getuid() + 1;
}
