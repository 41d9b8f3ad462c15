/* The table of places, and the thread that resolves them. */
#include "emu/source/sources.h"

#include "emu/source/debug_file.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    OPEN_FILES = 4,
    CHANGES_KEPT = 4096,
    /* Debug information is large, so the thread closes its files when it has been idle this long.
     */
    IDLE_MS = 2000,
};

/* From when a place is counted in `added` until it is counted in `resolved`, the resolving thread
 * owns `logged` and `stack`. */
typedef struct {
    uint64_t key;
    LoggedStack *logged;
    CallStack *stack;
} Place;

struct Sources {
    Place places[SOURCES_KEPT];    /* a ring, by number */
    uint32_t recent[SOURCES_KEPT]; /* numbers by key, to save a search */
    struct {
        uint64_t offset;
        uint32_t number;
    } changes[CHANGES_KEPT]; /* a ring too */
    uint64_t change_count;
    _Atomic uint32_t added, resolved;
    _Atomic bool ending;
    int work, progress; /* eventfds: to the thread, and from it */
    pthread_t thread;
    bool running;
    DebugFile *files[OPEN_FILES]; /* the thread's; the most recently used first */
};

static DebugFile *file_for(Sources *sources, const char *path, uint64_t stamp)
{
    DebugFile **files = sources->files;
    size_t at = 0;
    while (at < OPEN_FILES - 1 && !debug_file_is(files[at], path, stamp))
        at++;
    DebugFile *file = files[at];
    if (!debug_file_is(file, path, stamp)) {
        debug_file_close(file);
        file = debug_file_open(path, stamp);
    }
    for (; at > 0; at--)
        files[at] = files[at - 1];
    return files[0] = file;
}

static void close_files(Sources *sources)
{
    for (size_t i = 0; i < OPEN_FILES; i++) {
        debug_file_close(sources->files[i]);
        sources->files[i] = NULL;
    }
}

static void resolve(Sources *sources, Place *place)
{
    LoggedStack *logged = place->logged;
    logged->paths[sizeof logged->paths - 1] = '\0';
    for (size_t i = 0; i < logged->count && i < LOGGED_FRAMES; i++) {
        const LoggedFrame *frame = &logged->frames[i];
        const char *path = logged->paths + frame->path_at % sizeof logged->paths;
        debug_file_resolve(file_for(sources, path, frame->stamp), frame->address, place->stack);
    }
    /* On 32-bit ARM, C code has no tables to unwind it by unless they are asked for. */
    if (!logged->count)
        call_stack_add(place->stack, "", 0, "an unknown place (build with -g -funwind-tables)");
    call_stack_read_code(place->stack);
    free(logged);
    place->logged = NULL;
}

static void *work(void *context)
{
    Sources *sources = context;
    for (eventfd_t count; !sources->ending;) {
        struct pollfd wait = {sources->work, POLLIN};
        if (sources->resolved != sources->added) {
            resolve(sources, &sources->places[(sources->resolved + 1) % SOURCES_KEPT]);
            sources->resolved++;
            eventfd_write(sources->progress, 1);
        } else if (poll(&wait, 1, sources->files[0] ? IDLE_MS : -1) == 0) {
            close_files(sources);
        } else {
            eventfd_read(sources->work, &count);
        }
    }
    close_files(sources);
    return NULL;
}

Sources *sources_new(void)
{
    Sources *sources = allocate(sizeof *sources);
    sources->work = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    sources->progress = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    sources->running = sources->work >= 0 && sources->progress >= 0 &&
                       pthread_create(&sources->thread, NULL, work, sources) == 0;
    return sources;
}

static void forget(Place *place)
{
    if (place->stack)
        call_stack_free(place->stack);
    free(place->stack);
    free(place->logged);
}

void sources_free(Sources *sources)
{
    if (!sources)
        return;
    sources->ending = true;
    eventfd_write(sources->work, 1);
    if (sources->running)
        pthread_join(sources->thread, NULL);
    close(sources->work);
    close(sources->progress);
    for (size_t i = 0; i < SOURCES_KEPT; i++)
        forget(&sources->places[i]);
    free(sources);
}

static bool is_kept(const Sources *sources, uint32_t number)
{
    return number && sources->added - number < SOURCES_KEPT;
}

static uint32_t add(Sources *sources, const LoggedStack *stack, uint64_t key)
{
    uint32_t number = sources->added + 1;
    if (!sources->running || number == 0 || number - sources->resolved > SOURCES_KEPT)
        return 0;
    Place *place = &sources->places[number % SOURCES_KEPT];
    forget(place);
    *place = (Place){key, memcpy(allocate(sizeof *stack), stack, sizeof *stack),
                     allocate(sizeof(CallStack))};
    sources->added = number;
    eventfd_write(sources->work, 1);
    return number;
}

uint32_t sources_number(Sources *sources, const LoggedStack *stack)
{
    if (!stack)
        return 0;
    uint64_t key = stack->key;
    uint32_t *recent = &sources->recent[key % SOURCES_KEPT];
    if (is_kept(sources, *recent) && sources->places[*recent % SOURCES_KEPT].key == key)
        return *recent;
    for (uint32_t number = sources->added; is_kept(sources, number); number--)
        if (sources->places[number % SOURCES_KEPT].key == key)
            return *recent = number;
    return *recent = add(sources, stack, key);
}

void sources_change_at(Sources *sources, uint64_t offset, uint32_t number)
{
    size_t at = sources->change_count++ % CHANGES_KEPT;
    sources->changes[at].offset = offset;
    sources->changes[at].number = number;
}

uint32_t sources_at(const Sources *sources, uint64_t offset)
{
    uint64_t count = sources ? sources->change_count : 0;
    for (uint64_t back = 1; back <= count && back <= CHANGES_KEPT; back++)
        if (sources->changes[(count - back) % CHANGES_KEPT].offset <= offset)
            return sources->changes[(count - back) % CHANGES_KEPT].number;
    return 0;
}

void sources_watch(const Sources *sources, Waiter *waiter)
{
    waiter_watch(waiter, sources->progress, POLLIN);
}

uint32_t sources_resolved(Sources *sources)
{
    eventfd_t count;
    eventfd_read(sources->progress, &count);
    return sources->resolved;
}

uint32_t sources_finish(Sources *sources)
{
    while (sources && sources_resolved(sources) != sources->added)
        poll(&(struct pollfd){sources->progress, POLLIN}, 1, -1);
    return sources ? sources->added : 0;
}

const CallStack *sources_stack(Sources *sources, uint32_t number)
{
    static const CallStack unknown;
    if (!sources || !is_kept(sources, number))
        return &unknown;
    return number <= sources->resolved ? sources->places[number % SOURCES_KEPT].stack : NULL;
}
