#include "emu/cli/arguments.h"

#include "devices/support/utf8.h"
#include "emu/util/values.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

int complain(const char *format, ...)
{
    char message[2048];
    va_list args;
    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    Buffer line = {0};
    utf8_append_printable(&line, message, strlen(message), false);
    fprintf(stderr, "lcdemu: %s\n", buffer_text(&line));
    buffer_free(&line);
    return STATUS_BAD_INPUT;
}

static void print_help(const Usage *usage)
{
    enum { NAME_WIDTH = 28 };
    fputs(usage->synopsis, stdout);
    for (const OptionGroup *group = usage->groups; group->title; group++) {
        printf("\n%s:\n", group->title);
        for (const Option *option = group->options; option->name; option++) {
            int width =
                printf("  %s%s%s %s", option->alias ? option->alias : "", option->alias ? ", " : "",
                       option->name, option->value ? option->value : "");
            if (width >= NAME_WIDTH) {
                putchar('\n');
                width = 0;
            }
            printf("%*s%s\n", NAME_WIDTH - width, "", option->help);
        }
    }
    printf("\nExamples:\n%s", usage->examples);
}

static const Option *find_option(const Usage *usage, const char *name, void **settings,
                                 Error *error)
{
    Suggestion suggestion = {.typed = name};
    for (const OptionGroup *group = usage->groups; group->title; group++) {
        for (const Option *option = group->options; option->name; option++) {
            if (!strcmp(name, option->name) || (option->alias && !strcmp(name, option->alias))) {
                *settings = group->settings;
                return option;
            }
            suggestion_consider(&suggestion, option->name);
        }
    }
    if (suggestion.best)
        error_format(error, "unknown option %s; did you mean %s?", name, suggestion.best);
    else
        error_format(error, "unknown option %s; see %s --help", name, usage->name);
    return NULL;
}

/* Takes the option at argv[*at] and its value, leaving `*at` on the last word used. */
static bool take_option(const Usage *usage, int argc, char **argv, int *at, Error *error)
{
    char name[64];
    const char *equals = strchr(argv[*at], '=');
    snprintf(name, sizeof name, "%.*s", (int)strcspn(argv[*at], "="), argv[*at]);
    void *settings = NULL;
    const Option *option = find_option(usage, name, &settings, error);
    if (!option)
        return false;
    if (!option->value)
        return equals ? FAIL(error, "%s takes no value", name) : option->apply(settings, "", error);
    const char *value = equals ? equals + 1 : *at + 1 < argc ? argv[++*at] : "";
    if (!value[0] || strcmp(value, "--") == 0)
        return FAIL(error, "%s needs a value: %s %s", name, name, option->value);
    return option->apply(settings, value, error);
}

bool parse_arguments(const Usage *usage, int argc, char **argv, Operands *operands, int *status)
{
    *operands = (Operands){argv, 0, -1};
    for (int at = 0; at < argc; at++) {
        Error error;
        if (operands->dashes_at >= 0 || argv[at][0] != '-' || !argv[at][1]) {
            argv[operands->count++] = argv[at];
        } else if (strcmp(argv[at], "--") == 0) {
            operands->dashes_at = operands->count;
        } else if (strcmp(argv[at], "--help") == 0 || strcmp(argv[at], "-h") == 0) {
            print_help(usage);
            *status = STATUS_OK;
            return false;
        } else if (!take_option(usage, argc, argv, &at, &error)) {
            *status = complain("%s", error.message);
            return false;
        }
    }
    argv[operands->count] = NULL;
    return true;
}
