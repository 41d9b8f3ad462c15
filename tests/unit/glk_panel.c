/* The GLK from firmware 5.8: keys and their codes, outputs, LEDs, lights and the buzzer. */
#include "tests/unit/glk_rig.h"

TEST(the_glk19264_has_seven_keys)
{
    rig_start("glk19264");
    for (int key = 'A'; key <= 'Y'; key++)
        rig_press(key);
    ASSERT_REPLIES('A', 'B', 'C', 'D', 'E', 'G', 'H');
    ck_assert(model_key(rig_model("glk19264"), 'f') == -1);
}

TEST(key_codes_are_always_saved_and_255_leaves_one_alone)
{
    rig_start("glk19264");
    SEND(254, 213, 1, 255, 3, 4, 5, 6, 7, 8, 9, 11, 12, 255, 14, 15, 16, 17, 18, 19);
    POWER_CYCLE();
    SEND(254, 126, 1);
    rig_press('A');
    rig_press('B');
    rig_press('C');
    ASSERT_REPLIES(1, 11, 'B', 12, 3, 'c');
    SEND(254, 79);
    rig_press('B');
    ASSERT_STATE("key_buffer", "B\\012");

    rig_start("glk24064");
    SEND(254, 213);
    ASSERT_STATE("pending", "set-key-codes needs 50 more bytes (data)");
    rig_repeat('!', 50);
    rig_press('Y');
    ASSERT_REPLIES('!');
}

TEST(firmware_8_repeats_a_key_after_a_second_and_both_times_can_be_set)
{
    rig_start("glk19264 8.4");
    SEND(254, 85, 0);
    rig_key('E', true);
    rig_wait(SECOND - 1);
    ASSERT_REPLIES('E');
    rig_wait(200 * MILLISECOND + 1);
    ASSERT_REPLIES('E', 'E');
    rig_key('E', false);
    SEND(254, 159, 3, 254, 158, 1);
    rig_key('E', true);
    rig_wait(500 * MILLISECOND);
    ASSERT_REPLIES('E', 'E', 'E', 'E');
}

TEST(output_on_is_87_and_a_saved_state_waits_for_the_power_up)
{
    rig_start("glk12232 5.8");
    SEND(254, 87, 1, 254, 87, 2, 254, 86, 2, 254, 195, 2, 1);
    ASSERT_STATE("outputs", "1 0");
    POWER_CYCLE();
    ASSERT_STATE("outputs", "0 1");
    rig_start("glk24064 5.8");
    SEND(254, 87, 'a');
    ASSERT_STATE("outputs", "1");
    SEND(254, 86, 'b');
    ASSERT_STATE("outputs", "0");
    ASSERT_TEXT("ab");
    rig_start("glk24064 8.4");
    SEND(254, 87, 2);
    ASSERT_REPORT("warning: byte 0: output-on: output must be 1, not 2");
}

TEST(two_outputs_drive_each_led_and_the_odd_one_alone_is_green)
{
    rig_start("glk19264");
    ASSERT_STATE("leds", "3 3 3");
    SEND(254, 87, 1, 254, 87, 4, 254, 87, 5, 254, 87, 6);
    Appearance seen = rig_appearance(false);
    ck_assert(seen.leds[0] == LED_GREEN && seen.leds[1] == LED_RED && seen.leds[2] == LED_OFF);
}

TEST(set_led_works_the_outputs_and_can_be_remembered)
{
    rig_start("glk19264 8.4");
    SEND(254, 90, 0, 0, REMEMBER_ON, 254, 90, 1, 1, 254, 90, 2, 2);
    ASSERT_STATE("leds", "0 1 2");
    ASSERT_STATE("outputs", "1 1 1 0 0 1");
    POWER_CYCLE();
    ASSERT_STATE("leds", "3 1 2");
}

TEST(the_keypad_light_and_the_backlight_share_a_timer)
{
    rig_start("glk19264 8.4");
    SEND(254, 155, 254, 130, 1, 2, 3);
    ASSERT_STATE("keypad_light", "0");
    ASSERT_STATE("backlight_color", "1 2 3");
    SEND(254, 156, 40, 254, 66, 1);
    rig_wait(MINUTE - 1);
    ASSERT_STATE("keypad_light", "40");
    rig_wait(1);
    ASSERT_STATE("keypad_light", "0");
    ASSERT_STATE("backlight", "0");
}

TEST(a_key_can_wake_the_lights_and_be_swallowed_for_it)
{
    rig_start("glk19264 8.4");
    SEND(254, 157, 1, 254, 70, 254, 155);
    rig_press('A');
    ASSERT_REPLIES('A');
    ASSERT_STATE("keypad_light", "255");
    ASSERT_STATE("backlight", "0");
    SEND(254, 157, 10, 254, 126, 1);
    rig_press('B');
    ASSERT_STATE("backlight", "255");
    rig_press('C');
    ASSERT_REPLIES('C', 'c');
    SEND(254, 157, 4);
    ASSERT_REPORT("warning: byte 13: set-key-lights: lights 4 is not from 0 to 3 or from 8 to 11");
}

TEST(the_buzzer_sounds_for_a_beep_the_bell_and_a_key)
{
    rig_start("glk19264 8.4");
    SEND(254, 187, W(1000), W(300));
    ck_assert(rig_appearance(false).buzzer_hz == 1000);
    ck_assert(device_next_change(&rig.lcd) == 300 * MILLISECOND);
    SEND(7);
    rig_wait(100 * MILLISECOND - 1);
    ASSERT_STATE("buzzer_hz", "440");
    rig_wait(1);
    rig_press('A');
    ASSERT_STATE("buzzer_hz", "0");
    SEND(254, 188, W(880), W(10), 254, 182, W(2000), W(20), 7);
    ASSERT_STATE("buzzer_hz", "880");
    rig_press('A');
    ASSERT_STATE("buzzer_hz", "2000");
    ASSERT_BLANK();
}
