/* The GLK: lights, outputs, queries, the stored settings and the manual-override jumper. */
#include "tests/unit/rig.h"

static void power_cycle(void)
{
    rig_input(INPUT_POWER_CYCLE, 0);
}

TEST(only_saved_contrast_survives_a_power_cycle)
{
    rig_start("glk12232");
    ASSERT_STATE("contrast", "128");
    SEND(254, 145, 90, 254, 80, 200);
    ck_assert_int_eq(rig_appearance(false).contrast, 200);
    power_cycle();
    ASSERT_STATE("contrast", "90");
}

TEST(the_backlight_goes_off_so_many_minutes_after_the_command)
{
    rig_start("glk12232");
    SEND(254, 70);
    ASSERT_STATE("backlight", "0");
    SEND(254, 66, 10);
    rig_wait(10 * MINUTE - 1);
    SEND('a');
    ASSERT_STATE("backlight", "1");
    ck_assert_int_eq(rig_appearance(false).backlight, 255);
    rig_wait(1);
    ASSERT_STATE("backlight", "0");
    ck_assert_int_eq(rig_appearance(false).backlight, 0);
    power_cycle();
    ASSERT_STATE("backlight", "1");
}

TEST(zero_minutes_cancel_the_backlight_timer)
{
    rig_start("glk12232");
    SEND(254, 66, 1, 254, 66, 0);
    rig_wait(300 * MINUTE);
    ASSERT_STATE("backlight", "1");
}

TEST(code_86_turns_an_output_on_and_87_off)
{
    rig_start("glk12232");
    ASSERT_STATE("outputs", "0 0");
    SEND(254, 86, 1, 254, 86, 2, 254, 87, 1, 254, 86, 0, 254, 87, 3);
    ASSERT_REPORT("warning: byte 9: output-on: output 0 is not from 1 to 2\n");
    ASSERT_REPORT("warning: byte 12: output-off: output 3 is not from 1 to 2\n");
    ASSERT_STATE("outputs", "0 1");
    Appearance appearance = rig_appearance(false);
    ck_assert(!appearance.outputs[0] && appearance.outputs[1]);
}

TEST(the_queries_give_type_version_and_a_blank_serial_number)
{
    rig_start("glk12232");
    SEND(254, 55, 254, 54, 254, 53);
    ASSERT_REPLIES(0x22, 0x10, 0xFF, 0xFF);
    rig_start("glk12232-sm");
    SEND(254, 55);
    ASSERT_REPLIES(0x24);
}

TEST(the_serial_number_is_set_once_and_survives_a_purge)
{
    rig_start("glk12232");
    SEND(254, 52, 12, 34);
    ASSERT_REPLIES(12, 34);
    SEND(254, 33, 89, 33);
    power_cycle();
    SEND(254, 52, 56, 78, 254, 53);
    ASSERT_REPORT("note: byte 8: set-serial-number: the serial number can be set only once");
    ASSERT_REPLIES(12, 34, 12, 34);
}

TEST(only_the_sm_has_brightness)
{
    rig_start("glk12232-sm");
    ASSERT_STATE("backlight", "255");
    SEND(254, 152, 100, 254, 153, 40);
    ck_assert_int_eq(rig_appearance(false).backlight, 40);
    power_cycle();
    ASSERT_STATE("backlight", "100");
    SEND(254, 70);
    ASSERT_STATE("backlight", "0");

    rig_start("glk12232");
    SEND(254, 153, 'x');
    ASSERT_REPORT("warning: byte 0: unknown: 254 153 is not a command of this module");
    ASSERT_TEXT("x");
}

TEST(an_unknown_command_takes_254_and_one_byte)
{
    rig_start("glk12232");
    SEND('a', 254, 254, 'X', 254, 0xB0, 'b');
    ASSERT_REPORT("warning: byte 1: unknown: 254 254 ");
    ASSERT_REPORT("warning: byte 4: unknown: 254 176 ");
    ASSERT_TEXT("aXb");
}

