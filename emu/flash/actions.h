/* The actions of `lcdemu flash`, which work on a device in memory. */
#pragma once

#include "devices/device.h"
#include "emu/flash/source.h"

typedef struct {
    const char *path; /* of the flash file */
    const char *firmware;
    uint32_t baud; /* of a module to copy from, or 0 for its default */
    SourceOptions source;
    Buffer report; /* for standard output, once every action has succeeded and been saved */
    Device device;
} Workbench;

typedef struct Action Action;

struct Action {
    bool (*run)(Workbench *bench, const Action *action, Error *error);
    bool changes, imports, copies;
    FileType type;
    int id;
    const char *path;
};

/* Takes one action from `*words`, which end with NULL, and moves past it. */
bool action_parse(char ***words, const Model *model, Action *action, Error *error);
