/* Plays a square wave, as a piezo buzzer is driven. */
#include "render/window/speaker.h"

#include "devices/support/buffer.h"

#include <SDL.h>
#include <stdatomic.h>

enum { SAMPLE_RATE = 48000, SAMPLES_IN_A_BLOCK = 512, LOUDNESS = 2500 };

struct Speaker {
    SDL_AudioDeviceID output;
    atomic_int hz;
    int phase; /* from 0 to SAMPLE_RATE in each cycle; the audio thread's own */
};

static void fill(void *context, uint8_t *stream, int length)
{
    Speaker *speaker = context;
    int hz = speaker->hz;
    for (size_t at = 0; at < (size_t)length; at += sizeof(int16_t)) {
        speaker->phase = (speaker->phase + hz) % SAMPLE_RATE;
        int16_t sample = speaker->phase < SAMPLE_RATE / 2 ? LOUDNESS : -LOUDNESS;
        if (hz == 0 || hz > SAMPLE_RATE / 2) /* too high to hear */
            sample = 0;
        memcpy(stream + at, &sample, sizeof sample);
    }
}

Speaker *speaker_open(Error *error)
{
    Speaker *speaker = allocate(sizeof *speaker);
    SDL_AudioSpec wanted = {SAMPLE_RATE,      AUDIO_S16SYS,
                            .channels = 1,    .samples = SAMPLES_IN_A_BLOCK,
                            .callback = fill, .userdata = speaker};
    if (SDL_AudioInit(NULL) == 0)
        speaker->output = SDL_OpenAudioDevice(NULL, 0, &wanted, NULL, 0);
    if (!speaker->output) {
        error_format(error, "cannot play sound (%s); leave out --sound", SDL_GetError());
        speaker_close(speaker);
        return NULL;
    }
    SDL_PauseAudioDevice(speaker->output, 0);
    return speaker;
}

void speaker_close(Speaker *speaker)
{
    if (speaker)
        SDL_AudioQuit();
    free(speaker);
}

void speaker_play(Speaker *speaker, int hz)
{
    if (speaker)
        speaker->hz = hz;
}
