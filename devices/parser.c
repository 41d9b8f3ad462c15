#include "devices/parser.h"

#include <stdio.h>

static void warn_of_range(Device *device, const Param *param, int value)
{
    static const char *const lasts[] = {"column", "row", "column of dots", "row of dots"};
    const char *name = param->name;
    int max = param_max(device, param);
    if (param->max >= LAST_COLUMN)
        WARN(device, "%s %d is past the last %s, %d", name, value, lasts[param->max - LAST_COLUMN],
             max);
    else if (param->min == max)
        WARN(device, "%s must be %d, not %d", name, max, value);
    else if (param->rule == CLAMP)
        WARN(device, "%s %d is over %d, and is taken as %d", name, value, max, max);
    else if (param->rule == MASK)
        WARN(device, "%s %d is over %d, and is taken as %d", name, value, max, value & max);
    else
        WARN(device, "%s %d is not from %d to %d", name, value, param->min, max);
}

/* Warns of the first bad value, or of the one that stops the command from running. */
static bool apply_ranges(Device *device, const Command *command, uint8_t *args, size_t count)
{
    const Param *worst = NULL;
    int worst_value = 0;
    bool refused = false;
    for (size_t i = 0; i < count && !refused; i++) {
        const Param *param = &command->params[i];
        if (param_accepts(device, param, args[i]) ||
            (param->rule == REFUSE_BUT_255 && args[i] == 255))
            continue;
        refused = param->rule == REFUSE || param->rule == REFUSE_BUT_255;
        if (!worst || refused) {
            worst = param;
            worst_value = args[i];
        }
        if (param->rule == CLAMP)
            args[i] = (uint8_t)param->max;
        if (param->rule == MASK)
            args[i] &= (uint8_t)param->max;
    }
    if (worst)
        warn_of_range(device, worst, worst_value);
    return !refused;
}

static size_t head_length(const Model *model)
{
    return model->firmware->family->prefixed ? 2 : 1;
}

void parser_take_byte(Device *device, uint8_t byte)
{
    Parser *parser = &device->parser;
    size_t head = head_length(device->config.model);
    if (parser->length == 0)
        parser->start = parser->offset;
    parser->offset++;
    parser->bytes[parser->length++] = byte;
    if (parser->length < head)
        return;

    const Command *command = parser->command =
        command_find(device->config.model, parser->bytes[head - 1]);
    if (!command) {
        device_report(device, EVENT_WARNING, parser->start, "unknown",
                      head == 2 ? "254 %d is not a command of this module, which skips both bytes"
                                : "code %d is not a command of this firmware, which skips it",
                      byte);
        parser_finish(parser);
        return;
    }
    size_t count = parser->length - head;
    if (count < command->count && !(count == 1 && command->ends_at && command->ends_at(byte)))
        return;

    uint8_t args[MAX_PARAMS] = {0};
    memcpy(args, parser->bytes + head, count);
    if (apply_ranges(device, command, args, count))
        command->run(device, args);
    if (!parser->data)
        parser_finish(parser);
}

static void describe_need(const Device *device, char *out, size_t size)
{
    const Parser *parser = &device->parser;
    if (!parser->command) {
        snprintf(out, size, "needs its code");
        return;
    }
    size_t have = parser->length - head_length(device->config.model);
    size_t need = parser->data ? parser->data : parser->command->count - have;
    snprintf(out, size, "needs %zu more byte%s (%s%s)", need, need == 1 ? "" : "s",
             parser->data ? "data" : parser->command->params[have].name,
             parser->data || need == 1 ? "" : " first");
}

static const char *pending_name(const Parser *parser)
{
    return parser->command ? parser->command->name : "command";
}

void parser_describe_pending(const Device *device, char *out, size_t size)
{
    char need[64];
    out[0] = 0;
    if (device->parser.length) {
        describe_need(device, need, sizeof need);
        snprintf(out, size, "%s %s", pending_name(&device->parser), need);
    }
}

void parser_warn_if_unfinished(Device *device)
{
    char need[64];
    if (!device->parser.length)
        return;
    describe_need(device, need, sizeof need);
    device_report(device, EVENT_WARNING, device->parser.start, pending_name(&device->parser),
                  "the stream ends inside this command, which %s and will swallow what comes next",
                  need);
}

const Command *command_find(const Model *model, int code)
{
    int codes = model->firmware->family->prefixed ? 256 : 32;
    const Command *table = model->firmware->commands;
    return code >= 0 && code < codes && table[code].name ? &table[code] : NULL;
}

const char *command_describe(const Model *model, const uint8_t *bytes, size_t length, char *out,
                             size_t size)
{
    size_t head = head_length(model), used = 0;
    out[0] = 0;
    if (length < head)
        return "command";
    const Command *command = command_find(model, bytes[head - 1]);
    if (!command) {
        snprintf(out, size, "code=%d", bytes[head - 1]);
        return "unknown";
    }
    for (size_t i = 0; i < command->count && head + i < length && used < size; i++)
        used += (size_t)snprintf(out + used, size - used, "%s%s=%d", i ? " " : "",
                                 command->params[i].name, bytes[head + i]);
    return command->name;
}
