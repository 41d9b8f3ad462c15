/* The smallest firmware that drives a GLK: it greets, and shows each key that is pressed. It is for
 * the Cortex-M3 board that QEMU calls lm3s6965evb. docs/running.md says how to build and run it. */
#include <stdint.h>

/* The board's first UART, a PL011. QEMU needs no setting up of its clock or its speed. */
#define UART ((volatile uint32_t *)0x4000C000) /* NOLINT(performance-no-int-to-ptr) */
enum { DATA = 0, FLAGS = 6 };
enum { NOTHING_RECEIVED = 0x10, NO_ROOM_TO_SEND = 0x20 };

static void send(uint8_t byte)
{
    while (UART[FLAGS] & NO_ROOM_TO_SEND)
        continue;
    UART[DATA] = byte;
}

static uint8_t receive(void)
{
    while (UART[FLAGS] & NOTHING_RECEIVED)
        continue;
    return (uint8_t)UART[DATA];
}

void reset(void)
{
    send(254); /* clear the screen */
    send(88);
    for (const char *text = "Keys: "; *text; text++)
        send((uint8_t)*text);
    for (;;)
        send(receive());
}

/* What the processor reads at address 0: the top of the stack, and where to start. */
__attribute__((section(".vectors"))) const struct {
    uint32_t stack;
    void (*start)(void);
} vectors = {0x20001000, reset};
