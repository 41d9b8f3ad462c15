/* The host's side of an upload. The module echoes each byte, and the host confirms it with 01 or
 * aborts with 08.
 *
 *     host    FE 24 ref      01 low      01 high           data       01 data       ...  01
 *     module            ref         low          high 01        data          data
 */
#pragma once

#include "devices/glk/store.h"
#include "devices/support/nanos.h"

#include <signal.h>

typedef enum { UPLOAD_DONE, UPLOAD_DECLINED, UPLOAD_FAILED, UPLOAD_INTERRUPTED } UploadResult;

typedef struct {
    int port;           /* from serial_open() */
    Nanos timeout;      /* for an answer */
    Nanos reorganizing; /* for one before which the module may be moving files to make room */
    const volatile sig_atomic_t *interrupted;
    void (*progress)(void *context, size_t done, size_t total);
    void *context;
    bool began; /* set once the module may have deleted the file that this one replaces */
} Handshake;

/* However it ends, the module is left ready for commands. UPLOAD_FAILED fills `error`. */
UploadResult handshake_upload(Handshake *handshake, const StoredFile *file, Error *error);
