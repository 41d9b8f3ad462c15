/* Collects a command's bytes, checks them against its table entry, and runs it. */
#pragma once

#include "devices/firmware.h"

#include <string.h>

/* Takes one byte of a command, first or not. */
void parser_take_byte(Device *device, uint8_t byte);
/* Warns if a command is half received. It stays so, as in the module. */
void parser_warn_if_unfinished(Device *device);
/* Like "set-cursor needs 1 more byte (row)", or "" between commands. */
void parser_describe_pending(const Device *device, char *out, size_t size);

static inline int param_max(const Device *device, const Param *param)
{
    return param->max < LAST_COLUMN ? param->max : device->limits[param->max - LAST_COLUMN];
}

static inline bool param_accepts(const Device *device, const Param *param, int value)
{
    return value >= param->min && value <= param_max(device, param);
}

/* Takes the next bytes of a command, and returns how many. `head` is the length of a command up to
 * its parameters. A command that has arrived whole and valid runs straight from the input. */
static inline size_t parser_take(Device *device, const Command *table, size_t head,
                                 const uint8_t *bytes, size_t length)
{
    Parser *parser = &device->parser;
    if (parser->length == 0 && length >= head) {
        const Command *command = &table[bytes[head - 1]];
        size_t size = head + command->count;
        bool ready = command->name && !command->ends_at && size <= length;
        for (size_t i = 0; ready && i < command->count; i++)
            ready = param_accepts(device, &command->params[i], bytes[head + i]);
        if (ready) {
            parser->command = command;
            parser->start = parser->offset;
            parser->offset += size;
            command->run(device, bytes + head);
            if (parser->data) {
                memcpy(parser->bytes, bytes, size);
                parser->length = (uint8_t)size;
            } else {
                parser->command = NULL;
            }
            return size;
        }
    }
    parser_take_byte(device, bytes[0]);
    return 1;
}

static inline void parser_finish(Parser *parser)
{
    parser->command = NULL;
    parser->length = 0;
    parser->data = 0;
}
