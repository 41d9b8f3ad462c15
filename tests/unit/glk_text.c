/* The GLK: glyphs, metrics, the insertion point, wrap and scroll. */
#include "tests/unit/rig.h"

#define METRICS(...) 254, 50, __VA_ARGS__

TEST(font_1_has_cells_of_six_by_eight_with_the_right_column_blank)
{
    rig_start("glk12232");
    ASSERT_BLANK();
    ASSERT_STATE("metrics", "0 0 0 1 32");
    SEND('H', '\\', 254, 71, 1, 1, '~');
    ASSERT_SCREEN(0, 0,
                  "#...#.......\n"
                  "#...#.#.....\n"
                  "#...#..#....\n"
                  "#####...#...\n"
                  "#...#....#..\n"
                  "#...#.....#.\n"
                  "#...#.......\n"
                  "............\n"
                  "............\n"
                  "............\n"
                  ".......#....\n"
                  "......#.#.#.\n"
                  ".........#..\n");
}

TEST(font_1_holds_lcdds_bars_and_says_once_that_a_real_one_may_not)
{
    rig_start("glk12232");
    SEND(127, 133, 134, 137, 138, 143, 129, 130);
    ASSERT_REPORT("note: byte 1: text: characters 128 to 143 are the icons and bars");
    ASSERT_SCREEN(6, 0,
                  "#####.#.....####..............\n"
                  "#####.#.....####........#####.\n"
                  "#####.#.....####........#####.\n"
                  "#####.#.....####........#####.\n"
                  "#####.#.....####........#####.\n"
                  "#####.#.....####........#####.\n"
                  "#####.#.....####..#####.#####.\n");
    SEND(128, 131, 132);
    ASSERT_TEXT("█▏▊▁▇  …♡♥");
}

TEST(a_glyph_is_opaque_in_its_box_whatever_the_colour_and_spares_the_spacing)
{
    rig_start("glk12232");
    SEND(254, 120, 255, 0, 0, 15, 8, 254, 99, 0, METRICS(1, 1, 1, 1, 32), 254, 72, 'T', ' ');
    ASSERT_SCREEN(0, 0,
                  "################\n"
                  "######.#......##\n"
                  "#..#...#......##\n"
                  "#..#...#......##\n"
                  "#..#...#......##\n"
                  "#..#...#......##\n"
                  "#..#...#......##\n"
                  "#..#...#......##\n"
                  "################\n");
}

TEST(a_line_wraps_only_when_the_next_glyph_does_not_fit)
{
    rig_start("glk12232");
    rig_print("0123456789abcdefghij");
    ASSERT_STATE("cursor", "120 0");
    rig_print("k");
    ASSERT_STATE("cursor", "6 8");
    SEND(254, 121, 116, 16, 'x', 254, 121, 117, 16, 'y');
    ASSERT_TEXT("0123456789abcdefghij\n"
                "k\n"
                "x\n"
                "y");
}

static void fill_with_four_lines(void)
{
    for (int letter = 'a'; letter <= 'd'; letter++)
        rig_repeat(letter, 20);
}

TEST(without_auto_scroll_text_starts_again_at_the_top)
{
    rig_start("glk12232");
    ASSERT_STATE("auto_scroll", "0");
    SEND(254, 81, 254, 82);
    fill_with_four_lines();
    rig_print("E");
    ASSERT_TEXT("Eaaaaaaaaaaaaaaaaaaa\n"
                "bbbbbbbbbbbbbbbbbbbb\n"
                "cccccccccccccccccccc\n"
                "dddddddddddddddddddd");
}

TEST(auto_scroll_moves_the_whole_glass_up_one_line_when_the_next_glyph_comes)
{
    rig_start("glk12232");
    SEND(254, 81, 254, 112, 121, 31);
    fill_with_four_lines();
    ASSERT_PART(121, 31, "#\n");
    rig_print("E");
    ASSERT_TEXT("bbbbbbbbbbbbbbbbbbbb\n"
                "cccccccccccccccccccc\n"
                "dddddddddddddddddddd\n"
                "E");
    ASSERT_PART(121, 23, "#\n");
    ASSERT_PART(121, 31, ".\n");
}

