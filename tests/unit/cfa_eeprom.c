/* Crystalfontz firmware 2.0: boot screens and the EEPROM. */
#include "tests/unit/rig.h"

#define FACTORY_SCREEN "\n  ₀₁₂₃CRYSTALFONTZ\n  ₄₅₆₇v2.0  9600bd"

static void boot_in_mode(int mode)
{
    rig_start("cfa634 2.0");
    rig_print("Saved");
    SEND(9, 5, 9, mode);
    rig_input(INPUT_POWER_CYCLE, 0);
}

TEST(a_new_module_shows_the_factory_screen_for_five_seconds)
{
    rig_start("cfa634 2.0");
    ASSERT_STATE("boot_mode", "0");
    rig_wait(5 * SECOND - 1);
    ASSERT_TEXT(FACTORY_SCREEN);
    rig_wait(1);
    ASSERT_TEXT("");
    ASSERT_STATE("cursor_style", "inverting");
    SEND(4);
    ASSERT_BLANK();
}

/* Dots read from the photograph of a real 632 on page 23 of the vendor's data sheet. */
static const char *photograph(void)
{
    static char dots[2048];
    rig_read_file("tests/data/photos/cfa632-2.0-boot-19200.dots", dots, sizeof dots);
    return dots;
}

TEST(the_factory_screen_equals_the_photograph_of_a_real_module)
{
    rig_start_with("cfa632 2.0", (DeviceConfig){.baud = 19200});
    ASSERT_SCREEN(0, 0, photograph());
    rig_start_with("cfa634 2.0", (DeviceConfig){.baud = 19200});
    ASSERT_SCREEN(12, 8, photograph());
}

TEST(the_logo_stays_in_the_custom_characters)
{
    rig_start("cfa632 2.0");
    rig_notation("\\004\\128\\129\\130\\131CRYSTALFONTZ\\020\\132\\133\\134\\135v2.0  19.2Kb");
    ASSERT_SCREEN(0, 0, photograph());
}

TEST(the_information_screen_is_the_factory_screen_and_names_spi)
{
    rig_start_with("cfa632 2.0", (DeviceConfig){.baud = 19200});
    SEND(4, 25, 0, 1, 1, 1, 1, 1, 1, 1, 1, 'x', 31);
    ASSERT_SCREEN(0, 0, photograph());
    rig_start_with("cfa632 2.0", (DeviceConfig){.bus = BUS_SPI});
    SEND(31);
    ASSERT_TEXT("₀₁₂₃CRYSTALFONTZ\n"
                "₄₅₆₇v2.0     SPI");
    rig_start_with("cfa632", (DeviceConfig){.bus = BUS_SPI});
    SEND(31);
    ASSERT_TEXT("Crystalfontz 632\n"
                "v0.7 SPI");
}

TEST(a_display_that_was_saved_hidden_boots_blank)
{
    rig_start("cfa634 2.0");
    rig_notation("Hi\\002\\009\\005\\009\\004\\026\\026");
    ASSERT_BLANK();
    ASSERT_STATE("display", "0");
    ASSERT_STATE("cursor_style", "inverting");
    SEND(3);
    ASSERT_TEXT("Hi");
}

TEST(recall_shows_a_display_that_was_saved_showing)
{
    rig_start("cfa634 2.0");
    SEND('a', 9, 5, 2, 9, 6);
    ASSERT_TEXT("a");
}

TEST(a_hidden_boot_screen_that_ends_leaves_the_display_showing)
{
    rig_start("cfa634 2.0");
    SEND('a', 2, 9, 5, 9, 3, 26, 26);
    ASSERT_BLANK();
    SEND('b');
    ASSERT_TEXT("b");
}

TEST(each_boot_mode_shows_its_screen_for_its_time)
{
    static const struct {
        const char *at_first, *after_a_minute, *after_a_byte;
    } modes[] = {
        {FACTORY_SCREEN, "", "!"}, {FACTORY_SCREEN, FACTORY_SCREEN, "!"}, {"Saved", "", "!"},
        {"Saved", "Saved", "!"},   {"Saved", "Saved", "Saved!"},
    };
    for (int mode = 0; mode < 5; mode++) {
        boot_in_mode(mode);
        ASSERT_TEXT(modes[mode].at_first);
        rig_wait(MINUTE);
        ASSERT_TEXT(modes[mode].after_a_minute);
        boot_in_mode(mode);
        SEND('!');
        rig_wait(MINUTE);
        ASSERT_TEXT(modes[mode].after_a_byte);
    }
}

