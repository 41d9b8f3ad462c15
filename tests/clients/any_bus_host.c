/* any_bus_host serial|i2c|spi PATH: checks the path in every way that involves a time_t, makes an
 * ioctl that only that kind of device takes, and writes the size of its time_t in bits. */
#include <fcntl.h>
#include <glob.h>
#include <linux/i2c-dev.h>
#include <linux/spi/spidev.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

static void check(int succeeded, const char *what)
{
    if (!succeeded) {
        perror(what);
        exit(1);
    }
}

static void check_status(const char *path, int fd)
{
    struct stat all[4], null;
    check(stat(path, &all[0]) == 0, "stat");
    check(lstat(path, &all[1]) == 0, "lstat");
    check(fstat(fd, &all[2]) == 0, "fstat");
    check(fstatat(AT_FDCWD, path, &all[3], 0) == 0, "fstatat");
    check(stat("/dev/null", &null) == 0, "/dev/null");
    for (int i = 0; i < 4; i++)
        check(S_ISCHR(all[i].st_mode) && all[i].st_rdev == all[0].st_rdev &&
                  all[i].st_rdev != null.st_rdev,
              "a device of its own");
    char pattern[256];
    snprintf(pattern, sizeof pattern, "%s*", path);
    glob_t found;
    check(glob(pattern, GLOB_MARK, NULL, &found) == 0 && strcmp(found.gl_pathv[0], path) == 0,
          "glob");
    globfree(&found);
}

int main(int argc, char **argv)
{
    check(argc == 3, "usage");
    int fd = open(argv[2], O_RDWR | O_NOCTTY), lines = TIOCM_DTR, clock = 18000;
    check(fd >= 0, "open");
    check_status(argv[2], fd);
    if (strcmp(argv[1], "i2c") == 0) {
        check(ioctl(fd, I2C_SLAVE, 0x28) == 0, "I2C_SLAVE");
    } else if (strcmp(argv[1], "spi") == 0) {
        check(ioctl(fd, SPI_IOC_WR_MAX_SPEED_HZ, &clock) == 0, "SPI_IOC_WR_MAX_SPEED_HZ");
    } else {
        struct termios settings;
        check(tcgetattr(fd, &settings) == 0 && tcsetattr(fd, TCSADRAIN, &settings) == 0, "termios");
        check(ioctl(fd, TIOCMBIC, &lines) == 0 && ioctl(fd, TIOCMGET, &lines) == 0, "modem lines");
        check((lines & (TIOCM_DTR | TIOCM_RTS)) == TIOCM_RTS, "DTR is down");
    }
    char text[16];
    int length = snprintf(text, sizeof text, "time%zu", 8 * sizeof(time_t));
    check(write(fd, text, (size_t)length) == length, "write");
    return close(fd);
}
