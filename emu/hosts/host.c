/* Starts a host under a supervisor process, and follows its output and its exit. */
#include "emu/hosts/host.h"

#include "emu/hosts/supervisor.h"
#include "emu/support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define OUTPUT_KEPT (16 * KIB)

static pid_t fork_supervisor(const HostCommand *command, const Launch *launch, int channel,
                             int output)
{
    int nothing = command->no_input ? open("/dev/null", O_RDONLY | O_CLOEXEC) : -1;
    int kept = command->unattended ? output : -1;
    SupervisorOrders orders = {
        .words = launch->words,
        .environment = launch->environment,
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
    errno = cause;
    return supervisor;
}

bool host_start(Host *host, const HostCommand *command, Error *error)
{
    Launch launch;
    if (!launch_prepare(&launch, command, error))
        return false;
    int channel[2] = {-1, -1}, output[2] = {-1, -1}, cause = 0;
    bool piped = socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, channel) == 0 &&
                 pipe2(output, O_CLOEXEC) == 0 && fcntl(output[0], F_SETFL, O_NONBLOCK) == 0;
    pid_t supervisor = piped ? fork_supervisor(command, &launch, channel[1], output[1]) : -1;
    if (supervisor < 0)
        cause = errno;
    launch_free(&launch);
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
    return launch_explain_failure(command, cause, error);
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