TEST(the_byte_that_ends_a_boot_screen_may_start_a_command)
{
    rig_start("cfa634 2.0");
    SEND(17, 2, 0, 'a', 26, 26);
    ASSERT_TEXT(FACTORY_SCREEN);
    SEND(26, 26, 17, 2, 0, 'b');
    ASSERT_TEXT("  b");
}

TEST(recall_brings_back_everything_that_was_saved)
{
    rig_start("cfa632 2.0");
    SEND(25, 1, 1, 2, 3, 4, 5, 6, 7, 8, 129, 'a', 14, 30, 15, 70, 5, 20, 24);
    SEND(21, 0, 'h', 22, 1, 4, 96, 17, 3, 0);
    rig_wait(SECOND);
    Appearance saved = rig_appearance(false);
    SEND(9, 5, 26, 26, 'x', 9, 6);
    Appearance recalled = rig_appearance(false);
    ck_assert(appearance_equal(&saved, &recalled));
    ASSERT_STATE("cursor", "3 0");
    ASSERT_STATE("wrap", "0");
    ASSERT_STATE("scroll", "0");
    rig_wait(SECOND);
    ASSERT_TEXT("₁a\n"
                "               h");
}

TEST(a_cursor_past_the_edge_is_recalled_there)
{
    rig_start("cfa632 2.0");
    SEND(24, 17, 15, 1, 'a', 9, 5, 12, 9, 6, ' ', 8, 'b');
    ASSERT_TEXT("\n               b");
}

TEST(when_a_saved_boot_screen_ends_its_settings_stay_and_its_marquee_stops)
{
    rig_start("cfa634 2.0");
    SEND(14, 20, 4, 'a', 22, 0, 1, 5, 9, 5, 9, 2, 26, 26);
    ASSERT_STATE("marquee", "row 0, step 1, period 5");
    rig_wait(MINUTE);
    ASSERT_BLANK();
    ASSERT_STATE("marquee", "off");
    ASSERT_STATE("backlight", "20");
}

TEST(a_boot_screens_marquee_turns_for_five_seconds_however_far_time_leaps)
{
    rig_start("cfa634 2.0");
    rig_print("abcdefgh");
    SEND(22, 0, 6, 96, 9, 5, 9, 2, 26, 26);
    rig_wait(MINUTE);
    SEND(22, 0, 6, 96);
    rig_wait(20 * SECOND);
    ASSERT_TEXT("               abcde");
}

TEST(the_eeprom_is_written_only_when_it_changes)
{
    rig_start("cfa634 2.0");
    SEND(9, 0, 9, 6, 9, 5, 9, 7);
    ASSERT_REPORT("warning: byte 6: control-boot-screen: action 7 is not from 0 to 6\n");
    ck_assert_int_eq(rig.stores, 0);
    SEND(9, 1, 9, 1, 'a', 9, 5, 9, 5);
    ck_assert_int_eq(rig.stores, 2);
}

TEST(a_saved_eeprom_boots_another_module)
{
    uint8_t storage[STORAGE_MAX];
    Error error;
    boot_in_mode(4);
    size_t length = device_save(&rig.lcd, storage);
    rig_start("cfa634 2.0");
    ck_assert(device_load(&rig.lcd, storage, length, &error));
    ASSERT_TEXT("Saved");
}

TEST(an_impossible_eeprom_is_refused_and_any_other_is_safe)
{
    enum { FIRST_CUSTOM = 81, FIRST_HIDDEN = 145, FIRST_SETTING = 165 };
    uint8_t storage[STORAGE_MAX];
    Error error;
    rig_start("cfa632 2.0");
    SEND(22, 1, 1, 5, 9, 5, 9, 4);
    size_t length = device_save(&rig.lcd, storage);
    ck_assert(!device_load(&rig.lcd, storage, length - 1, &error));
    ck_assert_str_eq(error.message, "the EEPROM is 175 bytes, not 176");
    for (size_t at = 0; at < length; at++) {
        uint8_t kept = storage[at];
        storage[at] = 200;
        bool is_character =
            (at > 0 && at < FIRST_CUSTOM) || (at >= FIRST_HIDDEN && at < FIRST_SETTING);
        ck_assert_int_eq(device_load(&rig.lcd, storage, length, &error), is_character);
        rig_wait(SECOND);
        storage[at] = kept;
    }
}
