/* The Crystalfontz: the scrolling marquee and its erratum. */
#include "tests/unit/rig.h"

#define QUARTER (250 * MILLISECOND)

TEST(the_manuals_marquee_example_brings_the_hidden_characters_round)
{
    rig_start("cfa634");
    rig_notation("\\004\\022\\255\\012\\017\\000\\001Scrolling Marquee "
                 "\\021\\000C\\021\\001r\\021\\002y\\021\\003s\\021\\004t\\021\\005a\\021\\006l"
                 "\\021\\007f\\021\\008o\\021\\009n\\021\\010t\\021\\011z\\022\\001\\001");
    ASSERT_TEXT("\nScrolling Marquee");
    ASSERT_STATE("marquee", "row 1, step 1, period 24");
    rig_wait(15 * SECOND);
    ASSERT_TEXT("\nMarquee   Crystalfon");
    rig_wait(15 * SECOND);
    ASSERT_TEXT("\nCrystalfontz");
    rig_wait(30 * SECOND);
    ASSERT_TEXT("\nScrolling Marquee");
}

TEST(the_row_slides_left_by_dots_four_times_a_second)
{
    rig_start_blank("cfa634");
    SEND('L', 21, 0, 'T', 17, 0, 1, '-', 22, 0, 2);
    ck_assert(device_next_change(&rig.lcd) == QUARTER);
    rig_wait(QUARTER - 1);
    ASSERT_PART(0, 5,
                ".#....\n"
                ".#####\n");
    rig_wait(1);
    ASSERT_PART(0, 5,
                "......\n"
                "####..\n");
    ASSERT_PART(114, 0, ".....#\n");
    rig_wait(QUARTER);
    ASSERT_PART(114, 0,
                "...###\n"
                ".....#\n");
    ASSERT_PART(0, 11, ".#####\n");
}

TEST(a_message_repeats_in_the_times_of_the_manuals_table)
{
    static const int repeat_ms[2][6] = {{60000, 30000, 20000, 15000, 12000, 10000},
                                        {54000, 27000, 18000, 13500, 10800, 9000}};
    for (int small = 0; small < 2; small++) {
        for (int speed = 1; speed <= 6; speed++) {
            rig_start_blank(small ? "cfa632" : "cfa634");
            SEND('-', 22, 0, speed);
            /* 10.8 s is no whole number of moves, but five times it is. */
            rig_wait(repeat_ms[small][speed - 1] * MILLISECOND * 5 - 1);
            ASSERT_SCREEN(speed, 3, ".#####\n");
            rig_wait(1);
            ASSERT_SCREEN(0, 3, ".#####\n");
        }
    }
}

TEST(stopping_leaves_the_row_at_its_last_whole_character)
{
    rig_start_blank("cfa634");
    SEND(' ', ' ', '-', 22, 0, 4);
    rig_wait(2 * QUARTER);
    ASSERT_SCREEN(4, 3, ".#####\n");
    SEND(22, 255);
    ck_assert(device_next_change(&rig.lcd) == NEVER);
    ASSERT_SCREEN(6, 3, ".#####\n");
    ASSERT_STATE("marquee", "off");
}

TEST(repeating_the_command_does_not_hold_the_marquee_up)
{
    rig_start_blank("cfa634");
    SEND(' ', '-');
    for (int i = 0; i < 5; i++) {
        SEND(22, 0, 1);
        rig_wait(100 * MILLISECOND);
    }
    ASSERT_SCREEN(4, 3, ".#####\n");
}

TEST(moving_the_marquee_to_another_row_stops_the_first)
{
    rig_start_blank("cfa632");
    rig_print("abc\r\nxyz");
    SEND(22, 0, 6);
    rig_wait(QUARTER);
    SEND(22, 1, 6);
    rig_wait(2 * QUARTER);
    ASSERT_TEXT("bc\n"
                "z");
}

