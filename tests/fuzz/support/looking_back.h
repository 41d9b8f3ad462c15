/* The check that a fuzzed device's history can be replayed. */
#pragma once

#include "devices/trace/history.h"

/* Replaying gives the live device's dots, and the last few entries can be listed and stepped to. */
void require_history_leads_to(History *history, const Device *live);
