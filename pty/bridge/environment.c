/* Builds the environment variables that load the shim into a host and tell it of this display. */
#include "pty/bridge/parts.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define LIBRARY_NAME "lcdemu-shim.so"

static bool read_link(const char *path, char target[PATH_MAX], Error *error)
{
    ssize_t length = readlink(path, target, PATH_MAX - 1);
    if (length < 0)
        return FAIL(error, "cannot read %s: %s; mount /proc", path, strerror(errno));
    target[length] = '\0';
    return true;
}

/* The build tree, then an installed tree wherever that has been put. */
static bool find_library(char path[PATH_MAX], Error *error)
{
    static const char *const places[] = {"", "../lib/lcdemu/"};
    char program[PATH_MAX];
    if (!read_link("/proc/self/exe", program, error))
        return false;
    const char *folder = dirname(program);
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        Buffer place = {0};
        buffer_printf(&place, "%s/%s" LIBRARY_NAME, folder, places[i]);
        bool found = realpath(buffer_text(&place), path) && access(path, R_OK) == 0;
        buffer_free(&place);
        if (found)
            return true;
    }
    return FAIL(error,
                "cannot find " LIBRARY_NAME " in %s or %s/../lib/lcdemu; "
                "run make or make install, or copy it beside the program",
                folder, folder);
}

/* Starts NAME= with what the user has there, ready for one more item. */
static void start_list(Buffer *text, const char *name)
{
    const char *old = getenv(name);
    buffer_printf(text, "%s=%s%s", name, old ? old : "", old && old[0] ? ":" : "");
}

static bool add_library(Preload *preload, Buffer *text, Error *error)
{
    char path[PATH_MAX];
    if (!find_library(path, error))
        return false;
    start_list(text, "LD_PRELOAD");
    if (!strpbrk(path, " :$")) {
        buffer_append_text(text, path);
        return true;
    }
    /* LD_PRELOAD has no way to quote those, so hosts get the file by a descriptor of ours. */
    preload->library = open(path, O_RDONLY | O_CLOEXEC);
    if (preload->library < 0)
        return FAIL(error, "cannot open %s: %s", path, strerror(errno));
    char process[PATH_MAX];
    if (!read_link("/proc/self", process, error))
        return false;
    buffer_printf(text, "/proc/%s/fd/%d", process, preload->library);
    return true;
}

/* The path is made absolute, since a host may change its folder. */
static bool add_path(Buffer *text, const char *path, Error *error)
{
    struct stat status;
    if (!path[0] || path[strlen(path) - 1] == '/' ||
        (stat(path, &status) == 0 && S_ISDIR(status.st_mode)))
        return FAIL(error, "--as %s names a folder; give a device's path, such as /dev/ttyUSB0",
                    path);
    size_t start = text->length;
    if (path[0] != '/') {
        char folder[PATH_MAX];
        if (!getcwd(folder, sizeof folder))
            return FAIL(error, "cannot find the current folder; give --as an absolute path");
        buffer_printf(text, "%s/", folder[1] ? folder : "");
    }
    buffer_append_text(text, path);
    if (text->length - start >= PATH_MAX)
        return FAIL(error, "the path for --as is too long; keep it under %d bytes", PATH_MAX);
    return true;
}

static bool name_next_variable(Buffer *text, Error *error)
{
    for (int number = 0; number < SHIM_MAX_DISPLAYS; number++) {
        buffer_truncate(text, 0);
        buffer_printf(text, SHIM_VARIABLE "%d", number);
        if (!getenv(buffer_text(text)))
            return true;
    }
    return FAIL(error, "one host can have at most %d displays; run fewer inside one another",
                SHIM_MAX_DISPLAYS);
}

bool preload_prepare(Preload *preload, Bus bus, const char *socket_name, const char *pty_path,
                     const char *as_path, Error *error)
{
    *preload = (Preload){.library = -1};
    Buffer *library = &preload->text[0], *display = &preload->text[1], *asan = &preload->text[2];
    if (!add_library(preload, library, error) || !name_next_variable(display, error))
        return false;
    buffer_printf(display, "=%d %s %s ", (int)bus, socket_name, pty_path ? pty_path : "/dev/null");
    if (as_path && !add_path(display, as_path, error))
        return false;
    /* A host built with AddressSanitizer would refuse to start behind another library. */
    start_list(asan, "ASAN_OPTIONS");
    buffer_append_text(asan, "verify_asan_link_order=0");
    for (size_t i = 0; i < PRELOAD_VARIABLES; i++)
        preload->variables[i] = buffer_text(&preload->text[i]);
    return true;
}

void preload_free(Preload *preload)
{
    if (preload->library >= 0)
        close(preload->library);
    for (size_t i = 0; i < PRELOAD_VARIABLES; i++)
        buffer_free(&preload->text[i]);
}
