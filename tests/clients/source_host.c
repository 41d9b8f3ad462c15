/* source_host PORT WAY: hosts for the tests of --source and --break. Tests find the lines that they
 * expect by the comments in capitals. */
#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* A Crystalfontz's set-cursor with a row that it does not have, and a GLK's unknown command. */
#define BAD_ROW "\021\001\011"
#define UNKNOWN "\376\001"

static int port;

static void check(int succeeded)
{
    if (!succeeded) {
        int status = errno == EIO ? 5 : 1;
        perror("source_host");
        exit(status);
    }
}

static void on_i2c(void)
{
    check(ioctl(port, I2C_SLAVE, 0x29) == 0 && write(port, "a", 1) < 0);
    check(ioctl(port, I2C_SLAVE, 0x28) == 0);
    check(write(port, "a", 1) == 1); /* BUS WRITE */
    struct i2c_msg message = {0x28, 0, 1, (uint8_t *)"b"};
    check(ioctl(port, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){&message, 1}) == 1); /* I2C_RDWR */
    struct i2c_smbus_ioctl_data call = {I2C_SMBUS_WRITE, 'c', I2C_SMBUS_BYTE};
    check(ioctl(port, I2C_SMBUS, &call) == 0); /* SMBUS */
    FILE *stream = fdopen(port, "w");
    check(fputs(UNKNOWN, stream) >= 0); /* BUS STDIO */
    fclose(stream);
}

static void on_spi(void)
{
    struct spi_ioc_transfer transfer = {.tx_buf = (uintptr_t) "a", .len = 1, .speed_hz = 900000};
    check(ioctl(port, SPI_IOC_MESSAGE(1), &transfer) == 1); /* SPI_IOC_MESSAGE */
}

static void *write_many(void *letter)
{
    for (int i = 0; i < 500; i++) {
        if (letter)
            check(write(port, "a", 1) == 1); /* THREAD A */
        else
            check(write(port, "b", 1) == 1); /* THREAD B */
    }
    return NULL;
}

static void from_two_threads(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, write_many, "a");
    write_many(NULL);
    pthread_join(thread, NULL);
}

static void with_newlines(void)
{
    dprintf(port, "a\naaaaaaaaaaaaaaaaaa\naaa\r\naa\n"); /* LINES A */
    dprintf(port, "b\n");                                /* LINES B */
}

static void without_flushing(void)
{
    fputs("a", fdopen(port, "w"));
    _exit(0);
}

static void with_a_mistake(void)
{
    check(write(port, "a", 1) == 1);     /* BEFORE */
    check(write(port, BAD_ROW, 3) == 3); /* MISTAKE */
    check(write(port, "after", 5) == 5);
}

static void with_a_buffered_mistake(void)
{
    FILE *stream = fdopen(port, "w");
    check(fprintf(stream, "%s", "a") == 1);
    int count = fprintf(stream, "%s%d", BAD_ROW, 1); /* BUFFERED MISTAKE */
    check(count == 4 || !ferror(stream));
    fclose(stream);
}

static void with_a_split_mistake(void)
{
    check(write(port, BAD_ROW, 1) == 1); /* FIRST BYTE */
    check(write(port, &BAD_ROW[1], 2) == 2);
}

/* Each number, digit by digit in base 3, chooses a different chain of callers. */
static void descend(unsigned number, int depth) /* NOLINT(misc-no-recursion) */
{
    if (depth == 0)
        check(write(port, "a", 1) == 1);
    else if (number % 3 == 0)
        descend(number / 3, depth - 1); /* NOLINT(bugprone-branch-clone) */
    else if (number % 3 == 1)
        descend(number / 3, depth - 1);
    else
        descend(number / 3, depth - 1);
}

static void from_many_places(void)
{
    for (unsigned number = 0; number < 6000; number++)
        descend(number, 9);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } ways[] = {{"i2c", on_i2c},
                {"spi", on_spi},
                {"threads", from_two_threads},
                {"newlines", with_newlines},
                {"unflushed", without_flushing},
                {"mistake", with_a_mistake},
                {"buffered", with_a_buffered_mistake},
                {"split", with_a_split_mistake},
                {"many", from_many_places}};
    check(argc == 3 && (port = open(argv[1], O_RDWR | O_NOCTTY)) >= 0);
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++)
        if (strcmp(argv[2], ways[i].name) == 0)
            ways[i].run(); /* MAIN */
    return 0;
}