TEST(a_new_line_may_reach_the_scroll_row_but_not_pass_it)
{
    rig_start("glk12232");
    SEND(METRICS(2, 1, 0, 1, 16), 254, 88);
    rig_repeat('a', 21);
    ASSERT_STATE("cursor", "8 9");
    SEND(METRICS(2, 1, 0, 1, 15), 254, 88);
    rig_repeat('a', 21);
    ASSERT_STATE("cursor", "8 1");
}

TEST(text_placed_below_the_scroll_row_still_draws)
{
    rig_start("glk12232");
    SEND(METRICS(1, 0, 0, 0, 4), 254, 121, 1, 24, '-');
    ASSERT_SCREEN(1, 27, "#####\n");
}

TEST(set_cursor_counts_cells_from_0_with_margins_and_spacing)
{
    rig_start("glk12232");
    SEND(METRICS(3, 2, 2, 3, 32), 254, 71, 4, 2, '-');
    ASSERT_SCREEN(3 + 4 * 8, 2 + 2 * 10 + 3, "#####\n");
    SEND(254, 71, 0, 0);
    ASSERT_STATE("cursor", "3 2");
}

TEST(a_position_off_the_glass_raises_a_warning)
{
    rig_start("glk12232");
    SEND(254, 71, 19, 3, 254, 121, 121, 31);
    ASSERT_QUIET();
    SEND(254, 71, 20, 0, 254, 71, 0, 4, 254, 121, 122, 0, 254, 121, 0, 32);
    ASSERT_REPORT("warning: byte 8: set-cursor: column 20 is past the last column, 19\n");
    ASSERT_REPORT("warning: byte 12: set-cursor: row 4 is past the last row, 3\n");
    ASSERT_REPORT("warning: byte 16: set-cursor-pixel: x 122 is past the last column of dots, 121");
    ASSERT_REPORT("warning: byte 20: set-cursor-pixel: y 32 is past the last row of dots, 31\n");
    SEND(' ', 'x');
    ASSERT_REPORT("note: byte 25: text: characters at y 32 are lost past the bottom edge");
    ASSERT_BLANK();
}

TEST(a_glyph_is_clipped_at_the_edges_with_a_note_if_it_loses_a_dot)
{
    rig_start("glk12232");
    SEND(254, 121, 0, 28, '-');
    ASSERT_SCREEN(0, 31, "#####\n");
    SEND('T');
    ASSERT_REPORT("note: byte 5: text: characters at y 28 are lost past the bottom edge");
    ASSERT_SCREEN(0, 28,
                  "......#####\n"
                  "........#..\n"
                  "........#..\n"
                  "#####...#..\n");
    SEND(METRICS(119, 0, 0, 1, 32), 254, 88, '-');
    ASSERT_REPORT("note: byte 15: text: characters at y 8 are lost past the right edge");
    ASSERT_SCREEN(119, 11, "###\n");
}

TEST(only_home_and_clear_go_to_the_margins)
{
    rig_start("glk12232");
    SEND('a', METRICS(5, 6, 0, 1, 32), 254, 49, 1);
    ASSERT_STATE("cursor", "6 0");
    SEND(254, 72);
    ASSERT_STATE("cursor", "5 6");
    ASSERT_TEXT("a");
    SEND('b', 254, 88);
    ASSERT_STATE("cursor", "5 6");
    ASSERT_BLANK();
}

TEST(a_character_that_the_font_lacks_is_ignored_and_does_not_advance)
{
    rig_start("glk12232");
    SEND('a', 200, '\r', '\n', 8, 'b');
    ASSERT_REPORT("note: byte 1: text: character 200 is missing from font 1, which has 32 to 143");
    ASSERT_REPORT("note: byte 2: text: the module ignores a newline (byte 13)");
    ASSERT_REPORT("note: byte 3: text: the module ignores a newline (byte 10)");
    ASSERT_REPORT("note: byte 4: text: character 8 is missing");
    ASSERT_TEXT("ab");
}

