/* The Crystalfontz: printing, the cursor, wrap, scroll and the lights. */
#include "tests/unit/rig.h"

TEST(a_glyph_fills_the_right_five_columns_of_its_cell)
{
    rig_start_blank("cfa634");
    rig_print("Hi");
    ASSERT_SCREEN(0, 0,
                  ".#...#...#..\n"
                  ".#...#......\n"
                  ".#...#..##..\n"
                  ".#####...#..\n"
                  ".#...#...#..\n"
                  ".#...#...#..\n"
                  ".#...#..###.\n");
}

TEST(it_starts_blank_with_an_inverting_cursor_at_home)
{
    rig_start("cfa632");
    ASSERT_SCREEN(0, 0,
                  "######\n"
                  "######\n"
                  "######\n"
                  "######\n"
                  "######\n"
                  "######\n"
                  "######\n"
                  "######\n");
    ASSERT_STATE("cursor_style", "inverting");
    ASSERT_STATE("wrap", "1");
    ASSERT_STATE("scroll", "1");
    ASSERT_STATE("contrast", "50");
    ASSERT_STATE("backlight", "100");
    ASSERT_STATE("baud", "9600");
}

TEST(the_four_cursor_styles_treat_the_character_under_them_differently)
{
    rig_start("cfa634");
    SEND('T', 1, 5);
    ASSERT_SCREEN(0, 0,
                  ".#####\n"
                  "...#..\n"
                  "...#..\n"
                  "...#..\n"
                  "...#..\n"
                  "...#..\n"
                  "...#..\n"
                  "######\n");
    ASSERT_STATE("cursor_style", "underline");
    SEND(6);
    ASSERT_SCREEN(0, 0,
                  "######\n"
                  "######\n"
                  "######\n"
                  "######\n"
                  "######\n"
                  "######\n"
                  "######\n"
                  "######\n");
    ASSERT_STATE("cursor_style", "block");
    SEND(7);
    ASSERT_SCREEN(0, 0,
                  "#.....\n"
                  "###.##\n"
                  "###.##\n"
                  "###.##\n"
                  "###.##\n"
                  "###.##\n"
                  "###.##\n"
                  "######\n");
    SEND(4, 11);
    ASSERT_BLANK();
    ASSERT_STATE("cursor_style", "hidden");
}

static int dots_to_the_eye(void)
{
    Appearance appearance = rig_appearance(true);
    return frame_count(&appearance.frame, NULL);
}

TEST(the_block_cursors_blink_but_a_capture_always_shows_them)
{
    for (uint8_t style = 6; style <= 7; style++) {
        rig_start("cfa634");
        SEND(style);
        ck_assert_int_eq(dots_to_the_eye(), 48);
        rig_wait(device_next_blink(&rig.lcd) - 1);
        ck_assert_int_eq(dots_to_the_eye(), 48);
        rig_wait(1);
        ck_assert_int_eq(dots_to_the_eye(), 0);
        ASSERT_PART(0, 0, "######\n");
        rig_wait(device_next_blink(&rig.lcd) - rig.lcd.now);
        ck_assert_int_eq(dots_to_the_eye(), 48);
    }
}

TEST(an_underline_or_a_hidden_display_does_not_blink)
{
    rig_start("cfa634");
    SEND(5);
    ck_assert(device_next_blink(&rig.lcd) == NEVER);
    SEND(7, 2);
    ck_assert(device_next_blink(&rig.lcd) == NEVER);
}

TEST(null_does_nothing_and_home_erases_nothing)
{
    rig_start("cfa634");
    SEND('a', 0, 'b', 'c', 1, 'X');
    ASSERT_TEXT("Xbc");
}

TEST(a_hidden_display_still_takes_text)
{
    rig_start("cfa634");
    SEND('a', 2, 'b');
    ASSERT_BLANK();
    ASSERT_TEXT("");
    ASSERT_STATE("display", "0");
    SEND(3);
    ASSERT_TEXT("ab");
}

TEST(backspace_erases_and_wraps_to_the_row_above_and_to_the_last)
{
    rig_start("cfa632");
    SEND(20);
    rig_print("0123456789abcdefGHIJKLMNOPQRSTUV");
    SEND(8);
    ASSERT_STATE("cursor", "15 1");
    SEND(8, 13, 8);
    ASSERT_STATE("cursor", "15 0");
    ASSERT_TEXT("0123456789abcde\n"
                "GHIJKLMNOPQRST");
}

