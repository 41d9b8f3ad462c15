/* Finds the pictures that go with a .mgf font, in the folder of the same name beside it. */
#include "emu/import/import.h"

#include "emu/support/files.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define GLYPH_LIMIT MIB

/* These fonts come from Windows, where letter case does not count. Returns a path to free. */
static char *find_in_any_case(const char *folder, const char *name)
{
    char *path = path_join(folder, name);
    struct stat info;
    DIR *listing = stat(path, &info) == 0 ? NULL : opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        if (strcasecmp(entry->d_name, name) == 0) {
            free(path);
            path = path_join(folder, entry->d_name);
        }
    }
    if (listing)
        closedir(listing);
    return path;
}

static char *find_glyph_folder(const char *mgf_path)
{
    const char *slash = strrchr(mgf_path, '/');
    char *parent = path_folder(mgf_path), *name = duplicate(slash ? slash + 1 : mgf_path);
    char *dot = strrchr(name, '.');
    if (dot)
        *dot = 0;
    char *folder = find_in_any_case(parent, name);
    free(name);
    free(parent);
    return folder;
}

static bool read_glyph(void *mgf_path, int code, Buffer *picture, Error *error)
{
    char name[16];
    snprintf(name, sizeof name, "%d.bmp", code);
    char *folder = find_glyph_folder(mgf_path), *path = find_in_any_case(folder, name);
    struct stat info;
    bool ok =
        stat(path, &info) == 0 && S_ISREG(info.st_mode)
            ? read_file(path, GLYPH_LIMIT, picture, error)
            : FAIL(error, "there is no %s; a .mgf file needs its folder of pictures beside it",
                   path);
    free(path);
    free(folder);
    return ok;
}

void find_glyphs_beside(const char *path, FontOptions *options)
{
    options->read_glyph = read_glyph;
    options->context = (void *)path;
}
