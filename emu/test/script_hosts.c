/* Keeps the list of a script's hosts, and judges how each of them has ended. */
#include "emu/test/script_hosts.h"

enum { LAST_LINES = 8 };

bool script_hosts_start(ScriptHosts *hosts, const Script *script, const Step *step,
                        const Emulator *emulator, Messages *messages, Error *error)
{
    HostCommand command = {
        .words = step->request.words.list + 1,
        .port = emulator_host_path(emulator),
        .shim = emulator_shim(emulator),
        .messages = messages,
        .folder = script->folder,
        .no_input = true,
        .unattended = true,
    };
    if (!host_start(&hosts->list[hosts->count], &command, error))
        return false;
    hosts->started_by[hosts->count++] = step;
    return true;
}

const Host *script_hosts_latest(const ScriptHosts *hosts)
{
    return &hosts->list[hosts->count - 1];
}

static void move_host(ScriptHosts *hosts, size_t from, size_t to)
{
    Host host = hosts->list[from];
    const Step *step = hosts->started_by[from];
    while (from != to) {
        size_t next = from < to ? from + 1 : from - 1;
        hosts->list[from] = hosts->list[next];
        hosts->started_by[from] = hosts->started_by[next];
        from = next;
    }
    hosts->list[to] = host;
    hosts->started_by[to] = step;
}

bool script_hosts_keep_as_daemon(ScriptHosts *hosts, Error *error)
{
    move_host(hosts, hosts->count - 1, hosts->daemons++);
    for (size_t i = hosts->daemons; i-- > 0;) {
        if (!hosts->list[i].supervisor) {
            host_free(&hosts->list[i]);
            move_host(hosts, i, --hosts->count);
            hosts->daemons--;
        }
    }
    return hosts->daemons <= MOST_HOSTS ||
           FAIL(error, "at most %d daemons run at once; add stop", MOST_HOSTS);
}

void script_hosts_watch(const ScriptHosts *hosts, Waiter *waiter)
{
    for (size_t i = 0; i < hosts->count; i++)
        host_watch(&hosts->list[i], waiter);
}

bool script_hosts_serve(ScriptHosts *hosts, const Waiter *waiter)
{
    bool host_left = false;
    for (size_t i = 0; i < hosts->count; i++) {
        Host before = hosts->list[i];
        host_serve(&hosts->list[i], waiter);
        host_left |= before.exited != hosts->list[i].exited ||
                     before.supervisor != hosts->list[i].supervisor;
    }
    return host_left;
}

/* The status that a later wait-exit asks of a host, or 0. */
static int expected_status(const ScriptHosts *hosts, size_t index, const Script *script,
                           const Step *step)
{
    size_t running = hosts->count;
    for (; step < script->steps + script->count; step++) {
        const Verb *verb = step->request.verb;
        running += verb == &script_verbs[SCRIPT_START];
        if (verb == &script_verbs[SCRIPT_STOP])
            break;
        if (verb == &script_verbs[SCRIPT_WAIT_EXIT] && --running == index)
            return step->request.numbers[0];
    }
    return 0;
}

bool script_hosts_check(const ScriptHosts *hosts, const Script *script, const Step *step,
                        Error *error)
{
    for (size_t i = hosts->daemons; i < hosts->count; i++) {
        const Host *host = &hosts->list[i];
        if (host->exited && host->status && host->status != expected_status(hosts, i, script, step))
            return FAIL(error, "the host from line %d exited with status %d",
                        hosts->started_by[i]->line, host->status);
    }
    return true;
}

void script_hosts_stop(ScriptHosts *hosts, size_t first)
{
    for (size_t i = first; i < hosts->count; i++)
        host_stop(&hosts->list[i]);
}

bool script_hosts_are_running(const ScriptHosts *hosts, size_t first)
{
    for (size_t i = first; i < hosts->count; i++)
        if (hosts->list[i].supervisor)
            return true;
    return false;
}

/* A host that has failed is shown in full, and any other only by its last few lines. */
static void append_output(const ScriptHosts *hosts, size_t index, Buffer *detail)
{
    const Host *host = &hosts->list[index];
    const Buffer *output = &host->last_output;
    if (!output->length)
        return;
    size_t start = host->status && !host->ended_by_us ? 0 : output->length - 1;
    for (int lines = 0; start > 0; start--)
        if (output->data[start - 1] == '\n' && ++lines == LAST_LINES)
            break;
    buffer_printf(detail, "%s of the host from line %d:\n", start ? "last output" : "output",
                  hosts->started_by[index]->line);
    buffer_append(detail, output->data + start, output->length - start);
    buffer_append_text(detail, output->data[output->length - 1] == '\n' ? "" : "\n");
}

void script_hosts_remove(ScriptHosts *hosts, size_t first, Buffer *output)
{
    for (size_t i = first; i < hosts->count; i++) {
        if (output)
            append_output(hosts, i, output);
        host_free(&hosts->list[i]);
    }
    hosts->count = first;
    hosts->daemons = first ? hosts->daemons : 0;
}
