/* Replays one page of history to list its entries, and to find what each of them changed. */
#include "devices/trace/page_log.h"

#include <string.h>

typedef struct {
    Entry entry;
    size_t strings; /* the bytes, then the detail and the message, each ended by a zero */
} Stored;

static const Stored *stored_at(const PageLog *log, size_t index)
{
    return (const Stored *)log->entries.data + index;
}

/* Stops at the first timer on the way, so that a run of marquee moves begins when it truly did. */
static void advance(Device *device, Nanos time, const Sink *sink)
{
    device_advance(device, earlier(time, device_next_change(device)), sink);
    device_advance(device, time, sink);
}

/* Every replay of a page gives the same events in the same order, so a count of events identifies
 * a point in the page, such as the end of an entry. */
static void replay(const HistoryPage *page, Nanos until, Device *device, const Sink *sink)
{
    device_copy(device, &page->start);
    Input input;
    for (size_t at = 0; history_next_input(page, &at, &input) && input.time <= until;) {
        input.length = input_arrived_by(&input, until);
        advance(device, input.time, sink);
        device_apply(device, &input, sink);
    }
    advance(device, until, sink);
}

void page_log_replay(const PageLog *log, const Sink *sink)
{
    Device device;
    replay(&log->page, log->end, &device, sink);
}

static void store_entry(void *context, const Entry *entry)
{
    PageLog *log = context;
    Stored stored = {*entry, log->strings.length};
    buffer_append(&log->entries, &stored, sizeof stored);
    buffer_append(&log->strings, entry->bytes, entry->length);
    buffer_append(&log->strings, entry->detail, strlen(entry->detail) + 1);
    buffer_append(&log->strings, entry->message, strlen(entry->message) + 1);
    log->count++;
}

bool page_log_load(PageLog *log, History *history, uint64_t number, Nanos now)
{
    if (!history_read(history, number, &log->page))
        return false;
    log->end = log->page.end == NEVER ? later(now, log->page.start.now) : log->page.end;
    log->count = log->blamed = 0;
    log->judged = false;
    if (number != log->number) /* or else the page has only grown */
        buffer_truncate(&log->effects, 0);
    log->number = number;
    buffer_truncate(&log->entries, 0);
    buffer_truncate(&log->strings, 0);

    Decoder decoder;
    decoder_init(&decoder, &log->page.start, store_entry, log);
    page_log_replay(log, &(Sink){decoder_handle, &decoder, true});
    decoder_flush(&decoder, true);
    decoder_free(&decoder);
    return true;
}

void page_log_free(PageLog *log)
{
    buffer_free(&log->page.inputs);
    buffer_free(&log->entries);
    buffer_free(&log->strings);
    buffer_free(&log->effects);
}

Entry page_log_entry(const PageLog *log, size_t index)
{
    Entry entry = stored_at(log, index)->entry;
    entry.bytes = log->strings.data + stored_at(log, index)->strings;
    entry.detail = (const char *)entry.bytes + entry.length;
    entry.message = entry.detail + strlen(entry.detail) + 1;
    return entry;
}

size_t page_log_count_by(const PageLog *log, Nanos time)
{
    size_t count = log->count;
    while (count > 0 && stored_at(log, count - 1)->entry.began > time)
        count--;
    return count;
}

void page_log_device_at(const PageLog *log, Nanos time, Device *device)
{
    replay(&log->page, time, device, NULL);
}

/* A replay that compares the glass before and after each entry, from `next` up to `end`. */
typedef struct {
    const PageLog *log;
    size_t next, end;
    uint64_t events;
    Frame frame, changed;
    uint32_t (*blame)[FRAME_MAX_HEIGHT]; /* or NULL */
    Device *copy;                        /* or NULL */
} Comparer;

static void compare_after_event(void *context, const Device *device, const Event *event)
{
    (void)event;
    Comparer *comparer = context;
    comparer->events++;
    while (comparer->next < comparer->end &&
           stored_at(comparer->log, comparer->next)->entry.events <= comparer->events) {
        Frame before = comparer->frame;
        device_frame(device, &comparer->frame);
        comparer->changed = frame_difference(&before, &comparer->frame);
        comparer->next++;
        for (int x = 0; comparer->blame && x < before.width; x++)
            for (uint64_t dots = comparer->changed.columns[x]; dots; dots &= dots - 1)
                comparer->blame[x][column_top_dot(dots)] = (uint32_t)comparer->next;
        if (comparer->copy && comparer->next == comparer->end) {
            device_copy(comparer->copy, device);
            comparer->copy->sink = NULL;
        }
    }
}

static void run_comparer(Comparer *comparer)
{
    const PageLog *log = comparer->log;
    device_frame(&log->page.start, &comparer->frame);
    page_log_replay(log, &(Sink){compare_after_event, comparer, true});
}

void page_log_device_after(const PageLog *log, size_t count, Device *device, Frame *changed)
{
    Comparer comparer = {
        .log = log, .next = count > 2 ? count - 2 : 0, .end = count, .copy = device};
    run_comparer(&comparer);
    *changed = comparer.changed;
}

size_t page_log_blame(PageLog *log, size_t count, int x, int y)
{
    if (count == 0)
        return 0;
    if (log->blamed != count) {
        int width = log->page.start.config.model->glass.width;
        memset(log->blame, 0, (size_t)width * sizeof log->blame[0]);
        run_comparer(&(Comparer){.log = log, .end = count, .blame = log->blame});
        log->blamed = count;
    }
    return log->blame[x][y];
}
