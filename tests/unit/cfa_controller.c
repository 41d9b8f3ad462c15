/* The Crystalfontz: command 30, and the LCD controller behind it. */
#include "tests/unit/rig.h"

#define CONTROL(bits) 30, 0, bits
#define DATA(byte) 30, 1, byte
#define EXTENDED(bits) 30, 2, bits

TEST(the_manuals_example_shifts_all_four_lines_two_dots_left)
{
    rig_start_blank("cfa634");
    rig_print("-\r\n-\r\n-\r\n-");
    rig_notation("\\030\\002\\031\\030\\002\\130");
    for (int row = 0; row < 4; row++)
        ASSERT_PART(0, 8 * row + 3, "####..\n");
    SEND(26, 26, 4, '-');
    ASSERT_SCREEN(0, 3, ".#####\n");
}

TEST(only_the_chosen_lines_scroll_and_by_48_dots_at_most)
{
    rig_start_blank("cfa634");
    rig_print("0123456789\r\n0123456789");
    SEND(EXTENDED(0x12), EXTENDED(0x80 | 63));
    ASSERT_TEXT("0123456789\n"
                "89");
}

TEST(a_data_byte_prints_with_no_translation_and_wraps_like_any_other)
{
    rig_start_blank("cfa632 2.0");
    SEND(17, 14, 0, DATA(2), DATA(10), DATA(16), DATA(128), 128, DATA('['));
    ASSERT_TEXT("              ₂₂\n"
                "▶°₀Ä");
}

TEST(the_rows_start_at_the_addresses_of_the_data_sheet)
{
    rig_start_blank("cfa634");
    SEND(CONTROL(0xE3), 'd', CONTROL(0xC2), 'c', CONTROL(0xA1), 'b', CONTROL(0x80), 'a');
    ASSERT_TEXT("a\n"
                " b\n"
                "  c\n"
                "   d");
    rig_start_blank("cfa632");
    SEND(CONTROL(0xC1), 'b', CONTROL(0xA0), 'x');
    ASSERT_TEXT("\n b");
}

TEST(clear_and_home_reach_the_controller_and_bring_the_cursor_back_from_the_edge)
{
    rig_start_blank("cfa634");
    SEND(24, 17, 19, 0, 'z', CONTROL(2), 'a');
    ASSERT_TEXT("a                  z");
    SEND(17, 19, 0, 'z', CONTROL(1), CONTROL(0), 'b');
    ASSERT_TEXT("b");
}

TEST(data_goes_to_the_custom_characters_until_something_prints)
{
    rig_start_blank("cfa634");
    SEND(CONTROL(0x40 | 14), DATA(0x21), DATA(0xFF), DATA(0x0C), 129, 130, DATA('-'));
    ASSERT_SCREEN(0, 0,
                  "........##........\n"
                  "..................\n"
                  "..................\n"
                  ".............#####\n"
                  "..................\n"
                  "..................\n"
                  "#....#............\n"
                  "######............\n");
}

TEST(entry_mode_can_write_backwards_from_row_to_row)
{
    rig_start_blank("cfa634");
    SEND(17, 1, 1, CONTROL(0x04), 'a', 'b', 'c', 'd');
    ASSERT_TEXT("                  dc\n"
                "ba");
    SEND(12, 'e', 'f');
    ASSERT_TEXT("ef");
}

TEST(entry_mode_can_shift_the_display_with_each_character)
{
    rig_start_blank("cfa632");
    SEND(17, 8, 0, CONTROL(0x07), 'a', 'b', 'c');
    ASSERT_TEXT("     abc");
}

TEST(display_control_sets_what_the_ordinary_commands_set)
{
    rig_start_blank("cfa634");
    SEND('a', CONTROL(0x08));
    ASSERT_BLANK();
    SEND(3);
    ASSERT_TEXT("a");
    SEND(CONTROL(0x0E));
    ASSERT_STATE("cursor_style", "underline");
    SEND(EXTENDED(0x0F));
    ASSERT_STATE("cursor_style", "inverting");
    SEND(CONTROL(0x0D));
    ASSERT_STATE("cursor_style", "block");
}

TEST(the_cursor_and_the_display_can_be_shifted)
{
    rig_start_blank("cfa634");
    SEND('a', CONTROL(0x14), 'b', CONTROL(0x10), CONTROL(0x10), 'c');
    ASSERT_TEXT("acb");
    SEND(CONTROL(0x1C));
    ASSERT_TEXT(" acb");
    SEND(CONTROL(0x18), CONTROL(0x18));
    ASSERT_TEXT("cb                 a");
    SEND(CONTROL(0x03));
    ASSERT_TEXT("acb");
}

TEST(a_632_has_40_cells_a_line_to_shift_through)
{
    rig_start_blank("cfa632");
    SEND(CONTROL(0x80 | 39), 'y', 'z');
    ASSERT_TEXT("\nz");
    SEND(CONTROL(0x1C));
    ASSERT_TEXT("y\n"
                " z");
}

TEST(the_five_dot_font_closes_the_gaps_between_glyphs)
{
    rig_start_blank("cfa634");
    SEND('-', '-', EXTENDED(0x09));
    ASSERT_SCREEN(0, 3, "##########\n");
}

TEST(leaving_four_line_and_two_line_mode_drops_lines)
{
    rig_start_blank("cfa634");
    rig_print("1\r\n2\r\n3\r\n4");
    SEND(EXTENDED(0x0C));
    ASSERT_TEXT("1\n"
                "3");
    SEND(CONTROL(0x30), CONTROL(0x81), 'x');
    ASSERT_TEXT("1x");
    SEND(CONTROL(0x38), EXTENDED(0x0D));
    ASSERT_TEXT("1x\n2\n3\n4");
}

TEST(data_for_the_icons_that_this_glass_lacks_shows_nowhere)
{
    rig_start_blank("cfa634");
    SEND(EXTENDED(0x40), DATA('x'), EXTENDED(0x04), 'a');
    ASSERT_TEXT("a");
}

TEST(there_are_only_three_locations)
{
    rig_start_blank("cfa634");
    SEND(30, 3, 'x');
    ASSERT_REPORT("warning: byte 1: write-controller: location 3 is not from 0 to 2\n");
    ASSERT_BLANK();
}
