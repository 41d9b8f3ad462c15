/* What real hosts wrote to a port. None of it may raise a warning. */
#include "tests/unit/rig.h"

#include <stdio.h>

static size_t read_recording(const char *name, const char *extension, char *out, size_t size)
{
    char path[128];
    snprintf(path, sizeof path, "tests/data/hosts/%s.%s", name, extension);
    return rig_read_file(path, out, size);
}

static void play(const char *module, const char *name)
{
    char bytes[4096];
    rig_start(module);
    rig_write(bytes, read_recording(name, "bin", bytes, sizeof bytes));
    rig_input(INPUT_HANG_UP, 0);
}

static void assert_gives_its_dots(const char *module, const char *name)
{
    char dots[4096];
    play(module, name);
    const Glass *glass = &rig.lcd.config.model->glass;
    ck_assert_int_eq(read_recording(name, "dots", dots, sizeof dots),
                     (glass->width + 1) * glass->height);
    ASSERT_SCREEN(0, 0, dots);
}

TEST(lcdd_on_firmware_0_7)
{
    assert_gives_its_dots("cfa634 0.7", "lcdd-cfa634-0.7");
}

TEST(lcdd_on_firmware_2_0)
{
    assert_gives_its_dots("cfa634 2.0", "lcdd-cfa634-2.0");
}

TEST(lcd4linux_on_a_632)
{
    assert_gives_its_dots("cfa632 2.0", "lcd4linux-cfa632-2.0");
}

TEST(lcdd_on_the_glk24064)
{
    play("glk24064", "lcdd-glk24064");
    ASSERT_REPLIES(0x15);
    ASSERT_TEXT("Backup\n"
                "disk [2] 47%\n"
                "cost $3 user@nas");
}

TEST(lcdd_on_the_glk)
{
    play("glk12232", "lcdd-glk12232");
    ASSERT_REPORT("note: byte 43: text: characters 128 to 143 are the icons");
    ASSERT_REPLIES(0x22);
    ASSERT_TEXT("██ Backup ██████████\n"
                "disk [2] 47%\n"
                "█████████▋\n"
                "cost $3 user@nas");
    ASSERT_STATE("contrast", "142");
    ASSERT_STATE("metrics", "1 0 0 0 32");
}
