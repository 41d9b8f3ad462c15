/* Samples a line bit by bit, as the receiver of a UART does. */
#include "pty/uart.h"

enum { STOP_BIT = UART_FRAME_BITS - 1 };

/* A receiver that runs at 16 times the baud rate sees an edge 1/32 of a bit late on average. */
static Nanos sample_time(const Uart *uart, uint32_t baud, int bit)
{
    return uart->edge + (32 * bit + 17) * SECOND / (32 * (Nanos)baud);
}

static size_t hear_level(Uart *uart, uint32_t baud, bool high, Nanos until, uint8_t *heard)
{
    while (uart->receiving && sample_time(uart, baud, uart->bit) < until) {
        int bit = uart->bit++;
        if (bit == STOP_BIT) {
            uart->receiving = false;
            *heard = uart->value;
            return 1;
        }
        if (bit == 0)
            uart->receiving = !high;
        else /* the lowest bit comes first */
            uart->value = (uint8_t)(uart->value >> 1 | (high ? 0x80 : 0));
    }
    return 0;
}

size_t uart_hear_idle(Uart *uart, uint32_t baud, Nanos until, uint8_t heard[1])
{
    return hear_level(uart, baud, true, until, heard);
}

size_t uart_hear(Uart *uart, uint32_t baud, Nanos start, uint8_t byte, uint32_t sender_baud,
                 uint8_t heard[UART_MOST_BYTES])
{
    size_t count = uart_hear_idle(uart, baud, start, heard);
    unsigned levels = 1U << STOP_BIT | (unsigned)byte << 1;
    bool was_high = true;
    for (int bit = 0; bit < UART_FRAME_BITS; bit++) {
        bool high = levels >> bit & 1;
        if (was_high && !high && !uart->receiving)
            *uart = (Uart){.receiving = true, .edge = start + bit * SECOND / sender_baud};
        count +=
            hear_level(uart, baud, high, start + (bit + 1) * SECOND / sender_baud, heard + count);
        was_high = high;
    }
    return count;
}

Nanos uart_due(const Uart *uart, uint32_t baud)
{
    return uart->receiving ? sample_time(uart, baud, STOP_BIT) + 1 : NEVER;
}
