/* Carries out on a cable what hosts ask for through the preload shim: modem lines, waiting for
 * bytes to cross, and transfers on I2C and SPI. */
#pragma once

#include "emu/emulator/cable.h"

typedef struct ShimRequests ShimRequests;

/* `as_path` is where hosts find the module, or NULL if that is the cable's own port. */
ShimRequests *shim_requests_open(Cable *cable, const Device *device, bool manual_clock,
                                 const char *as_path, Error *error);
/* Takes NULL too. */
void shim_requests_close(ShimRequests *requests);
/* NAME=VALUE strings, ended by NULL, that put the shim into a host. */
const char *const *shim_requests_environment(const ShimRequests *requests);

void shim_requests_watch(const ShimRequests *requests, Waiter *waiter);
void shim_requests_serve(ShimRequests *requests, const Waiter *waiter);
