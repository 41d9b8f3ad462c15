/* Ranks every model and firmware by how well a host's bytes suit it, for `lcdemu identify`. */
#pragma once

#include "devices/diagnosis/trial.h"

typedef struct {
    const Model *model;
    Trial trial;
    int misread; /* another vendor's commands, which it prints as text */
    int faults;  /* those, and all that went wrong in the trial */
    bool fits;
} Fit;

/* Returns a Fit for each model, best first, to free. */
Fit *fit_models(const uint8_t *bytes, size_t length, size_t *count);
