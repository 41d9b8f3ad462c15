/* spi_host DEVICE HZ TEXT: sends the text as a spidev program does, in two transfers. */
#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static void check(int succeeded, const char *what)
{
    if (!succeeded) {
        perror(what);
        exit(1);
    }
}

int main(int argc, char **argv)
{
    check(argc == 4, "usage");
    int fd = open(argv[1], O_RDWR);
    check(fd >= 0, argv[1]);

    uint8_t mode = SPI_MODE_3, bits = 8;
    uint32_t clock = (uint32_t)strtoul(argv[2], NULL, 10);
    check(ioctl(fd, SPI_IOC_WR_MODE, &mode) == 0, "mode");
    check(ioctl(fd, SPI_IOC_WR_BITS_PER_WORD, &bits) == 0, "bits");
    check(ioctl(fd, SPI_IOC_WR_MAX_SPEED_HZ, &clock) == 0, "clock");

    uint32_t length = (uint32_t)strlen(argv[3]);
    uint8_t answer = 0xAA;
    struct spi_ioc_transfer transfers[] = {
        {.tx_buf = (uintptr_t)argv[3], .rx_buf = (uintptr_t)&answer, .len = 1},
        {.tx_buf = (uintptr_t)argv[3] + 1, .len = length - 1},
    };
    check(ioctl(fd, SPI_IOC_MESSAGE(2), transfers) == (int)length, "message");
    check(answer == 0, "answer");
    return close(fd);
}
