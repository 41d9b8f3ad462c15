/* Drawing from firmware 5.8: curves, scrolling, strips and charts. No manual shows their dots, so
 * the pictures here are worked out from the rules on the device's page. */
#include "tests/unit/glk_rig.h"

TEST(a_circle_has_the_dots_of_the_midpoint_algorithm)
{
    rig_start("glk19264 8.4");
    SEND(254, 123, 3, 3, 3, 254, 124, 11, 3, 3, 254, 123, 17, 3, 1, 254, 123, 20, 3, 0);
    ASSERT_SCREEN(0, 0,
                  "..###.....###........\n"
                  ".#...#...#####.......\n"
                  "#.....#.#######..#...\n"
                  "#.....#.#######.#.#.#\n"
                  "#.....#.#######..#...\n"
                  ".#...#...#####.......\n"
                  "..###.....###........\n");
}

TEST(an_ellipse_has_two_radii_and_may_be_flat)
{
    rig_start("glk19264 8.4");
    SEND(254, 125, 4, 2, 4, 2, 254, 127, 14, 2, 4, 2, 254, 125, 20, 2, 0, 2, 254, 125, 24, 2, 2, 0);
    ASSERT_SCREEN(0, 0,
                  "..#####.....#####...#......\n"
                  "##.....##.#########.#......\n"
                  "#.......#.#########.#.#####\n"
                  "##.....##.#########.#......\n"
                  "..#####.....#####...#......\n");
}

TEST(curves_take_the_drawing_color_and_are_clipped_to_the_glass)
{
    rig_start("glk19264 8.4");
    SEND(254, 124, 0, 0, 3, 254, 99, 0, 254, 124, 0, 0, 1, 254, 123, 191, 63, 255);
    ASSERT_SCREEN(0, 0, "..##\n.###\n###.\n##..");
}

TEST(a_rounded_rectangle_has_quarter_circles_no_larger_than_fit)
{
    rig_start("glk19264 8.4");
    SEND(254, 128, 0, 0, 7, 5, 2, 254, 129, 9, 0, 16, 5, 200, 254, 128, 18, 0, 21, 5, 0);
    ASSERT_SCREEN(0, 0,
                  ".######...######..####\n"
                  "#......#.########.#..#\n"
                  "#......#.########.#..#\n"
                  "#......#.########.#..#\n"
                  "#......#.########.#..#\n"
                  ".######...######..####\n");
}

TEST(an_area_scrolls_either_way_and_the_gap_is_blank)
{
    rig_start("glk19264 8.4");
    SEND(254, 120, 1, 0, 0, 5, 4, 254, 89, 1, 1, 4, 3, W(2), W(-1));
    ASSERT_SCREEN(0, 0, "######\n#..###\n#..###\n#....#\n######");
    SEND(254, 89, 1, 1, 4, 3, W(-1), W(2));
    ASSERT_SCREEN(0, 0, "######\n#....#\n#....#\n#.##.#\n######");
    SEND(254, 89, 0, 0, 191, 63, W(0), W(-32768));
    ASSERT_BLANK();
}

TEST(text_that_has_been_scrolled_still_reads)
{
    rig_start("glk19264 8.4");
    SEND('a', 'b', 'c', 254, 71, 1, 5, 'd', 254, 89, 0, 0, 100, 20, W(-6), W(3));
    ASSERT_TEXT("bc\nd");
}

TEST(a_strip_of_firmware_5_8_shifts_eight_dots_either_way)
{
    rig_start("glk24064");
    SEND(254, 106, 6, 8, 0, 31, 0, 254, 120, 1, 7, 0, 17, 1, 254, 107, 6);
    ASSERT_SCREEN(7, 0, "###........\n###########");
    SEND(254, 107, 134);
    ASSERT_SCREEN(7, 0, "#........##\n###########");
    SEND(254, 107, 5, 254, 107, 127, 254, 106, 0, 3, 0, 16, 9);
    ASSERT_REPORT("warning: byte 20: shift-strip: strip 5 has not been set up");
    ASSERT_REPORT("warning: byte 23: shift-strip: strip 127 has not been set up");
    ASSERT_REPORT("warning: byte 26: init-strip: x from 3 to 16 does not lie on multiples of 8");
}

TEST(firmware_5_8_has_16_bar_graphs_and_8_has_256)
{
    rig_start("glk19264 5.8");
    SEND(254, 103, 16, 1, 0, 0, 9, 0);
    ASSERT_REPORT("warning: byte 0: init-bar: bar 16 is not from 0 to 15");
    rig_start("glk19264 8.4");
    SEND(254, 103, 255, 1, 0, 0, 9, 0, 254, 105, 255, 3);
    ASSERT_SCREEN(0, 0, "###");
}

static void chart(int right, int bottom, int max, int step, int style)
{
    rig_start("glk19264 8.4");
    SEND(254, 110, 7, 0, 0, right, bottom, W(1000), W(1000 + max), step, style, W(2));
}

static void add(int value)
{
    SEND(254, 111, 7, W(1000 + value));
}

TEST(each_kind_of_chart_draws_its_values)
{
    static const char *const pictures[] = {
        "....####\n....####\n########\n########\n########",
        "......##\n....##..\n...#....\n........\n........",
        "...#####\n...#....\n...#....\n........\n........",
        "....####\n....#..#\n#####..#\n#..##..#\n########",
        "....#..#\n........\n#..#....\n........\n#..##..#",
        ".....###\n.....###\n.###.###\n.###.###\n.###.###",
        ".....###\n.....#.#\n.###.#.#\n.#.#.#.#\n.###.###",
    };
    for (int kind = 0; kind < 7; kind++) {
        chart(7, 4, 100, 4, kind);
        PUT_FILE(FILE_NINE_SLICE, 2, 3, 3, 1, 1, 1, 1, 0xA2, 0x80);
        add(60);
        add(100);
        ASSERT_SCREEN(0, 0, pictures[kind]);
    }
}

TEST(a_chart_has_eight_directions)
{
    static const char *const pictures[] = {
        "...\n.#.\n.##", "...\n##.\n#..", "##.\n.#.\n...", "..#\n.##\n...",
        "...\n.#.\n##.", "#..\n##.\n...", ".##\n.#.\n...", "...\n.##\n..#",
    };
    for (int direction = 0; direction < 8; direction++) {
        chart(2, 2, 3, 1, 32 * direction);
        add(2);
        add(1);
        ASSERT_SCREEN(0, 0, pictures[direction]);
    }
}

TEST(a_chart_needs_a_range_and_a_kind_and_holds_values_to_its_range)
{
    chart(2, 2, 0, 1, 0);
    ASSERT_REPORT("warning: byte 0: init-chart: min 1000 is not below max 1000");
    add(0);
    ASSERT_REPORT("warning: byte 15: write-chart: chart 7 has not been set up");
    chart(2, 2, 3, 1, 7);
    ASSERT_REPORT("warning: byte 0: init-chart: style 7 is not a kind");
    chart(2, 2, 3, 1, 0);
    add(9);
    add(-1);
    ASSERT_REPORT(
        "note: byte 15: write-chart: value 1009 is outside chart 7, and is taken as 1003");
    ASSERT_REPORT("note: byte 20: write-chart: value 999 is outside chart 7, and is taken as 1000");
    ASSERT_SCREEN(1, 0, "#\n#\n#");
}
