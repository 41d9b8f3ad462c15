/* modem_host PORT TEXT: raises DTR, as most serial libraries do, and writes the text. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    int fd = argc == 3 ? open(argv[1], O_RDWR | O_NOCTTY) : -1, line = TIOCM_DTR;
    if (fd < 0 || ioctl(fd, TIOCMBIS, &line) != 0 || write(fd, argv[2], strlen(argv[2])) < 0) {
        perror("modem_host");
        return 7;
    }
    return 0;
}
