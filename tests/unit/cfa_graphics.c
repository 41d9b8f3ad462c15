/* The Crystalfontz: custom characters, bar graphs and large digits. */
#include "tests/unit/rig.h"

TEST(a_custom_character_fills_all_six_columns_and_changes_where_it_stands)
{
    rig_start_blank("cfa634");
    SEND(135, 135);
    ASSERT_BLANK();
    SEND(25, 7, 32, 16, 8, 4, 2, 1, 0, 63);
    ASSERT_SCREEN(0, 0,
                  "#.....#.....\n"
                  ".#.....#....\n"
                  "..#.....#...\n"
                  "...#.....#..\n"
                  "....#.....#.\n"
                  ".....#.....#\n"
                  "............\n"
                  "############\n");
    SEND(12, 135);
    ASSERT_PART(0, 7, "######.\n");
    ASSERT_TEXT("₇");
}

TEST(a_custom_row_over_63_is_masked_and_a_ninth_character_refused)
{
    rig_start_blank("cfa634");
    SEND(128, 25, 0, 0, 0xC5, 0, 0, 0, 0, 0, 0);
    ASSERT_REPORT("warning: byte 2: set-custom-character: data1 197 is over 63, and is taken as 5");
    SEND(25, 8, 63, 63, 63, 63, 63, 63, 63, 63);
    ASSERT_REPORT("warning: byte 12: set-custom-character: character 8 is not from 0 to 7\n");
    ASSERT_SCREEN(0, 1, "...#.#\n");
}

TEST(the_manuals_first_graph_is_ten_dots_with_no_gap)
{
    rig_start_blank("cfa634");
    rig_notation("\\018\\000\\255\\000\\014\\010\\001");
    ASSERT_SCREEN(0, 8,
                  "##########..\n"
                  "##########..\n"
                  "##########..\n"
                  "##########..\n"
                  "##########..\n"
                  "##########..\n"
                  "##########..\n"
                  "##########..\n");
    ASSERT_TEXT("\n₀₁");
    ASSERT_STATE("cursor", "0 0");
}

TEST(the_manuals_second_graph_grows_twenty_dots_from_the_right_of_column_14)
{
    rig_start_blank("cfa634");
    rig_notation("\\018\\000\\255\\000\\014\\010\\001\\018\\000\\015\\000\\014\\236\\001");
    ASSERT_SCREEN(66, 8,
                  "........................\n"
                  "........................\n"
                  "........................\n"
                  "........................\n"
                  "....####################\n"
                  "....####################\n"
                  "....####################\n"
                  "....####################\n");
}

TEST(the_top_bit_of_the_style_is_the_top_row)
{
    rig_start_blank("cfa632");
    SEND(18, 0, 85, 0, 0, 3, 0, 18, 1, 60, 1, 1, 3, 0, 18, 2, 240, 2, 2, 3, 0, 18, 3, 0, 3, 3, 3,
         0);
    ASSERT_SCREEN(0, 0,
                  "............###...\n"
                  "###.........###...\n"
                  "......###...###...\n"
                  "###...###...###...\n"
                  "......###.........\n"
                  "###...###.........\n"
                  "..................\n"
                  "###...............\n");
    ASSERT_TEXT("₁₃₅₇");
}

TEST(every_length_lights_that_many_dots_in_both_directions)
{
    rig_start_blank("cfa634");
    for (int length = -120; length <= 120; length++) {
        SEND(18, 2, 128, 0, 19, length, 3);
        char row[121] = "";
        for (int x = 0; x < 120; x++)
            row[x] = x < length || x >= 120 + length ? '#' : '.';
        ASSERT_SCREEN(0, 24, row);
    }
}

TEST(a_graph_rewrites_its_whole_area_and_nothing_else)
{
    rig_start_blank("cfa634");
    rig_print("abcdefgh");
    SEND(18, 1, 255, 2, 5, 12, 0);
    ASSERT_TEXT("ab₂₂  gh");
    SEND(18, 1, 255, 2, 5, 0, 0);
    ASSERT_TEXT("ab    gh");
}

