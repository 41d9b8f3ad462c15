/* A pty takes all that is written at once and keeps no settings with it, so tcdrain() does not
 * wait there, and a change of speed overtakes the bytes before it. These calls put that right. */
#include "pty/shim/shim.h"

#include <asm/ioctls.h>
#include <asm/termbits.h>

static void catch_up(int fd, bool wait)
{
    const Display *display = display_on_pty(fd);
    if (display)
        serial_catch_up(display, SETTING_UNSENT, wait);
}

REPLACE(int, tcdrain, int fd)
{
    catch_up(fd, true);
    return NEXT(tcdrain)(fd);
}

REPLACE(int, tcsetattr, int fd, int when, const void *settings)
{
    catch_up(fd, when != TCSANOW);
    return NEXT(tcsetattr)(fd, when, settings);
}

void serial_before_ioctl(int fd, unsigned request)
{
    bool waits = request == TCSBRK || request == TCSETSW || request == TCSETSF ||
                 request == TCSETSW2 || request == TCSETSF2;
    if (waits || request == TCSETS || request == TCSETS2)
        catch_up(fd, waits);
}
