/* liblcdemu, through its public header alone. */
#include "devices/lcdemu.h"
#include "tests/unit/harness.h"

#include <stdio.h>
#include <string.h>

#define WRITE(lcd, text) lcdemu_write(lcd, text, sizeof(text) - 1)

TEST(there_is_no_module_for_an_unknown_name)
{
    ck_assert_ptr_null(lcdemu_new("cfa635", NULL));
    ck_assert_ptr_null(lcdemu_new("glk12232", "2.0"));
    ck_assert_ptr_null(lcdemu_new(NULL, NULL));
    lcdemu_free(NULL);
}

TEST(the_glass_reads_as_dots_columns_rows_and_text)
{
    lcdemu *lcd = lcdemu_new("CFA632", NULL);
    ck_assert(lcdemu_width(lcd) == 96 && lcdemu_height(lcd) == 16);
    ck_assert(lcdemu_dot(lcd, 0, 0));
    WRITE(lcd, "\004T");
    ck_assert(!lcdemu_dot(lcd, 0, 0) && lcdemu_dot(lcd, 1, 0));
    ck_assert(!lcdemu_dot(lcd, -1, 0) && !lcdemu_dot(lcd, 1, 32) && !lcdemu_dot(lcd, 500, 0));
    ck_assert_uint_eq(lcdemu_columns(lcd)[3], 0x7F);
    ck_assert_uint_eq(lcdemu_columns64(lcd)[3], 0x7F);
    ck_assert_uint_eq(strlen(lcdemu_dots(lcd)), 97 * 16);
    ck_assert_mem_eq(lcdemu_dots(lcd), ".#####.", 7);
    ck_assert_str_eq(lcdemu_text(lcd), "T               \n"
                                       "                \n");
    lcdemu_free(lcd);
}

TEST(time_passes_only_when_asked)
{
    lcdemu *lcd = lcdemu_new("cfa634", "0.7");
    WRITE(lcd, "\004T\026\000\001");
    lcdemu_advance_ms(lcd, 249);
    ck_assert(!lcdemu_dot(lcd, 0, 0));
    lcdemu_advance_ms(lcd, 1);
    ck_assert(lcdemu_dot(lcd, 0, 0));
    lcdemu_advance_ms(lcd, UINT32_MAX);
    ck_assert_int_eq(lcdemu_state(lcd, "time_ms", 0), 250 + (int64_t)UINT32_MAX);
    lcdemu_free(lcd);
}

TEST(replies_and_keys_are_read_in_order_and_in_any_portions)
{
    char got[8] = "";
    lcdemu *lcd = lcdemu_new("glk12232", NULL);
    WRITE(lcd, "\xFE\x37\xFE\x7E\x01");
    ck_assert(lcdemu_key_press(lcd, 'k') && !lcdemu_key_press(lcd, 'Z'));
    ck_assert(lcdemu_key_down(lcd, 'A') && lcdemu_key_up(lcd, 'A'));
    ck_assert_uint_eq(lcdemu_read(lcd, got, 2), 2);
    ck_assert_uint_eq(lcdemu_read(lcd, got + 2, 5), 1);
    ck_assert_str_eq(got, "\x22Kk");
    ck_assert_int_eq(lcdemu_state(lcd, "time_ms", 0), 52);
    lcdemu_free(lcd);
}

TEST(past_32768_unread_bytes_the_newest_are_lost)
{
    static uint8_t got[40000];
    lcdemu *lcd = lcdemu_new("glk12232", NULL);
    for (int round = 0; round < 2; round++) {
        for (int i = 0; i < 32768; i++)
            WRITE(lcd, "\xFE\x37");
        WRITE(lcd, "\xFE\x36");
        ck_assert_uint_eq(lcdemu_read(lcd, got, sizeof got), 32768);
        ck_assert_ptr_null(memchr(got, 0x10, sizeof got));
        WRITE(lcd, "\xFE\x37");
        ck_assert_uint_eq(lcdemu_read(lcd, got, sizeof got), 1);
    }
    lcdemu_free(lcd);
}