TEST(a_graph_longer_than_its_area_is_clamped_and_a_backward_area_refused)
{
    rig_start_blank("cfa634");
    SEND(18, 0, 1, 1, 2, 13, 0);
    ASSERT_REPORT("warning: byte 1: bar-graph: length 13 does not fit columns 1 to 2, and is taken "
                  "as 12\n");
    SEND(18, 0, 255, 3, 2, 1, 0, 18, 4, 255, 0, 2, 1, 0);
    ASSERT_REPORT("warning: byte 8: bar-graph: start column 3 is past end column 2\n");
    ASSERT_REPORT("warning: byte 15: bar-graph: index 4 is not from 0 to 3\n");
    ASSERT_SCREEN(6, 7, "############\n");
}

TEST(a_graph_warns_when_it_overwrites_a_custom_character_on_screen)
{
    rig_start_blank("cfa634");
    SEND(25, 3, 1, 2, 3, 4, 5, 6, 7, 8, 17, 4, 2, 131, 18, 0, 255, 0, 9, 7, 0);
    ASSERT_QUIET();
    SEND(18, 1, 255, 0, 9, 6, 1);
    ASSERT_REPORT("warning: byte 22: bar-graph: this overwrites custom character 3, which is still "
                  "on screen at column 4, row 2\n");
    ASSERT_PART(24, 23, "......\n");
}

TEST(two_graphs_may_share_an_index_only_while_they_need_the_same_characters)
{
    rig_start_blank("cfa634");
    SEND(18, 0, 255, 0, 9, 8, 0, 18, 0, 255, 0, 9, 14, 1);
    ASSERT_QUIET();
    SEND(18, 0, 255, 0, 9, 15, 1);
    ASSERT_REPORT("warning: byte 15: bar-graph: this overwrites custom character 1");
}

TEST(a_large_digit_is_built_from_corners_halves_and_full_cells)
{
    rig_start_blank("cfa634");
    SEND(28, 0, '0');
    ASSERT_PART(0, 0,
                ".....########.....\n"
                "....##########....\n"
                "....##########....\n"
                "...############...\n"
                "..####......####..\n"
                ".#####......#####.\n"
                ".#####......#####.\n"
                "######......######\n"
                "######......######\n");
    ASSERT_PART(0, 23,
                "######......######\n"
                "######......######\n"
                ".#####......#####.\n"
                ".#####......#####.\n"
                "..####......####..\n"
                "...############...\n"
                "....##########....\n"
                "....##########....\n"
                ".....########.....\n");
    ASSERT_STATE("cursor", "0 0");
}

/* The glass with a mark for each half of a cell that is more than a third lit. */
static void assert_from_afar(const char *picture)
{
    Frame frame, small = {20, 8};
    device_frame(&rig.lcd, &frame);
    for (int half = 0; half < 20 * 8; half++) {
        int x = half % 20, y = half / 20, lit = 0;
        for (int dot = 0; dot < 24; dot++)
            lit += frame_dot(&frame, 6 * x + dot % 6, 4 * y + dot / 6);
        frame_set(&small, x, y, lit > 8);
    }
    ASSERT_PICTURE(&small, picture);
    ASSERT_QUIET();
}

