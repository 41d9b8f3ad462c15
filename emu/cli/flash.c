#include "emu/cli/subcommands.h"

#include "emu/flash/actions.h"
#include "emu/formats/flash_file.h"
#include "emu/support/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char synopsis[] =
    "Usage: lcdemu flash MODEL FILE ACTION... [OPTIONS]\n"
    "\n"
    "Manages what a module has stored, in the FILE that --flash takes.\n"
    "If one action fails, FILE stays as it was. REF is a number from 0 to 255.\n"
    "\n"
    "Actions:\n"
    "  list                         files, free space and settings, or the boot mode\n"
    "  add-font REF SOURCE          from TrueType, OpenType, BDF, .mgf or the module's format\n"
    "  add-bitmap REF SOURCE        from PNG, BMP, PBM or the module's format\n"
    "  remove font|bitmap REF\n"
    "  export font|bitmap REF FILE  a picture if FILE is a .png, else the module's format\n";

static const char examples[] =
    "  lcdemu flash glk12232 panel.flash add-font 2 DejaVuSans.ttf --height 12\n"
    "  lcdemu flash glk12232 panel.flash add-bitmap 1 logo.png --dither --fit list\n"
    "  lcdemu flash glk12232 panel.flash export font 2 specimen.png\n";

typedef struct {
    Action *actions;
    int count;
    bool changes;
} Plan;

static bool make_plan(char **words, const Workbench *bench, Plan *plan, Error *error)
{
    int fonts = 0, bitmaps = 0;
    while (*words) {
        Action *action = &plan->actions[plan->count++];
        if (!action_parse(&words, bench->device.config.model, action, error))
            return false;
        plan->changes |= action->changes;
        fonts += action->imports && action->type == FILE_FONT;
        bitmaps += action->imports && action->type == FILE_BITMAP;
    }
    return source_options_check(&bench->source, fonts, bitmaps, error);
}

static bool run_plan(const Plan *plan, Workbench *bench, Error *error)
{
    for (const Action *action = plan->actions; action < plan->actions + plan->count; action++)
        if (!action->run(bench, action, error))
            return false;
    return true;
}

static bool change_file(const Plan *plan, Workbench *bench, Error *error)
{
    uint8_t storage[STORAGE_MAX];
    FlashFile *file = flash_file_open(bench->path, &bench->device, error);
    bool ok = file && run_plan(plan, bench, error) &&
              flash_file_save(file, storage, device_save(&bench->device, storage), error);
    flash_file_close(file);
    return ok;
}

/* The actions run first, so that one that fails leaves no file behind. */
static bool create_file(const Plan *plan, Workbench *bench, Error *error)
{
    if (!run_plan(plan, bench, error))
        return false;
    uint8_t wanted[STORAGE_MAX], found[STORAGE_MAX];
    size_t length = device_save(&bench->device, wanted);
    FlashFile *file = flash_file_open(bench->path, &bench->device, error);
    if (!file)
        return false;
    flash_file_close(file);
    return (device_save(&bench->device, found) == length && !memcmp(wanted, found, length)) ||
           FAIL(error, "another lcdemu created %s meanwhile; run the command again", bench->path);
}

static bool carry_out(const Plan *plan, Workbench *bench, Error *error)
{
    bool missing = access(bench->path, F_OK) != 0 && errno == ENOENT;
    if (plan->changes)
        return (missing ? create_file : change_file)(plan, bench, error);
    if (missing)
        return FAIL(error, "there is no %s; --flash, add-font or add-bitmap creates one",
                    bench->path);
    return flash_file_read(bench->path, &bench->device, error) && run_plan(plan, bench, error);
}

static const Option firmware_option_table[] = {
    {"--firmware", "0.7|2.0", "makes no difference: both keep the same file",
     STORE(Workbench, firmware)},
    {NULL},
};

int flash_main(int argc, char **argv)
{
    Workbench bench = {.source = SOURCE_DEFAULTS};
    const Usage usage = {"lcdemu flash",
                         synopsis,
                         examples,
                         {{"Fonts", font_option_table, &bench.source},
                          {"Bitmaps", bitmap_option_table, &bench.source},
                          {"Crystalfontz", firmware_option_table, &bench}}};
    Operands operands;
    int status;
    if (!parse_arguments(&usage, argc, argv, &operands, &status))
        return status;
    if (operands.count < 3)
        return complain("flash needs a model, a file and an action; see lcdemu flash --help");
    Error error;
    const Model *model = model_find(operands.words[0], bench.firmware, &error);
    if (!model)
        return complain("%s", error.message);
    device_init(&bench.device, &(DeviceConfig){.model = model});
    bench.path = operands.words[1];

    Plan plan = {allocate((size_t)operands.count * sizeof(Action))};
    bool ok = make_plan(operands.words + 2, &bench, &plan, &error) &&
              carry_out(&plan, &bench, &error) &&
              write_file("-", bench.report.data, bench.report.length, &error);
    free(plan.actions);
    buffer_free(&bench.report);
    return ok ? STATUS_OK : complain("%s", error.message);
}
