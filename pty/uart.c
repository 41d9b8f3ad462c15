/* Samples a line bit by bit, as the receiver of a UART does. */
#include "pty/uart.h"

/* The number of the first stop bit, where the start bit is 0. */
static int stop_bit(Framing framing)
{
    return 1 + framing_data_bits(framing) + (framing.parity != PARITY_NONE);
}

static int frame_bits(Framing framing)
{
    return stop_bit(framing) + 1 + framing.two_stop_bits;
}

Nanos uart_byte_time(uint32_t baud, Framing framing)
{
    return (frame_bits(framing) * SECOND + baud / 2) / baud;
}

/* The line's level during each bit of a frame, with the start bit lowest. */
static unsigned frame_levels(uint8_t byte, Framing framing)
{
    unsigned data = byte & 0xFFU >> framing.missing_bits;
    bool has_odd_ones = __builtin_parity(data);
    bool parity_bit = framing.parity == PARITY_EVEN  ? has_odd_ones
                      : framing.parity == PARITY_ODD ? !has_odd_ones
                                                     : framing.parity == PARITY_MARK;
    return data << 1 | (unsigned)parity_bit << (1 + framing_data_bits(framing)) |
           ~0U << stop_bit(framing);
}

/* A receiver that runs at 16 times the baud rate sees an edge 1/32 of a bit late on average. */
static Nanos sample_time(const Uart *uart, uint32_t baud, int bit)
{
    return uart->edge + (32 * bit + 17) * SECOND / (32 * (Nanos)baud);
}

static size_t hear_level(Uart *uart, uint32_t baud, bool high, Nanos until, uint8_t *heard)
{
    while (uart->receiving && sample_time(uart, baud, uart->bit) < until) {
        int bit = uart->bit++;
        if (bit == stop_bit(uart->framing)) {
            uart->receiving = false;
            *heard = (uint8_t)(uart->value >> uart->framing.missing_bits);
            return 1;
        }
        if (bit == 0)
            uart->receiving = !high;
        else if (bit <= framing_data_bits(uart->framing)) /* the lowest bit comes first */
            uart->value = (uint8_t)(uart->value >> 1 | (high ? 0x80 : 0));
    }
    return 0;
}

size_t uart_hear_idle(Uart *uart, uint32_t baud, Nanos until, uint8_t heard[1])
{
    return hear_level(uart, baud, true, until, heard);
}

size_t uart_hear(Uart *uart, uint32_t baud, Nanos start, uint8_t byte, uint32_t sender_baud,
                 Framing sender_framing, uint8_t heard[UART_MOST_BYTES])
{
    size_t count = uart_hear_idle(uart, baud, start, heard);
    unsigned levels = frame_levels(byte, sender_framing);
    bool was_high = true;
    for (int bit = 0; bit < frame_bits(sender_framing); bit++) {
        bool high = levels >> bit & 1;
        if (was_high && !high && !uart->receiving)
            *uart = (Uart){uart->framing, .receiving = true,
                           .edge = start + bit * SECOND / sender_baud};
        count +=
            hear_level(uart, baud, high, start + (bit + 1) * SECOND / sender_baud, heard + count);
        was_high = high;
    }
    return count;
}

Nanos uart_due(const Uart *uart, uint32_t baud)
{
    return uart->receiving ? sample_time(uart, baud, stop_bit(uart->framing)) + 1 : NEVER;
}