TEST(a_copy_goes_its_own_way_and_a_power_cycle_keeps_flash)
{
    lcdemu *lcd = lcdemu_new("glk12232", NULL);
    WRITE(lcd, "Hi\xFE\x91\x40");
    lcdemu *copy = lcdemu_copy(lcd);
    lcdemu_power_cycle(lcd);
    ck_assert_str_eq(lcdemu_text(lcd), "");
    ck_assert_int_eq(lcdemu_state(lcd, "contrast", 0), 0x40);
    lcdemu_free(lcd);
    WRITE(copy, "!");
    ck_assert_str_eq(lcdemu_text(copy), "Hi!\n");
    lcdemu_free(copy);
}

TEST(the_state_gives_numbers_list_items_and_texts)
{
    lcdemu *lcd = lcdemu_new("glk12232", NULL);
    WRITE(lcd, "\xFE\x56\x02\xFE\x47\x01");
    ck_assert(lcdemu_state(lcd, "outputs", 0) == 0 && lcdemu_state(lcd, "outputs", 1) == 1);
    ck_assert(lcdemu_state(lcd, "outputs", 2) == -1 && lcdemu_state(lcd, "outputs", -1) == -1);
    ck_assert(lcdemu_state(lcd, "model", 0) == -1 && lcdemu_state(lcd, "colour", 0) == -1);
    ck_assert_str_eq(lcdemu_state_text(lcd, "pending"), "set-cursor needs 1 more byte (row)");
    ck_assert(!lcdemu_state_text(lcd, "width") && !lcdemu_state_text(lcd, "colour"));
    lcdemu_free(lcd);
}

static void append_warning(void *context, const lcdemu_warning *warning)
{
    sprintf(strchr(context, 0), "%s %d %s: %.12s\n", warning->is_note ? "note" : "warning",
            (int)warning->offset, warning->command, warning->message);
}

TEST(the_handler_gets_warnings_and_notes)
{
    char log[256] = "";
    lcdemu *lcd = lcdemu_new("cfa634", "2.0");
    WRITE(lcd, "\020");
    lcdemu_on_warning(lcd, append_warning, log);
    WRITE(lcd, "\021\031\000$");
    ck_assert_str_eq(log, "warning 1 set-cursor: column 25 is\n"
                          "note 4 text: '$' shows as\n");
    ck_assert_int_eq(lcdemu_state(lcd, "warnings", 0), 2);
    lcdemu_free(lcd);
}

TEST(on_taller_glass_columns_gives_the_top_32_rows_and_columns64_all_of_them)
{
    lcdemu *lcd = lcdemu_new("glk24064", "8.6");
    ck_assert(lcdemu_width(lcd) == 240 && lcdemu_height(lcd) == 64);
    WRITE(lcd, "\xFE\x6C\xEF\x1F\xEF\x20\xFE\x70\xEF\x3F");
    ck_assert_uint_eq(lcdemu_columns(lcd)[239], 0x80000000);
    ck_assert_uint_eq(lcdemu_columns64(lcd)[239], 0x8000000180000000);
    ck_assert(lcdemu_dot(lcd, 239, 63) && strlen(lcdemu_dots(lcd)) == (size_t)241 * 64);
    lcdemu_free(lcd);
}

TEST(a_wait_and_the_buzzer_follow_the_librarys_clock)
{
    lcdemu *lcd = lcdemu_new("glk19264", "8.4");
    WRITE(lcd, "\a\xFE\xFB\xC8\0a");
    ck_assert(lcdemu_state(lcd, "buzzer_hz", 0) == 440 && lcdemu_state(lcd, "leds", 2) == 3);
    ck_assert_str_eq(lcdemu_text(lcd), "");
    lcdemu_advance_ms(lcd, 200);
    ck_assert_int_eq(lcdemu_state(lcd, "buzzer_hz", 0), 0);
    ck_assert_str_eq(lcdemu_text(lcd), "a\n");
    ck_assert(lcdemu_key_press(lcd, 'H') && !lcdemu_key_press(lcd, 'F'));
    lcdemu_free(lcd);
}
