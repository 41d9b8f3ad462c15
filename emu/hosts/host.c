/* Starts a host under a supervisor process, and follows its output and its exit. */
#include "emu/hosts/host.h"

#include "emu/hosts/supervisor.h"
#include "emu/support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define OUTPUT_KEPT (16 * KIB)

/* A list is a Buffer of pointers to strings that it owns. The last is NULL. */
static void list_add(Buffer *list, char *text)
{
    buffer_append(list, &text, sizeof text);
}

static void list_free(Buffer *list)
{
    for (char **text = (char **)list->data; *text; text++)
        free(*text);
    buffer_free(list);
}

static char *with_port(const char *word, const char *port)
{
    Buffer out = {0};
    for (const char *found; (found = strstr(word, "{port}")); word = found + strlen("{port}"))
        buffer_printf(&out, "%.*s%s", (int)(found - word), word, port);
    buffer_append_text(&out, word);
    return (char *)out.data;
}

/* The first value given for a name stands. */
static void add_variable(Buffer *list, const char *start, const char *rest)
{
    size_t length = strcspn(start, "=") + 1;
    for (size_t i = 0; i < list->length / sizeof(char *); i++)
        if (strncmp(((char **)list->data)[i], start, length) == 0)
            return;
    Buffer variable = {0};
    buffer_printf(&variable, "%s%s", start, rest);
    list_add(list, (char *)variable.data);
}

static void list_environment(Buffer *list, const HostCommand *command)
{
    add_variable(list, "LCDEMU_PORT=", command->port);
    if (command->control)
        add_variable(list, "LCDEMU_CONTROL=", command->control);
    for (const char *const *more = command->environment; more && *more; more++)
        add_variable(list, *more, "");
    for (char **inherited = environ; *inherited; inherited++)
        add_variable(list, *inherited, "");
    list_add(list, NULL);
}

static pid_t fork_supervisor(const HostCommand *command, int channel, int output)
{
    Buffer words = {0}, environment = {0};
    for (char *const *word = command->words; *word; word++)
        list_add(&words, with_port(*word, command->port));
    list_add(&words, NULL);
    list_environment(&environment, command);
    int nothing = command->no_input ? open("/dev/null", O_RDONLY | O_CLOEXEC) : -1;
    int kept = command->unattended ? output : -1;
    SupervisorOrders orders = {
        .words = (char **)words.data,
        .environment = (char **)environment.data,
        .folder = command->folder,
        .streams = {nothing, kept, kept},
        .own_group = command->unattended,
        .channel = channel,
    };
    pid_t supervisor = fork();
    if (supervisor == 0)
        supervisor_run(&orders);
    int cause = errno;
    if (nothing >= 0)
        close(nothing);
    list_free(&words);
    list_free(&environment);
    errno = cause;
    return supervisor;
}

static bool explain_failed_start(const HostCommand *command, int cause, Error *error)
{
    const char *name = command->words[0];
    char *path = path_join(command->folder ? command->folder : "", name);
    bool is_there = cause == ENOENT && access(path, F_OK) == 0;
    free(path);
    if (is_there && !strchr(name, '/'))
        return FAIL(error, "cannot run %s: it is not on the PATH; write ./%s", name, name);
    if (is_there)
        return FAIL(error,
                    "cannot run %s: the interpreter on its first line is missing, or that line "
                    "ends in CR LF",
                    name);
    return FAIL(error, "cannot run %s: %s", name, strerror(cause));
}

bool host_start(Host *host, const HostCommand *command, Error *error)
{
    int channel[2] = {-1, -1}, output[2] = {-1, -1}, cause = 0;
    bool piped = socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, channel) == 0 &&
                 pipe2(output, O_CLOEXEC) == 0 && fcntl(output[0], F_SETFL, O_NONBLOCK) == 0;
    pid_t supervisor = piped ? fork_supervisor(command, channel[1], output[1]) : -1;
    if (supervisor < 0)
        cause = errno;
    const int unused[] = {channel[1], output[1], channel[0], output[0]};
    for (size_t i = 0; i < (supervisor < 0 ? 4 : 2); i++)
        if (unused[i] >= 0)
            close(unused[i]);
    *host = (Host){
        .supervisor = supervisor < 0 ? 0 : supervisor, .channel = channel[0], .output = output[0]};
    if (supervisor > 0 && recv(host->channel, &cause, sizeof cause, 0) <= 0)
        cause = ECHILD;
    if (cause == 0)
        return true;
    host_free(host);
    return explain_failed_start(command, cause, error);
}

void host_watch(const Host *host, Waiter *waiter)
{
    if (host->supervisor) {
        waiter_watch(waiter, host->channel, POLLIN);
        waiter_watch(waiter, host->output, POLLIN);
    }
}

static void read_output(Host *host)
{
    uint8_t bytes[65536]; /* all that a pipe holds */
    ssize_t count = host->output >= 0 ? read(host->output, bytes, sizeof bytes) : -1;
    if (count == 0) {
        close(host->output);
        host->output = -1;
    } else if (count > 0) {
        buffer_append(&host->last_output, bytes, (size_t)count);
        if (host->last_output.length > OUTPUT_KEPT)
            buffer_drop_front(&host->last_output, host->last_output.length - OUTPUT_KEPT);
    }
}

static void read_supervisor_report(Host *host, int flags)
{
    int status = 0;
    ssize_t count = recv(host->channel, &status, sizeof status, flags);
    if (count < 0 && (errno == EAGAIN || errno == EINTR))
        return;
    read_output(host);
    if (!host->exited) {
        host->left_orphans = status & SUPERVISOR_HAS_ORPHANS;
        status &= ~SUPERVISOR_HAS_ORPHANS;
        bool killed = count <= 0 || WIFSIGNALED(status);
        host->status =
            !killed ? WEXITSTATUS(status) : 128 + (count > 0 ? WTERMSIG(status) : SIGKILL);
        host->ended_by_us = host->stopping && (killed || host->status == 128 + SIGTERM);
        host->exited = true;
    }
    if (count <= 0) {
        waitpid(host->supervisor, NULL, 0);
        host->supervisor = 0;
        close(host->channel);
        if (host->output >= 0)
            close(host->output);
    }
}

void host_serve(Host *host, const Waiter *waiter)
{
    if (host->supervisor && waiter_is_ready(waiter, host->output))
        read_output(host);
    if (host->supervisor && waiter_is_ready(waiter, host->channel))
        read_supervisor_report(host, MSG_DONTWAIT);
}

void host_stop(Host *host)
{
    if (host->supervisor && !host->stopping)
        shutdown(host->channel, SHUT_WR);
    host->stopping = true;
}

void host_free(Host *host)
{
    host_stop(host);
    while (host->supervisor)
        read_supervisor_report(host, 0);
    buffer_free(&host->last_output);
}
