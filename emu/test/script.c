/* Reads a .lcdtest file into steps, and finds its mistakes before any of it runs. */
#include "emu/test/script.h"

#include "devices/support/utf8.h"
#include "emu/support/limits.h"

#include <stdlib.h>
#include <string.h>

/* A failure is explained from the history. It takes memory only as it fills. */
#define SCRIPT_HISTORY (16 * MIB)

static bool parse_wait_exit(Request *request, char **operands, const Device *device, Error *error)
{
    (void)device;
    return parse_number("the exit status", operands[0], 0, 255, &request->numbers[0], error);
}

const Verb script_verbs[] = {
    [SCRIPT_MODEL] = {"model", "MODEL [OPTIONS]",
                      "first: the display, with options as for running it", 1, VERB_JOINS},
    [SCRIPT_START] = {"start", "COMMAND...", "start a host; {port} stands for the port", 1,
                      VERB_JOINS},
    [SCRIPT_STOP] = {"stop", "", "end every host and its children", 0},
    [SCRIPT_WAIT_EXIT] = {"wait-exit", "STATUS",
                          "wait for the latest host to exit with this status", 1, VERB_WAITS,
                          parse_wait_exit},
    {0},
};

typedef struct {
    Script *script;
    Buffer steps;
    int hosts;      /* started, and neither stopped nor waited for */
    Device *device; /* of the script's model, for checking its commands */
} Reader;

static bool set_timeout(void *script, const char *value, Error *error)
{
    return parse_duration("--timeout", value, &((Script *)script)->timeout, error);
}

static const Option script_options[] = {{"--timeout", "DURATION", "", set_timeout}, {0}};

static bool parse_model(Reader *reader, Words *words, Error *error)
{
    Script *script = reader->script;
    Settings *settings = &script->settings;
    script->model_words = *words;
    *words = (Words){0};
    if (strcasecmp(script->model_words.list[0], "model") != 0)
        return FAIL(error, "a script starts by naming its model, as in: model glk12232");
    Usage usage = {.name = "lcdemu",
                   .groups = {{"", module_options, settings},
                              {"", port_options, settings},
                              {"", watch_options, settings},
                              {"", source_options, settings},
                              {"", script_options, script}}};
    Operands operands;
    if (!parse_options(&usage, script->model_words.count - 1, script->model_words.list + 1,
                       &operands, error))
        return false;
    if (operands.count != 1)
        return FAIL(error, "model takes one name, and then options: model cfa634 --firmware 2.0");
    if (!settings_resolve(settings, operands.words[0], error))
        return false;
    /* An absolute path, because hosts run in the script's folder and we do not. */
    char *folder = realpath(script->folder, NULL);
    const char **paths[] = {&settings->flash, &settings->record, &settings->link, &settings->as,
                            &settings->real_port};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        if (*paths[i])
            *paths[i] = script->paths[i] = path_join(folder ? folder : script->folder, *paths[i]);
    free(folder);
    device_init(reader->device, &settings->config);
    return true;
}

/* Refuses a command that makes no sense at this point, such as wait-exit with no host started. */
static bool check_order(Reader *reader, const Verb *verb, Error *error)
{
    if (verb == &script_verbs[SCRIPT_MODEL])
        return FAIL(error,
                    "a script has one model; to start afresh, use power-cycle or another script");
    if (verb == verb_find(verbs, "layout"))
        return FAIL(error, "a test has no window, and so no layout");
    if (verb == &script_verbs[SCRIPT_START]) {
        reader->script->starts_hosts = true;
        return ++reader->hosts <= MOST_HOSTS ||
               FAIL(error, "at most %d hosts run at once; add stop", MOST_HOSTS);
    }
    if (verb != &script_verbs[SCRIPT_STOP] && verb != &script_verbs[SCRIPT_WAIT_EXIT])
        return true;
    if (verb == &script_verbs[SCRIPT_STOP] ? !reader->script->starts_hosts : reader->hosts == 0)
        return FAIL(error, "no host is running here; put start before %s", verb->name);
    reader->hosts = verb == &script_verbs[SCRIPT_STOP] ? 0 : reader->hosts - 1;
    return true;
}

static bool parse_step(Reader *reader, Words *words, Step *step, Error *error)
{
    Request *request = &step->request;
    if (!request_parse(request, words, script_verbs, reader->device, error))
        return false;
    if (request->folder)
        return FAIL(error, "paths in a script are relative to it; leave out --folder");
    request->folder = reader->script->folder;
    return check_order(reader, request->verb, error);
}

/* A comment may be in any encoding, but guessing at a command's would send the wrong bytes. */
static bool check_encoding(const Buffer *text, Error *error)
{
    uint32_t c = 0;
    for (size_t at = 0, size; at < text->length; at += size)
        if ((size = utf8_decode(text->data + at, text->length - at, &c)) == 0)
            return FAIL(
                error,
                "byte %d is not UTF-8; save the script as UTF-8, or to send that byte write \\%d",
                text->data[at], text->data[at]);
    return true;
}

static bool parse_line(Reader *reader, const char *line, size_t length, int number, Error *error)
{
    Words words;
    bool ok = words_split(&words, line, length, error) && check_encoding(&words.text, error);
    if (ok && words.count && !reader->script->settings.config.model) {
        ok = parse_model(reader, &words, error);
    } else if (ok && words.count) {
        size_t indent = strspn(line, " \t");
        Buffer source = {0};
        buffer_append(&source, line + indent, length - indent);
        Step step = {number, (char *)source.data};
        ok = parse_step(reader, &words, &step, error);
        buffer_append(&reader->steps, &step, sizeof step);
    }
    words_free(&words);
    return ok;
}

bool script_parse(Script *script, const char *path, const char *text, Error *error)
{
    *script = (Script){.path = duplicate(path), .folder = path_folder(path), .timeout = -1};
    script->settings.history = SCRIPT_HISTORY;
    Device device;
    Reader reader = {.script = script, .device = &device};
    bool ok = true;
    int number = 0;
    while (ok && *text) {
        size_t length = strcspn(text, "\n");
        ok = parse_line(&reader, text, length, ++number, error);
        text += length + (text[length] != 0);
    }
    script->steps = (Step *)reader.steps.data;
    script->count = reader.steps.length / sizeof(Step);
    if (ok && !script->settings.config.model)
        return FAIL(
            error, "%s:1: the script is empty; start it with a line such as: model glk12232", path);
    return ok || FAIL(error, "%s:%d: %s", path, number, error->message);
}

bool script_read(Script *script, const char *path, Error *error)
{
    Buffer text = {0};
    *script = (Script){0};
    bool ok = read_text_file(path, SCRIPT_LIMIT, &text, error) &&
              script_parse(script, path, buffer_text(&text), error);
    buffer_free(&text);
    return ok;
}

void script_free(Script *script)
{
    for (size_t i = 0; i < script->count; i++) {
        free(script->steps[i].source);
        request_free(&script->steps[i].request);
    }
    for (size_t i = 0; i < COUNT_OF(script->paths); i++)
        free(script->paths[i]);
    words_free(&script->model_words);
    free(script->steps);
    free(script->folder);
    free(script->path);
}
