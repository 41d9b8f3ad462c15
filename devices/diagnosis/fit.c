/* Tries a stream on every row of the model table, and sorts the outcomes. */
#include "devices/diagnosis/fit.h"

#include "devices/diagnosis/suspicion.h"
#include "devices/support/buffer.h"

#include <stdlib.h>

static int area_of(const Model *model)
{
    return model->glass.width * model->glass.height;
}

/* Between equally faultless models: the one that takes more of the bytes as commands, has less to
 * note, and has no more glass than the bytes need. Then the table's order, defaults first. */
static int by_merit(const void *left, const void *right)
{
    const Fit *a = left, *b = right;
    int differences[] = {a->faults - b->faults, b->trial.commands - a->trial.commands,
                         a->trial.notes - b->trial.notes, area_of(a->model) - area_of(b->model),
                         (int)(a->model - b->model)};
    size_t i = 0;
    while (i + 1 < COUNT_OF(differences) && !differences[i])
        i++;
    return differences[i];
}

/* A module with no prefix raises no warning over prefixed commands: it just prints them. */
static int count_prefixed_commands(const Fit *fits, size_t count, const uint8_t *bytes,
                                   size_t length)
{
    int most = 0;
    for (const Fit *fit = fits; fit < fits + count; fit++)
        if (command_head_length(fit->model) == 2 && fit->trial.commands > most &&
            prefixed_command_signs(&fit->trial, bytes, length) >= 2)
            most = fit->trial.commands;
    return most;
}

Fit *fit_models(const uint8_t *bytes, size_t length, size_t *count)
{
    for (*count = 0; model_at(*count);)
        ++*count;
    Fit *fits = allocate(*count * sizeof *fits);
    Device *spare = allocate(sizeof *spare);
    for (size_t i = 0; i < *count; i++) {
        fits[i].model = model_at(i);
        trial_run(&fits[i].trial, spare, fits[i].model, bytes, length);
    }
    free(spare);

    int prefixed = count_prefixed_commands(fits, *count, bytes, length);
    for (Fit *fit = fits; fit < fits + *count; fit++) {
        fit->misread = command_head_length(fit->model) == 1 ? prefixed : 0;
        fit->faults = trial_faults(&fit->trial) + fit->trial.foreign + fit->misread;
    }
    qsort(fits, *count, sizeof *fits, by_merit);
    /* A host may have bugs of its own, which every model trips over alike. */
    for (Fit *fit = fits; fit < fits + *count; fit++)
        fit->fits = !fit->faults || (2 * fit->faults <= 3 * fits[0].faults &&
                                     4 * fit->faults <= fit->trial.commands);
    return fits;
}
