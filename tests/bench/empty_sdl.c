/* The least that an SDL program can do.
 *
 *   empty_sdl                     starts SDL with no window, and waits
 *   empty_sdl WIDTH HEIGHT        opens a window, and waits for events
 *   empty_sdl WIDTH HEIGHT flip   turns the window black or white whenever bytes come in
 */
#include "tests/bench/probe.h"

#include <SDL.h>

static void present(SDL_Window *window, Uint32 color)
{
    SDL_FillRect(SDL_GetWindowSurface(window), NULL, color);
    require(SDL_UpdateWindowSurface(window) == 0, "draw");
}

static void say_ready(void)
{
    puts("ready");
    fflush(stdout);
}

int main(int argc, char **argv)
{
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
    require(SDL_Init(argc < 3 ? 0 : SDL_INIT_VIDEO) == 0, "start SDL");
    if (argc < 3) {
        say_ready();
        return pause();
    }
    SDL_Window *window = SDL_CreateWindow("empty_sdl", 0, 0, (int)strtol(argv[1], NULL, 10),
                                          (int)strtol(argv[2], NULL, 10), 0);
    require(window, "open a window");
    present(window, 0);
    say_ready();
    SDL_Event event;
    while (argc == 3 && SDL_WaitEvent(&event))
        continue;
    char bytes[64];
    for (Uint32 color = ~0U; read(STDIN_FILENO, bytes, sizeof bytes) > 0; color = ~color)
        present(window, color);
    return 0;
}
