/* The hosts that a script has started, oldest first. Nothing here waits: the runner does that. */
#pragma once

#include "emu/emulator/emulator.h"
#include "emu/hosts/host.h"
#include "emu/test/script.h"

/* Others may read `count`. A zeroed one is empty. */
typedef struct {
    Host list[2 * MOST_HOSTS];
    const Step *started_by[2 * MOST_HOSTS];
    size_t count;
    size_t
        daemons; /* the first of the list: past their wait-exit, but with processes left running */
} ScriptHosts;

bool script_hosts_start(ScriptHosts *hosts, const Script *script, const Step *step,
                        const Emulator *emulator, Messages *messages, Error *error);
const Host *script_hosts_latest(const ScriptHosts *hosts);
/* What the latest host has left running lives on until `stop` or the end of the script. */
bool script_hosts_keep_as_daemon(ScriptHosts *hosts, Error *error);

void script_hosts_watch(const ScriptHosts *hosts, Waiter *waiter);
/* Returns whether one of them has just exited or gone. */
bool script_hosts_serve(ScriptHosts *hosts, const Waiter *waiter);
/* False if one has exited with a status that is neither 0 nor asked for from `step` on. */
bool script_hosts_check(const ScriptHosts *hosts, const Script *script, const Step *step,
                        Error *error);

/* These three are about the hosts from `first` on. Stop them, serve them for as long as any is
 * running, and then remove them. Their last output is appended to `output` unless that is NULL. */
void script_hosts_stop(ScriptHosts *hosts, size_t first);
bool script_hosts_are_running(const ScriptHosts *hosts, size_t first);
void script_hosts_remove(ScriptHosts *hosts, size_t first, Buffer *output);