TEST(line_feed_keeps_the_column_and_carriage_return_the_row)
{
    rig_start("cfa634");
    rig_print("ab\ncd\r\nef\rE");
    ASSERT_TEXT("ab\n"
                "  cd\n"
                "Ef");
}

TEST(line_feed_on_the_last_row_scrolls_or_goes_to_the_top)
{
    rig_start("cfa634");
    rig_print("1\n2\n3\n4\n5");
    ASSERT_TEXT(" 2\n"
                "  3\n"
                "   4\n"
                "    5");
    SEND(20, 10, '6', 19, 10, 10, 10, 10, '7');
    ASSERT_TEXT("  3\n"
                "   4\n"
                "    5\n"
                "      7");
}

TEST(delete_in_place_leaves_the_cursor_and_form_feed_homes_it)
{
    rig_start("cfa634");
    SEND('a', 'b', 'c', 17, 1, 0, 11);
    ASSERT_TEXT("a c");
    ASSERT_STATE("cursor", "1 0");
    SEND(10, 12);
    ASSERT_TEXT("");
    ASSERT_STATE("cursor", "0 0");
}

TEST(the_manuals_cursor_example_goes_to_column_11_of_the_second_line)
{
    rig_start("cfa634");
    rig_notation("\\017\\010\\001X");
    ASSERT_TEXT("\n"
                "          X");
}

TEST(a_cursor_position_off_the_glass_is_consumed_and_refused)
{
    rig_start("cfa634");
    SEND(17, 19, 3, 17, 25, 0, 17, 0, 4);
    ASSERT_REPORT("warning: byte 3: set-cursor: column 25 is past the last column, 19\n");
    ASSERT_REPORT("warning: byte 6: set-cursor: row 4 is past the last row, 3\n");
    ASSERT_STATE("cursor", "19 3");
    rig_start("cfa632");
    SEND(17, 15, 1, 17, 16, 'x');
    ASSERT_REPORT("warning: byte 3: set-cursor: column 16 is past the last column, 15\n");
    ASSERT_TEXT("");
}

TEST(writing_the_last_cell_scrolls_at_once)
{
    rig_start("cfa632");
    rig_print("0123456789abcdefGHIJKLMNOPQRSTU");
    ASSERT_TEXT("0123456789abcdef\n"
                "GHIJKLMNOPQRSTU");
    rig_print("V");
    ASSERT_TEXT("GHIJKLMNOPQRSTUV");
    ASSERT_STATE("cursor", "0 1");
}

TEST(with_scroll_off_the_last_cell_wraps_to_the_top)
{
    rig_start("cfa634");
    SEND(20, 17, 18, 3, 'a', 'b', 'c');
    ASSERT_TEXT("c\n"
                "\n"
                "\n"
                "                  ab");
}

TEST(with_wrap_off_the_cursor_disappears_and_characters_are_lost)
{
    rig_start("cfa632");
    SEND(24, 17, 15, 0, '-', ' ');
    ASSERT_SCREEN(90, 3, ".#####\n");
    ASSERT_STATE("cursor", "16 0");
    SEND('x', 'y', 11, 23, 'z');
    ASSERT_REPORT("note: byte 6: text: characters are lost past the right edge of row 0");
    ASSERT_SCREEN(90, 3, ".#####\n");
    SEND(13, 'a');
    ASSERT_TEXT("a              -");
}

TEST(from_past_the_edge_only_backspace_and_left_reach_the_last_column)
{
    rig_start("cfa634");
    SEND(24, 17, 19, 0, 'a', 10, 27, '[', 'B', 27, '[', 'C', 'x');
    ASSERT_REPORT("note: byte 12: text: characters are lost past the right edge of row 2");
    ASSERT_STATE("cursor", "20 2");
    SEND(27, '[', 'D', 'b', 27, '[', 'A', 27, '[', 'A', 8);
    ASSERT_STATE("cursor", "19 0");
    ASSERT_TEXT("\n"
                "\n"
                "                   b");
}