TEST(the_manuals_3x4_examples_show_all_ten_digits)
{
    rig_start("cfa634");
    rig_notation("\\004\\012\\028\\0010\\028\\0051\\028\\0092\\028\\0133\\028\\0174");
    assert_from_afar("..#...#...#...#..#.#\n"
                     ".#.#.##..#.#.#.#.#.#\n"
                     ".#.#..#....#...#.#.#\n"
                     ".#.#..#...#...#..###\n"
                     ".#.#..#...#...#....#\n"
                     ".#.#..#..#.....#...#\n"
                     ".#.#..#..#...#.#...#\n"
                     "..#..###.###..#....#\n");
    /* The manual prints the last command without its \028, so it is put back here. */
    rig_notation("\\004\\012\\028\\0005\\028\\0046\\028\\0087\\028\\0128\\028\\0169");
    assert_from_afar("###..##.###..#...#..\n"
                     "#...#.....#.#.#.#.#.\n"
                     "#...#.....#.#.#.#.#.\n"
                     "###.###..#...#...##.\n"
                     "..#.#.#..#...#....#.\n"
                     "..#.#.#..#..#.#...#.\n"
                     "#.#.#.#..#..#.#...#.\n"
                     ".#...#...#...#..##..\n");
}

TEST(the_manuals_4x4_examples_show_their_digits)
{
    rig_start("cfa634");
    rig_notation("\\004\\012\\029\\0000\\029\\0051\\029\\0102\\029\\0153");
    assert_from_afar(".##....#...##...##..\n"
                     "#..#..##..#..#.#..#.\n"
                     "#..#...#.....#....#.\n"
                     "#..#...#....#....#..\n"
                     "#..#...#...#.....#..\n"
                     "#..#...#..#.......#.\n"
                     "#..#...#..#....#..#.\n"
                     ".##...###.####..##..\n");
    rig_notation("\\004\\012\\029\\0006\\029\\0057\\029\\0108\\029\\0159");
    assert_from_afar(".###.####..##...##..\n"
                     "#.......#.#..#.#..#.\n"
                     "#.......#.#..#.#..#.\n"
                     "####...#...##...###.\n"
                     "#..#...#...##.....#.\n"
                     "#..#..#...#..#....#.\n"
                     "#..#..#...#..#....#.\n"
                     ".##...#....##..###..\n");
}

TEST(firmware_2_0_draws_the_same_digits_with_one_command)
{
    for (int digit = '0'; digit <= '9'; digit++) {
        rig_start_blank("cfa634");
        SEND(28, 17, digit, 29, 2, digit);
        Appearance old = rig_appearance(false);
        rig_start_blank("cfa634 2.0");
        SEND(28, 0, 17, digit, 28, 1, 2, digit);
        Appearance new = rig_appearance(false);
        ck_assert(frame_count(&new.frame, NULL) > 0 && appearance_equal(&old, &new));
    }
}

TEST(a_large_digit_must_be_a_digit_and_fit)
{
    rig_start_blank("cfa634");
    SEND(28, 18, '1', 29, 17, '1', 28, 0, 1);
    ASSERT_REPORT("warning: byte 1: large-digit-3x4: column 18 is past the last column for a 3x4 "
                  "digit, 17\n");
    ASSERT_REPORT("warning: byte 4: large-digit-4x4: column 17 is past the last column for a 4x4 "
                  "digit, 16\n");
    ASSERT_REPORT("warning: byte 7: large-digit-3x4: number 1 is not from 48 to 57\n");
    ASSERT_BLANK();
    SEND(29, 16, '4');
    ASSERT_PART(114, 31, "######\n");
}

TEST(the_632_parses_a_large_digit_and_discards_it)
{
    rig_start_blank("cfa632");
    SEND(28, 0, '5', 'x');
    ASSERT_REPORT("warning: byte 1: large-digit-3x4: large digits need four rows");
    ASSERT_TEXT("x");
}

TEST(a_large_digit_warns_when_it_overwrites_a_graph_that_it_does_not_cover)
{
    rig_start_blank("cfa634");
    SEND(18, 0, 255, 0, 2, 18, 0, 28, 0, '8', 12, 18, 0, 255, 0, 3, 24, 0);
    ASSERT_QUIET();
    SEND(28, 0, '8');
    ASSERT_REPORT("warning: byte 19: large-digit-3x4: this overwrites custom character 0, which is "
                  "still on screen at column 3, row 0\n");
}
