/* A DeviceConfig as users write it, on a command line or at the top of a recording. */
#pragma once

#include "devices/device.h"

/* The words for each setting, in the form that parse_choice() takes. */
extern const char bus_choices[], timing_choices[], power_choices[];

/* Finds the model, and checks that it can do what the rest of `config` asks. A NULL `firmware` is
 * the model's default. */
bool device_config_resolve(DeviceConfig *config, const char *name, const char *firmware,
                           Error *error);
