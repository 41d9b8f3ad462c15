/* The later firmware's rows in the command table are the commands of the manuals, and no others. */
#include "tests/unit/rig.h"

enum { NONE = -1 };

/* Typed from the GLK19264A's manual, by its section numbers: the code, and the bytes of parameters
 * on firmware 5.8, 8.4 and 8.6. Text, files and other data that follow them are not counted. */
static const struct {
    int code, bytes[3];
    bool front_panel; /* only the GLK19264 has the hardware */
} manual[] = {
    /* clang-format off */
    /*  1.1  */ {57, {1, 1, 1}}, {51, {1, 1, 1}}, {160, {1, 1, 1}}, {164, {2, 4, 4}},
    /*  1.5  */ {63, {NONE, 1, 1}}, {62, {NONE, 1, 1}}, {58, {2, 2, 2}}, {59, {0, 0, 0}},
    /*  1.9  */ {60, {2, 2, 2}}, {255, {NONE, 2, 2}}, {251, {NONE, 2, 2}}, {253, {NONE, 4, 4}},
    /*  2.1  */ {88, {0, 0, 0}}, {72, {0, 0, 0}}, {71, {2, 2, 2}}, {121, {2, 2, 2}},
    /*  2.5  */ {41, {NONE, NONE, 0}}, {43, {NONE, 9, 10}}, {42, {NONE, 1, 1}}, {44, {NONE, 1, 1}},
    /*  2.9  */ {45, {NONE, 10, 11}}, {47, {NONE, NONE, 13}}, {46, {NONE, 1, 1}},
    /*  2.12 */ {81, {0, 0, 0}}, {82, {0, 0, 0}},
    /*  3.1  */ {99, {1, 1, 1}}, {112, {2, 2, 2}}, {108, {4, 4, 4}}, {101, {2, 2, 2}},
    /*  3.5  */ {114, {5, 5, 5}}, {120, {5, 5, 5}}, {128, {NONE, 5, 5}}, {129, {NONE, 5, 5}},
    /*  3.9  */ {123, {NONE, 3, 3}}, {124, {NONE, 3, 3}}, {125, {NONE, 4, 4}}, {127, {NONE, 4, 4}},
    /*  3.13 */ {89, {NONE, 8, 8}}, {103, {6, 6, 6}}, {115, {NONE, 10, 10}}, {105, {2, 2, 2}},
    /*  3.17 */ {110, {NONE, 13, 13}}, {111, {NONE, 3, 3}},
    /*  4.1  */ {36, {3, 6, 6}}, {49, {1, 1, 2}}, {50, {5, 5, 5}}, {172, {1, 1, 1}},
    /*  5.1  */ {94, {3, 6, 6}}, {98, {3, 4, 4}}, {192, {NONE, NONE, 8}}, {100, {4, 4, 4}},
    /*  5.2, 6.1, 6.2, 7.1 and 13.1 */ {92, {NONE, 7, 7}},
    /*  6.3  */ {91, {NONE, 6, 6}},
    /*  7.2  */ {193, {NONE, 3, 5}}, {199, {NONE, 1, 1}}, {194, {NONE, 2, 2}}, {197, {NONE, 2, 2}},
    /*  7.6  */ {196, {NONE, 1, 1}},
    /*  8.1  */ {87, {1, 1, 1}}, {86, {1, 1, 1}}, {195, {2, 2, 2}}, {90, {NONE, 2, 2}, true},
    /*  9.1  */ {200, {NONE, 4, 4}},
    /* 10.1  */ {187, {NONE, 4, 4}}, {188, {NONE, 4, 4}}, {182, {NONE, 4, 4}},
    /* 11.1  */ {65, {0, 0, 0}}, {79, {0, 0, 0}}, {38, {0, 0, 0}}, {69, {0, 0, 0}}, {85, {1, 1, 1}},
    /* 11.6  */ {126, {1, 1, 1}}, {96, {0, 0, 0}}, {213, {0, 0, 0}}, {155, {NONE, 0, 0}, true},
    /* 11.10 */ {156, {NONE, 1, 1}, true}, {157, {NONE, 1, 1}}, {159, {NONE, 1, 1}}, {158, {NONE, 1, 1}},
    /* 12.1  */ {66, {1, 1, 1}}, {70, {0, 0, 0}}, {153, {1, 1, 1}}, {152, {1, 1, 1}},
    /* 12.5  */ {130, {NONE, 3, 3}, true}, {80, {1, 1, 1}}, {145, {1, 1, 1}},
    /* 13.2  */ {141, {NONE, 7, 7}}, {93, {NONE, 2, 2}},
    /* 14.1  */ {33, {2, 2, 2}}, {173, {2, 3, 3}}, {175, {0, 0, 0}}, {179, {0, 0, 0}},
    /* 14.5  */ {176, {4, 4, 4}}, {48, {0, 0, 0}}, {178, {2, 3, 3}}, {180, {4, 6, 6}},
    /* 14.9  */ {219, {7, 7, 7}}, {222, {NONE, 3, 3}}, {220, {NONE, 10, 10}}, {221, {NONE, 6, 6}},
    /* 15.1  */ {147, {1, 1, 1}}, {202, {3, 3, 3}}, {203, {3, 3, 3}},
    /* 16.1  */ {52, {0, 0, 0}}, {53, {0, 0, 0}}, {204, {NONE, 4, 4}}, {205, {NONE, 4, 4}},
    /* 16.5  */ {54, {0, 0, 0}}, {55, {0, 0, 0}}, {184, {0, 0, 0}},
    /* From the older manuals, and libMoGlk: */
    {106, {5, NONE, NONE}}, {107, {1, NONE, NONE}}, {208, {0, NONE, NONE}},
    /* clang-format on */
};

static int bytes_in_table(const Model *model, int code)
{
    const Command *command = command_find(model, code);
    int bytes = command ? 0 : NONE;
    for (int i = 0; command && i < command->count; i++)
        bytes += param_size(&command->params[i]);
    return bytes;
}

static int bytes_in_manual(const Model *model, int firmware, int code)
{
    bool front_panel = strcmp(model->name, "glk19264") == 0;
    if ((code == 86 || code == 87) && firmware == 0 && strcmp(model->name, "glk24064") == 0)
        return 0; /* as LCDd sends them to a module with one output */
    for (size_t i = 0; i < COUNT_OF(manual); i++)
        if (manual[i].code == code && (front_panel || !manual[i].front_panel))
            return manual[i].bytes[firmware];
    return NONE;
}

TEST(every_model_has_the_commands_of_its_firmware_and_no_others)
{
    static const char *const names[] = {"glk19264", "glk12232", "glk12232-sm", "glk24064"};
    static const char *const versions[] = {"5.8", "8.4", "8.6"};
    for (int i = 0; i < 12; i++) {
        const Model *model = model_find(names[i / 3], versions[i % 3], &(Error){""});
        for (int code = 0; code < 256; code++)
            if (bytes_in_table(model, code) != bytes_in_manual(model, i % 3, code))
                ck_abort_msg("%s %s, code %d", model->name, model->version, code);
    }
}

TEST(every_row_fits_the_parsers_arrays)
{
    for (size_t i = 0; model_at(i); i++) {
        for (int code = 0; code < 256; code++) {
            const Command *command = command_find(model_at(i), code);
            if (command && (command->count > MAX_PARAMS ||
                            2 + bytes_in_table(model_at(i), code) > COMMAND_MAX))
                ck_abort_msg("%s", command->name);
        }
    }
}
