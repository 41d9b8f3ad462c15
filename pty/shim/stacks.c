/* Puts the host's present call stack into the write log. Only a stack that is new is described. */
#include "pty/shim/shim.h"

#include <execinfo.h>
#include <link.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { MOST_CALLS = 20, RECENT = 1024 };

/* The program or library that holds an address. */
typedef struct {
    uintptr_t address, load_offset;
    const char *name; /* empty for the program itself, or NULL if none holds the address */
} Holder;

static int check_holder(struct dl_phdr_info *file, size_t size, void *context)
{
    (void)size;
    Holder *holder = context;
    for (size_t i = 0; i < file->dlpi_phnum; i++) {
        const ElfW(Phdr) *part = &file->dlpi_phdr[i];
        if (part->p_type == PT_LOAD &&
            holder->address - file->dlpi_addr - part->p_vaddr < part->p_memsz) {
            holder->load_offset = file->dlpi_addr;
            holder->name = file->dlpi_name;
            return 1;
        }
    }
    return 0;
}

static Holder holder_of(uintptr_t address)
{
    Holder holder = {address};
    dl_iterate_phdr(check_holder, &holder);
    return holder;
}

static bool is_hosts_own(const Holder *holder)
{
    static const char *const runtimes[] = {"libc.so", "libc-",     "libpthread",
                                           "ld-",     "libstdc++", "libc++",
                                           "libasan", "libtsan",   "linux-vdso"};
    if (!holder->name || holder->name == holder_of((uintptr_t)holder_of).name)
        return false;
    const char *slash = strrchr(holder->name, '/'), *name = slash ? slash + 1 : holder->name;
    for (size_t i = 0; i < COUNT_OF(runtimes); i++)
        if (strncmp(name, runtimes[i], strlen(runtimes[i])) == 0)
            return false;
    return true;
}

/* Adds the file's absolute path to the stack's paths. False if there is no room. */
static bool add_path(LoggedStack *stack, size_t *used, const char *name)
{
    char *path = stack->paths + *used;
    size_t room = sizeof stack->paths - *used, length = strlen(name);
    long start = 0;
    if (!name[0])
        start = syscall(SYS_readlinkat, AT_FDCWD, "/proc/self/exe", path, room);
    else if (name[0] != '/' && (start = syscall(SYS_getcwd, path, room)) > 0)
        path[start - 1] = '/';
    if (start < 0 || (size_t)start + length >= room)
        return false;
    memcpy(path + start, name, length + 1);
    *used += (size_t)start + length + 1;
    return true;
}

static void describe(LoggedStack *stack, void *const *calls, int count)
{
    LoggedFrame frame = {0};
    const char *name = NULL;
    size_t used = 0;
    stack->key = stack->count = 0;
    bool after_runtime = false;
    for (int i = 0; i < count && stack->count < LOGGED_FRAMES; i++) {
        /* A return address may belong to the line after the call. */
        Holder holder = holder_of((uintptr_t)calls[i] - 1);
        bool is_start_up_code = after_runtime && i == count - 1 && stack->count;
        after_runtime = !is_hosts_own(&holder);
        if (after_runtime || is_start_up_code)
            continue;
        if (holder.name != name) {
            name = holder.name;
            frame.path_at = used;
            struct stat64 status;
            if (!add_path(stack, &used, name))
                break;
            bool found = true_status(AT_FDCWD, stack->paths + frame.path_at, &status, 0) == 0;
            frame.stamp = found ? FILE_STAMP(&status) : 0;
        }
        frame.address = holder.address - holder.load_offset;
        stack->frames[stack->count++] = frame;
        stack->key = hash_with(hash_with(stack->key, frame.stamp), frame.address);
    }
}

uint32_t log_call_stack(WriteLog *log)
{
    static uint32_t recent[RECENT]; /* the numbers of this process's stacks, by their hashes */
    void *calls[MOST_CALLS];
    int count = backtrace(calls, MOST_CALLS);
    uint64_t hash = (uintptr_t)log;
    for (int i = 0; i < count; i++)
        hash = hash_with(hash, (uintptr_t)calls[i]);

    uint32_t number = __atomic_load_n(&recent[hash % RECENT], __ATOMIC_RELAXED);
    LoggedStack *stack = &log->stacks[number % LOGGED_STACKS];
    if (__atomic_load_n(&stack->number, __ATOMIC_ACQUIRE) == number && stack->calls_hash == hash)
        return number;

    number = __atomic_add_fetch(&log->stack_count, 1, __ATOMIC_RELAXED);
    stack = &log->stacks[number % LOGGED_STACKS];
    __atomic_store_n(&stack->number, 0, __ATOMIC_SEQ_CST);
    stack->calls_hash = hash;
    describe(stack, calls, count);
    __atomic_store_n(&stack->number, number, __ATOMIC_RELEASE);
    __atomic_store_n(&recent[hash % RECENT], number, __ATOMIC_RELAXED);
    return number;
}