TEST(the_speed_changes_at_once_and_is_stored)
{
    static const uint32_t speeds[][2] = {
        {0x20, 9600}, {0x0F, 19200}, {0x95, 57600}, {0x03, 76800}, {0x8A, 115200}};
    rig_start("glk12232");
    ASSERT_STATE("baud", "19200");
    for (size_t i = 0; i < COUNT_OF(speeds); i++) {
        SEND(254, 57, speeds[i][0]);
        ck_assert_uint_eq(rig.lcd.baud, speeds[i][1]);
        power_cycle();
        ck_assert_uint_eq(rig.lcd.baud, speeds[i][1]);
    }
    SEND(254, 57, 1);
    ASSERT_REPORT("warning: byte 15: set-speed: speed 1 is none of ");
    ASSERT_STATE("baud", "115200");
}

TEST(a_speed_given_at_the_start_holds_until_the_host_sets_another)
{
    rig_start_with("glk12232", (DeviceConfig){.baud = 57600});
    power_cycle();
    ASSERT_STATE("baud", "57600");
    SEND(254, 57, 0x0F);
    power_cycle();
    ASSERT_STATE("baud", "19200");
}

TEST(the_i2c_address_must_be_even_and_changes_at_once)
{
    rig_start("glk12232");
    ck_assert_int_eq(device_i2c_address(&rig.lcd), 0x28);
    SEND(254, 51, 0x8A, 254, 51, 0x51);
    ASSERT_REPORT("warning: byte 3: set-i2c-address: address 81 is odd");
    ck_assert_int_eq(device_i2c_address(&rig.lcd), 0x45);
    power_cycle();
    ASSERT_STATE("i2c_address", "138");
}

TEST(the_jumper_gives_the_default_speed_and_address_without_storing_them)
{
    rig_start("glk12232");
    SEND(254, 57, 0x8A, 254, 51, 0x60);
    rig_input(INPUT_JUMPER, 1);
    ASSERT_STATE("baud", "115200");
    power_cycle();
    SEND(254, 57, 0x20);
    ASSERT_REPORT("note: byte 6: set-speed: the command is ignored while the manual-override");
    ASSERT_STATE("baud", "19200");
    ASSERT_STATE("i2c_address", "80");
    rig_input(INPUT_JUMPER, 0);
    power_cycle();
    ASSERT_STATE("baud", "115200");
    ASSERT_STATE("i2c_address", "96");
}

TEST(with_the_jumper_removed_again_the_speed_can_be_set)
{
    rig_start_with("glk12232", (DeviceConfig){.manual_override = true, .baud = 115200});
    ASSERT_STATE("baud", "19200");
    rig_input(INPUT_JUMPER, 0);
    SEND(254, 57, 0x20);
    power_cycle();
    ASSERT_STATE("baud", "9600");
}

TEST(a_power_cycle_forgets_all_that_is_not_stored)
{
    rig_start("glk12232");
    SEND(254, 50, 2, 3, 0, 1, 32, 254, 81, 254, 99, 0, 254, 79, 254, 126, 1, 254, 85, 1);
    SEND(254, 86, 1, 254, 58, 16, 2, 254, 103, 0, 0, 0, 0, 1, 1, 'a', 254, 71);
    rig_press('A');
    power_cycle();
    ASSERT_BLANK();
    static const char *const fields[][2] = {
        {"metrics", "2 3 0 1 32"}, {"cursor", "2 3"},      {"auto_scroll", "0"}, {"color", "black"},
        {"auto_transmit", "1"},    {"auto_repeat", "off"}, {"debounce", "8"},    {"outputs", "0 0"},
        {"flow_control", "0"},     {"key_buffer", ""},     {"pending", ""},
    };
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        ASSERT_STATE(fields[i][0], fields[i][1]);
    ck_assert(!device_area(&rig.lcd, 0, &(Area){0}));
}

TEST(flash_is_written_only_when_a_setting_changes)
{
    rig_start("glk12232-sm");
    SEND(254, 145, 128, 254, 152, 255, 254, 57, 0x0F, 254, 51, 0x50, 254, 49, 1);
    SEND(254, 50, 0, 0, 0, 1, 32, 254, 80, 1, 254, 153, 1);
    ck_assert_int_eq(rig.stores, 0);
    SEND(254, 145, 1, 254, 152, 1, 254, 57, 3, 254, 51, 2, 254, 50, 0, 0, 0, 0, 32, 254, 52, 1, 2);
    ck_assert_int_eq(rig.stores, 6);
}
