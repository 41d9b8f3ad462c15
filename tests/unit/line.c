/* The serial line: how long bytes take, and what a receiver at another speed makes of them. */
#include "pty/line.h"
#include "tests/unit/harness.h"

#include <string.h>

/* Runs the line dry, and returns the time of the last arrival. */
static Nanos receive_all(Line *line, uint32_t baud, Buffer *out)
{
    Nanos last = 0;
    while (line_due(line, baud) != NEVER) {
        ck_assert_int_ge(line_due(line, baud), last);
        last = line_due(line, baud);
        Arrival arrival = line_deliver(line, baud);
        buffer_append_hex(out, arrival.bytes, arrival.count);
    }
    return last;
}

static void assert_heard(const char *sent, uint32_t sender, uint32_t receiver, const char *hex)
{
    Line line = {0};
    Buffer heard = {0};
    line_send(&line, 0, (const uint8_t *)sent, strlen(sent), (Sender){.baud = sender});
    receive_all(&line, receiver, &heard);
    ck_assert_str_eq(buffer_text(&heard), hex);
    buffer_free(&heard);
    line_free(&line);
}

TEST(a_byte_takes_ten_bits_from_when_it_is_sent)
{
    Line line = {0};
    Buffer heard = {0};
    line_send(&line, SECOND, (const uint8_t *)"abc", 3, (Sender){.baud = 1000});
    ck_assert_int_eq(line_due(&line, 1000), SECOND + 10 * MILLISECOND);
    ck_assert_int_eq(receive_all(&line, 1000, &heard), SECOND + 30 * MILLISECOND);
    ck_assert_str_eq(buffer_text(&heard), "616263");
    buffer_free(&heard);
    line_free(&line);
}

TEST(speeds_a_few_percent_apart_still_work)
{
    assert_heard("U\x01\xFE", 115000, 115200, "5501fe");
    assert_heard("U\x01\xFE", 9900, 9600, "5501fe");
}

/* 'U' is 0 1 0 1 0 1 0 1 0 1 on the wire, start and stop bits included. */
TEST(a_slow_sender_is_heard_as_more_bytes)
{
    /* Each bit is heard twice: 0 01100110, a stop bit that is low; then 0 01100111 after an edge.
     */
    assert_heard("U", 9600, 19200, "66e6");
    /* Each of the five low bits outlasts a whole frame. */
    assert_heard("U", 1200, 19200, "0000000000");
}

TEST(a_fast_sender_is_heard_as_fewer_bytes_or_none)
{
    /* Samples fall on the sender's bits 1, 3, 5 and so on: 0x10 gives 0, 0 1 0 1, then idle. */
    assert_heard("\x10", 19200, 9600, "fa");
    /* The line is high again by the middle of the start bit. */
    assert_heard("\xFF\xFF", 115200, 9600, "");
}

TEST(a_sender_that_obeys_stops_after_its_fifo_and_goes_on_when_told)
{
    static const uint8_t bytes[40];
    for (int obeys = 0; obeys < 2; obeys++) {
        Line line = {0};
        Buffer heard = {0};
        line_send(&line, 0, bytes, sizeof bytes, (Sender){.obeys_stop = obeys});
        line_stop(&line);
        line_deliver(&line, 1000);
        line_stop(&line); /* a second stop does not fill the FIFO again */
        receive_all(&line, 1000, &heard);
        ck_assert_uint_eq(line_queued(&line), obeys ? sizeof bytes - 16 : 0);
        line_go(&line, SECOND);
        ck_assert_int_eq(receive_all(&line, 1000, &heard), obeys ? SECOND + 240 * MILLISECOND : 0);
        buffer_free(&heard);
        line_free(&line);
    }
}

TEST(a_receiver_at_seven_bits_loses_the_top_bit)
{
    Line line = {0};
    Buffer heard = {0};
    line_set_receiver_framing(&line, (Framing){.missing_bits = 1, .parity = PARITY_EVEN});
    line_send(&line, 0,
              (const uint8_t *)"\xFE"
                               "A",
              2, (Sender){.baud = 9600});
    receive_all(&line, 9600, &heard);
    ck_assert_str_eq(buffer_text(&heard), "7e41");
    buffer_free(&heard);
    line_free(&line);
}
