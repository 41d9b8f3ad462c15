/* The module's buzzer, through SDL's audio. Without --sound none of this is started. */
#pragma once

#include "devices/support/error.h"

typedef struct Speaker Speaker;

Speaker *speaker_open(Error *error);
/* Takes NULL too. */
void speaker_close(Speaker *speaker);
/* Holds a tone until the next call; 0 is silence. Takes NULL too. */
void speaker_play(Speaker *speaker, int hz);