TEST(form_feed_and_scrolling_leave_the_hidden_characters_alone)
{
    rig_start_blank("cfa632");
    SEND(21, 0, 'a', 21, 1, 130, 22, 1, 6, 12, 10, 10);
    rig_wait(2 * QUARTER);
    ASSERT_TEXT("\n              a₂");
}

TEST(firmware_2_0_takes_a_period_in_96ths_of_a_second_even_to_stop)
{
    rig_start_blank("cfa634 2.0");
    SEND(17, 19, 0, '-', 22, 0, 1, 16);
    rig_wait(SECOND - 1);
    ASSERT_SCREEN(109, 3, ".#####\n");
    rig_wait(1);
    ASSERT_SCREEN(108, 3, ".#####\n");
    SEND(22, 255, 1, 'x');
    ASSERT_REPORT("warning: byte 9: enable-marquee: period 120 is not from 5 to 100\n");
    SEND(22, 255, 1, 5);
    ASSERT_STATE("marquee", "off");
}

TEST(bad_marquee_parameters_are_consumed_and_refused)
{
    rig_start_blank("cfa632");
    SEND(22, 2, 'x', 22, 1, 0, 22, 1, 7, 21, 20, 'x');
    ASSERT_REPORT("warning: byte 1: enable-marquee: line 2 is past the last row, 1\n");
    ASSERT_REPORT("warning: byte 4: enable-marquee: speed 0 is not from 1 to 6\n");
    ASSERT_REPORT("warning: byte 7: enable-marquee: speed 7 ");
    ASSERT_REPORT("warning: byte 10: set-marquee-character: index 20 is not from 0 to 19\n");
    ASSERT_STATE("marquee", "off");
    ASSERT_BLANK();
}

TEST(the_bottom_row_of_the_cell_above_ghosts_into_the_top_right)
{
    rig_start_blank("cfa634");
    SEND(25, 0, 0, 0, 0, 0, 0, 0, 0, 0x2D, 128, 22, 1, 4);
    ASSERT_SCREEN(0, 7, "#.##.#\n");
    rig_wait(QUARTER);
    ASSERT_PART(114, 8,
                "..#.##\n"
                "......\n");
    rig_wait(2 * QUARTER);
    ASSERT_SCREEN(0, 7, "#.##.#\n");
}

TEST(the_top_line_takes_its_ghost_from_the_bottom_line)
{
    rig_start_blank("cfa634");
    SEND(25, 0, 0, 0, 0, 0, 0, 0, 0, 0x2D, 17, 0, 3, 128, 22, 0, 4);
    rig_wait(QUARTER);
    ASSERT_PART(114, 0,
                "..#.##\n"
                "......\n");
}

TEST(the_top_line_has_no_ghost_once_the_controller_drops_the_bottom_line)
{
    rig_start_blank("cfa634");
    SEND(25, 0, 0, 0, 0, 0, 0, 0, 0, 0x2D, 17, 0, 3, 128, 22, 0, 4);
    SEND(30, 2, 0x0C); /* six dots to a cell, and no longer four lines */
    rig_wait(QUARTER);
    ASSERT_PART(114, 0,
                "......\n"
                "......\n");
}

TEST(a_cursor_above_ghosts_too_but_only_in_the_first_column_of_a_634)
{
    rig_start("cfa634");
    SEND(5, 22, 1, 3);
    rig_wait(QUARTER);
    ASSERT_PART(114, 8, "...###\n");
    SEND(2);
    ASSERT_BLANK();
    SEND(3, ' ');
    ASSERT_SCREEN(6, 7, "######\n");

    rig_start("cfa632");
    SEND(5, 22, 1, 3);
    rig_wait(QUARTER);
    ASSERT_SCREEN(0, 7, "######\n");
}

TEST(a_century_passes_at_once_and_the_marquee_is_where_it_should_be)
{
    rig_start_blank("cfa634");
    SEND(' ', '-', 22, 0, 1);
    rig_wait(MINUTE * 60 * 24 * 36500 + QUARTER);
    ASSERT_SCREEN(5, 3, ".#####\n");
}