TEST(the_arrow_sequences_move_the_cursor_and_stop_at_the_edges)
{
    rig_start("cfa632");
    rig_notation("\\027\\091\\065\\027\\091\\068");
    ASSERT_STATE("cursor", "0 0");
    rig_notation("a\\027\\091\\066\\027\\091\\066\\027\\091\\067");
    ASSERT_STATE("cursor", "2 1");
    rig_notation("\\027\\091\\068\\027\\091\\065");
    ASSERT_STATE("cursor", "1 0");
    SEND(17, 15, 0, 27, '[', 'C');
    ASSERT_STATE("cursor", "15 0");
    ASSERT_TEXT("a");
}

TEST(a_byte_that_breaks_an_escape_sequence_is_dropped_with_it)
{
    rig_start("cfa634");
    rig_print("\033xa\033[Hb");
    ASSERT_REPORT("warning: byte 0: escape: bracket must be 91, not 120\n");
    ASSERT_REPORT("warning: byte 3: escape: arrow 72 is not from 65 to 68\n");
    ASSERT_TEXT("ab");
}

TEST(reboot_needs_its_pair_and_restores_the_power_up_state)
{
    rig_start("cfa634");
    SEND(25, 0, 1, 1, 1, 1, 1, 1, 1, 1, 4, 20, 24, 14, 0, 15, 0, 'a', 26, 'b');
    ASSERT_REPORT("warning: byte 18: reboot: confirmation must be 26, not 98\n");
    ASSERT_TEXT("a");
    SEND(26, 26);
    ASSERT_STATE("cursor_style", "inverting");
    ASSERT_STATE("wrap", "1");
    ASSERT_STATE("scroll", "1");
    ASSERT_STATE("backlight", "100");
    ASSERT_STATE("contrast", "50");
    SEND(4, 128);
    ASSERT_BLANK();
}

TEST(the_information_screen_shows_model_version_and_speed)
{
    rig_start_with("cfa632", (DeviceConfig){.baud = 2400});
    SEND(17, 14, 1, 'x', 31);
    ASSERT_TEXT("Crystalfontz 632\n"
                "v0.7 2400 baud");
}

TEST(the_manuals_backlight_and_contrast_examples_set_their_levels)
{
    rig_start("cfa634");
    rig_notation("\\014\\000\\015\\040");
    Appearance low = rig_appearance(false);
    rig_notation("\\014\\050\\015\\050");
    Appearance middle = rig_appearance(false);
    rig_notation("\\014\\100\\015\\060");
    Appearance high = rig_appearance(false);
    ck_assert(low.backlight == 0 && middle.backlight == 128 && high.backlight == 255);
    ck_assert(low.contrast < 128 && middle.contrast == 128 && high.contrast > 128);
    ck_assert(!appearance_equal(&low, &middle) && appearance_equal(&high, &high));
    ASSERT_STATE("contrast", "60");
    ASSERT_TEXT("");
}

TEST(backlight_and_contrast_have_25_levels_each)
{
    rig_start("cfa634");
    int backlights = 0, contrasts = 0;
    Appearance last = {.backlight = -1, .contrast = -1};
    for (int percent = 0; percent <= 100; percent++) {
        SEND(14, percent, 15, percent);
        Appearance now = rig_appearance(false);
        backlights += now.backlight != last.backlight;
        contrasts += now.contrast != last.contrast;
        last = now;
    }
    ck_assert_int_eq(backlights, 25);
    ck_assert_int_eq(contrasts, 25);
    ASSERT_QUIET();
}

TEST(a_level_over_100_is_clamped)
{
    rig_start("cfa634");
    SEND(14, 0, 14, 101, 15, 255);
    ASSERT_REPORT("warning: byte 2: set-backlight: backlight 101 is over 100, and is taken as 100");
    ASSERT_REPORT("warning: byte 4: set-contrast: contrast 255 is over 100, and is taken as 100");
    ASSERT_STATE("backlight", "100");
    ASSERT_STATE("contrast", "100");
}

TEST(an_unused_code_is_skipped_alone)
{
    rig_start("cfa634");
    SEND(9, 'a', 16, 'b');
    ASSERT_REPORT("warning: byte 0: unknown: code 9 is not a command of this firmware");
    ASSERT_REPORT("warning: byte 2: unknown: code 16 ");
    ASSERT_TEXT("ab");
    rig_start("cfa634 2.0");
    SEND(29, 'c');
    ASSERT_REPORT("warning: byte 0: unknown: code 29 ");
    ASSERT_TEXT("c");
}
