/* A unit test of display code, with liblcdemu in place of the UART and the module.
 *
 *     cc test_gauge.c $(pkg-config --cflags --libs lcdemu check) -o test_gauge && ./test_gauge
 */
#include <check.h>
#include <lcdemu.h>
#include <stdio.h>
#include <string.h>

static lcdemu *lcd;

/* On the target, this function feeds the UART. */
static void uart_write(const void *bytes, size_t length)
{
    lcdemu_write(lcd, bytes, length);
}

/* The code under test: a caption, and under it a bar of one dot for each percent. */
static void show_fuel(uint8_t percent)
{
    char caption[16];
    snprintf(caption, sizeof caption, "Fuel %d%%", percent);
    uart_write((uint8_t[]){4, 12}, 2); /* hide the cursor, clear */
    uart_write(caption, strlen(caption));
    uart_write((uint8_t[]){18, 0, 255, 0, 19, percent, 1}, 7);
}

static void fail_on_warning(void *context, const lcdemu_warning *warning)
{
    (void)context;
    ck_assert_msg(warning->is_note, "%s: %s", warning->command, warning->message);
}

START_TEST(the_gauge_shows_the_level)
{
    lcd = lcdemu_new("cfa634", "2.0");
    lcdemu_on_warning(lcd, fail_on_warning, NULL);

    show_fuel(75);

    ck_assert_ptr_nonnull(strstr(lcdemu_text(lcd), "Fuel 75%"));
    ck_assert(lcdemu_dot(lcd, 74, 8));
    ck_assert(!lcdemu_dot(lcd, 75, 8));
    lcdemu_free(lcd);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("gauge");
    TCase *tests = tcase_create("gauge");
    tcase_add_test(tests, the_gauge_shows_the_level);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_NORMAL);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed != 0;
}
