/* The GLK: debounce, the repeat modes and the polled buffer. */
#include "tests/unit/rig.h"

#define DEBOUNCE (8 * (6554 * MICROSECOND))
#define POLL 254, 38

TEST(each_key_sends_its_letter_once)
{
    rig_start("glk12232");
    for (int letter = 'A'; letter <= 'Y'; letter++) {
        rig_key(letter, true);
        rig_key(letter, true);
        rig_wait(MINUTE);
        rig_key(letter, false);
        ASSERT_REPLIES(letter);
    }
    ASSERT_BLANK();
}

TEST(a_key_counts_once_it_has_been_down_for_the_debounce_time)
{
    rig_start("glk12232");
    for (int bounce = 0; bounce < 3; bounce++) {
        rig_key('K', false);
        rig_key('K', true);
        rig_wait(DEBOUNCE - 1);
    }
    ASSERT_NO_REPLY();
    ck_assert(device_next_change(&rig.lcd) == rig.lcd.now + 1);
    rig_wait(1);
    ASSERT_REPLIES('K');
    ck_assert(device_key_counts_at(&rig.lcd, 'K' - 'A') == rig.lcd.now);
}

TEST(the_debounce_time_is_set_in_steps_of_6554_microseconds)
{
    rig_start("glk12232");
    SEND(254, 85, 0);
    rig_key('A', true);
    ASSERT_REPLIES('A');
    SEND(254, 85, 100);
    rig_press('B');
    ASSERT_REPLIES('B');
    ck_assert(rig.lcd.now == 655400 * MICROSECOND);
}

TEST(resend_mode_repeats_after_half_a_second_at_five_a_second)
{
    rig_start("glk12232");
    SEND(254, 126, 0);
    ASSERT_STATE("auto_repeat", "resend");
    rig_key('P', true);
    rig_wait(DEBOUNCE + 500 * MILLISECOND - 1);
    ASSERT_REPLIES('P');
    rig_wait(1);
    ASSERT_REPLIES('P');
    rig_wait(SECOND);
    ASSERT_REPLIES('P', 'P', 'P', 'P', 'P');
    rig_key('P', false);
    rig_wait(MINUTE);
    ASSERT_NO_REPLY();
}

TEST(the_latest_key_repeats_until_repeating_is_turned_off)
{
    rig_start("glk12232");
    SEND(254, 126, 0);
    rig_key('A', true);
    rig_wait(100 * MILLISECOND);
    rig_key('B', true);
    rig_wait(DEBOUNCE + 500 * MILLISECOND);
    SEND(254, 96);
    rig_wait(MINUTE);
    ASSERT_REPLIES('A', 'B', 'B');
}

TEST(a_leap_in_time_sends_only_the_last_ten_minutes_of_repeats)
{
    rig_start("glk12232");
    SEND(254, 126, 0);
    rig_key('A', true);
    rig_wait(MINUTE * 60 * 24 * 365);
    ck_assert(rig.reply_count >= 3000 && rig.reply_count <= 3003);
}

TEST(down_up_mode_sends_the_small_letter_on_release_of_a_key_that_counted)
{
    rig_start("glk12232");
    SEND(254, 126, 1);
    rig_key('P', true);
    rig_wait(MINUTE);
    ASSERT_REPLIES('P');
    rig_key('P', false);
    ASSERT_REPLIES('p');
    rig_key('Q', true);
    rig_key('Q', false);
    SEND(254, 96, 254, 126, 2);
    ASSERT_REPORT("warning: byte 5: auto-repeat-on: mode 2 is not from 0 to 1\n");
    rig_press('R');
    ASSERT_REPLIES('R');
}

TEST(a_poll_sets_the_top_bit_while_more_keys_wait_and_gives_0_for_none)
{
    rig_start("glk12232");
    SEND(254, 79);
    rig_press('A');
    rig_press('B');
    ASSERT_NO_REPLY();
    ASSERT_STATE("key_buffer", "AB");
    SEND(POLL, POLL, POLL);
    ASSERT_REPLIES('A' | 0x80, 'B', 0);
}

TEST(the_eleventh_buffered_key_is_dropped)
{
    rig_start("glk12232");
    SEND(254, 79);
    for (int letter = 'A'; letter <= 'J'; letter++)
        rig_press(letter);
    ASSERT_QUIET();
    rig_press('K');
    ASSERT_REPORT("note: byte 2: keypad: a key is dropped because ten are waiting");
    ASSERT_STATE("key_buffer", "ABCDEFGHIJ");
    SEND(254, 69, POLL);
    ASSERT_REPLIES(0);
}

TEST(when_polled_releases_are_buffered_and_resending_has_no_effect)
{
    rig_start("glk12232");
    SEND(254, 79, 254, 126, 0);
    rig_key('A', true);
    rig_wait(MINUTE);
    rig_key('A', false);
    SEND(254, 126, 1);
    rig_press('B');
    ASSERT_STATE("key_buffer", "ABb");
}

TEST(buffered_keys_stay_for_a_poll_when_auto_transmit_returns)
{
    rig_start("glk12232");
    SEND(254, 79);
    rig_press('A');
    SEND(254, 65);
    rig_press('B');
    SEND(POLL);
    ASSERT_REPLIES('B', 'A');
}

TEST(a_key_held_through_a_power_cycle_counts_again)
{
    rig_start("glk12232");
    rig_key('C', true);
    rig_wait(SECOND);
    rig_input(INPUT_POWER_CYCLE, 0);
    rig_wait(SECOND);
    ASSERT_REPLIES('C', 'C');
}

TEST(a_crystalfontz_has_no_keys_and_never_sends)
{
    rig_start("cfa634");
    rig_press('A');
    rig_input(INPUT_I2C_READ, 0);
    rig_wait(SECOND);
    ASSERT_NO_REPLY();
    ck_assert_int_eq(device_i2c_address(&rig.lcd), 0);
}
