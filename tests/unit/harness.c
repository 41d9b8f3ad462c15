/* The unit tests' main(): gathers every TEST() into its file's suite, and runs them. */
#include "tests/unit/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SUITES_MAX = 128, HANG_SECONDS = 300 };

static struct {
    const char *file;
    char name[64];
    Suite *suite;
    TCase *tests;
} suites[SUITES_MAX];
static int suite_count;

void harness_add(const char *file, const TTest *test)
{
    if (suite_count == 0 || strcmp(suites[suite_count - 1].file, file) != 0) {
        if (suite_count == SUITES_MAX)
            abort();
        const char *base = strrchr(file, '/') + 1;
        char *name = suites[suite_count].name;
        snprintf(name, sizeof suites[0].name, "%.*s", (int)strcspn(base, "."), base);
        suites[suite_count].file = file;
        suites[suite_count].suite = suite_create(name);
        suites[suite_count].tests = tcase_create(name);
        tcase_set_timeout(suites[suite_count].tests, HANG_SECONDS);
        suite_add_tcase(suites[suite_count].suite, suites[suite_count].tests);
        suite_count++;
    }
    tcase_add_test(suites[suite_count - 1].tests, test);
}

int main(void)
{
    SRunner *runner = srunner_create(NULL);
    for (int i = 0; i < suite_count; i++)
        srunner_add_suite(runner, suites[i].suite);
    srunner_run_all(runner, CK_ENV);
    int passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