TEST(the_manuals_sample_font_draws_what_its_bytes_say_stray_dot_and_all)
{
    rig_start("glk12232");
    UPLOAD(FILE_FONT, 2, rig_sample_font);
    SEND(254, 49, 2, 'h', 'i', 'j');
    ASSERT_STATE("metrics", "0 0 1 1 32");
    ASSERT_SCREEN(0, 0,
                  "#......#.....#\n"
                  "#.........#...\n"
                  "#.##..##....##\n"
                  "##..#..#.....#\n"
                  "#...#..#.....#\n"
                  "#...#..#.....#\n"
                  "#...#.###..##.\n");
    SEND(254, 71, 2, 1);
    ASSERT_STATE("cursor", "12 8");
}

TEST(metrics_belong_to_their_font)
{
    rig_start("glk12232");
    UPLOAD(FILE_FONT, 2, rig_sample_font);
    SEND(254, 49, 2, METRICS(1, 2, 3, 4, 5), 254, 49, 1);
    ASSERT_STATE("metrics", "0 0 0 1 32");
    SEND(254, 49, 2);
    ASSERT_STATE("metrics", "1 2 3 4 5");
}

TEST(selecting_a_missing_font_changes_nothing)
{
    rig_start("glk12232");
    SEND(254, 49, 2, 'a');
    ASSERT_REPORT("warning: byte 0: set-font: font 2 is not in the module");
    ASSERT_TEXT("a");
}

/* A font of one glyph, 'A', which is a diagonal from the top left that starts again at each edge.
 */
static void select_diagonal_font(int width, int height)
{
    uint8_t file[9 + 1024] = {0xFF, 0xFF, width, height, 'A', 'A', 0, 9, width};
    for (int y = 0; y < height; y++) {
        int bit = y % width * height + y;
        file[9 + bit / 8] |= 1 << bit % 8;
    }
    ck_assert(rig_upload(FILE_FONT, 9, file, 9 + (width * height + 7) / 8));
    SEND(254, 49, 9, 254, 88);
}

TEST(a_font_may_have_any_height_and_width)
{
    for (int height = 1; height <= 70; height++) {
        for (int width = 1; width <= 13; width += 3) {
            rig_start("glk12232");
            select_diagonal_font(width, height);
            SEND(254, 121, 5, 0, 'A');
            if (height > 32)
                ASSERT_REPORT("note: ");
            Frame expected = {122, 32}, actual;
            for (int y = 0; y < height; y++)
                frame_set(&expected, 5 + y % width, y, true);
            device_frame(&rig.lcd, &actual);
            ck_assert_msg(frame_equal(&expected, &actual), "%d by %d", width, height);
        }
    }
}

TEST(a_line_as_tall_as_the_glass_scrolls_everything_away)
{
    rig_start("glk12232");
    select_diagonal_font(100, 32);
    SEND(254, 81, 254, 112, 121, 31, 'A', 'A');
    ASSERT_TEXT("A");
    ASSERT_PART(121, 31, ".\n");
    SEND(254, 112, 0, 31);
    ASSERT_TEXT("");
}

TEST(a_glyph_outside_its_file_is_blank_there)
{
    rig_start("glk12232");
    ck_assert(rig_upload(FILE_FONT, 2, rig_sample_font, 17));
    SEND(254, 49, 2, 254, 120, 1, 0, 0, 9, 6, 'h', 'i');
    ASSERT_REPORT("warning: byte 51: text: character 104 lies partly outside the file of font 2");
    ASSERT_REPORT("warning: byte 52: text: character 105 lies partly outside");
    ASSERT_SCREEN(0, 0,
                  "#....#...#\n"
                  "#....#...#\n"
                  "#....#...#\n"
                  "##...#...#\n"
                  "#....#...#\n"
                  "#....#...#\n"
                  "#....#...#\n");
}

TEST(a_font_that_ends_inside_its_header_or_list_draws_nothing)
{
    for (size_t size = 0; size < 15; size++) {
        rig_start("glk12232");
        ck_assert(rig_upload(FILE_FONT, 1, rig_sample_font, size));
        SEND(254, 71, 1, 1, 'j');
        ck_assert(strstr(rig.reports, "text: font 1 ends before the entry for character 106\n"));
        ASSERT_REPORT("warning: ");
        ASSERT_BLANK();
    }
}
