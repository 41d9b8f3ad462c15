#include "emu/cli/subcommands.h"

#include "emu/flash/handshake.h"
#include "emu/flash/source_options.h"
#include "emu/support/values.h"
#include "pty/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

static const char synopsis[] =
    "Usage: lcdemu upload PORT font|bitmap REF SOURCE [OPTIONS]\n"
    "\n"
    "Sends a file to a GLK12232-25, real or emulated, which stores it as number REF (0 to 255).\n"
    "A font may be TrueType, OpenType, BDF or .mgf, a bitmap PNG, BMP or PBM, and either may be\n"
    "in the module's own format.\n";

static const char examples[] =
    "  lcdemu upload /dev/ttyUSB0 font 2 DejaVuSans.ttf --height 24 --range 48-58\n"
    "  lcdemu upload /tmp/lcd bitmap 1 logo.png --baud 115200\n";

typedef struct {
    const Model *model;
    SourceOptions source;
    uint32_t baud;
    Handshake handshake;
    int percent_shown; /* -1 while there is no progress bar */
} Uploader;

static volatile sig_atomic_t caught_signal;

static bool set_baud(void *settings, const char *value, Error *error)
{
    Uploader *uploader = settings;
    int baud;
    if (!parse_number("--baud", value, 1, INT32_MAX, &baud, error))
        return false;
    uploader->baud = (uint32_t)baud;
    return model_check_baud(uploader->model, uploader->baud, error);
}

static bool set_timeout(void *settings, const char *value, Error *error)
{
    Handshake *handshake = &((Uploader *)settings)->handshake;
    if (!parse_duration("--timeout", value, &handshake->timeout, error))
        return false;
    handshake->reorganizing = handshake->timeout;
    return handshake->timeout > 0 || FAIL(error, "--timeout must be more than 0");
}

static const Option port_options[] = {
    {"--baud", "N", "the speed that the module is set to (19200)", set_baud},
    {"--timeout", "DURATION", "for each answer (5s, but 1m while it makes room)", set_timeout},
    {NULL},
};

static void show_progress(void *context, size_t done, size_t total)
{
    static const char full[] = "##############################";
    Uploader *uploader = context;
    int width = (int)sizeof full - 1, percent = (int)(100 * done / total);
    if (percent == uploader->percent_shown || !isatty(STDERR_FILENO))
        return;
    uploader->percent_shown = percent;
    fprintf(stderr, "\r[%-*.*s] %3d%%  %zu of %zu bytes", width, width * percent / 100, full,
            percent, done, total);
}

static void note_signal(int number)
{
    caught_signal = number;
}

/* To die at once would leave the module taking the next host's bytes as the rest of the file. */
static void catch_signals(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (signal(numbers[i], note_signal) == SIG_IGN && numbers[i] == SIGHUP)
            signal(SIGHUP, SIG_IGN); /* under nohup */
}

static int report(const Uploader *uploader, UploadResult result, const char *port,
                  const StoredFile *file, const Error *error)
{
    const char *type = file_type_name(file->type);
    if (result == UPLOAD_DONE) {
        Buffer description = {0};
        describe_file(file->type, file->data, file->size, &description);
        printf("uploaded %s %d: %s, %zu bytes\n", type, file->id, buffer_text(&description),
               file->size);
        buffer_free(&description);
        return STATUS_OK;
    }
    if (result == UPLOAD_DECLINED)
        return complain(
            "%s: the module declined the %s as too large: it takes %zu bytes, more than "
            "other files leave free of %d; erase one, or make this smaller",
            port, type, file->size, GLK_FILE_SPACE);
    char loss[64] = "";
    if (uploader->handshake.began)
        snprintf(loss, sizeof loss, " (any earlier %s %d is gone)", type, file->id);
    complain("%s: %s%s", port, result == UPLOAD_FAILED ? error->message : "interrupted", loss);
    if (result == UPLOAD_INTERRUPTED) {
        signal(caught_signal, SIG_DFL);
        raise(caught_signal);
    }
    return STATUS_FAILED;
}

/* The lock comes before serial_open(), which would change the speed under another upload. */
static int send_file(Uploader *uploader, const char *port, const StoredFile *file)
{
    Error error;
    int lock = open(port, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC), status;
    if (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        close(lock);
        return complain("%s is in use by another program; stop that first", port);
    }
    uploader->handshake.port = serial_open(port, uploader->baud, &error);
    if (uploader->handshake.port < 0) {
        status = complain("%s", error.message);
    } else {
        catch_signals();
        UploadResult result = handshake_upload(&uploader->handshake, file, &error);
        close(uploader->handshake.port);
        if (uploader->percent_shown >= 0)
            fputc('\n', stderr);
        status = report(uploader, result, port, file, &error);
    }
    if (lock >= 0)
        close(lock);
    return status;
}

static bool read_source(const Uploader *uploader, char **words, StoredFile *file, Buffer *bytes,
                        Error *error)
{
    uint8_t id;
    if (!parse_file_type(words[0], &file->type, error) || !parse_file_ref(words[1], &id, error) ||
        !source_options_check(&uploader->source, file->type == FILE_FONT, file->type == FILE_BITMAP,
                              error) ||
        !source_import(&uploader->source, &uploader->model->glass, file->type, words[2], bytes,
                       error))
        return false;
    file->id = id;
    file->data = bytes->data;
    file->size = bytes->length;
    return file->size <= GLK_FILE_SPACE ||
           source_too_large(file->type, words[2], file->size, GLK_FILE_SPACE, error);
}

int upload_main(int argc, char **argv)
{
    Error error;
    Uploader uploader = {.model = model_find("glk12232", NULL, &error),
                         .source = SOURCE_DEFAULTS,
                         .handshake = {.timeout = 5 * SECOND,
                                       .reorganizing = MINUTE,
                                       .interrupted = &caught_signal,
                                       .progress = show_progress,
                                       .context = &uploader},
                         .percent_shown = -1};
    uploader.baud = model_default_baud(uploader.model);
    const Usage usage = {"lcdemu upload",
                         synopsis,
                         examples,
                         {{"Port", port_options, &uploader},
                          {"Fonts", font_option_table, &uploader.source},
                          {"Bitmaps", bitmap_option_table, &uploader.source}}};
    Operands operands;
    int status;
    if (!parse_arguments(&usage, argc, argv, &operands, &status))
        return status;
    if (operands.count != 4)
        return complain("upload needs PORT font|bitmap REF SOURCE; see lcdemu upload --help");

    StoredFile file = {0};
    Buffer bytes = {0};
    status = read_source(&uploader, operands.words + 1, &file, &bytes, &error)
                 ? send_file(&uploader, operands.words[0], &file)
                 : complain("%s", error.message);
    buffer_free(&bytes);
    return status;
}
