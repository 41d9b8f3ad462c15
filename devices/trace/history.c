#include "devices/trace/history.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* Small enough to decode between two frames, and large enough that snapshots do not crowd it. */
enum { PAGE_INPUTS = 32768 };

/* An input as a page keeps it, followed by its bytes. */
typedef struct {
    Nanos time, step;
    uint32_t value;
    uint16_t length;
    uint8_t kind;
} Record;

typedef struct {
    Nanos start;
    size_t snapshot_size, used, last_record;
    uint8_t inputs[PAGE_INPUTS];
    uint8_t snapshot[];
} Page;

struct History {
    pthread_mutex_t lock;
    Page **pages;
    size_t count, capacity;
    size_t size, limit;
    uint64_t dropped, revision;
};

static Page *add_page(History *history, const Device *device)
{
    size_t snapshot_size = device_snapshot_size(device), size = sizeof(Page) + snapshot_size;
    size_t stale = 0;
    for (; stale + 1 < history->count && history->size + size > history->limit; stale++) {
        history->size -= sizeof(Page) + history->pages[stale]->snapshot_size;
        free(history->pages[stale]);
    }
    if (stale) {
        history->count -= stale;
        history->dropped += stale;
        memmove(history->pages, history->pages + stale, history->count * sizeof(Page *));
    }
    if (history->count == history->capacity) {
        history->capacity = 2 * history->capacity + 8;
        history->pages = reallocate(history->pages, history->capacity * sizeof(Page *));
    }
    Page *page = history->pages[history->count++] = reallocate(NULL, size);
    history->size += size;
    page->start = device->now;
    page->snapshot_size = snapshot_size;
    page->used = page->last_record = 0;
    memcpy(page->snapshot, device, snapshot_size);
    return page;
}

History *history_new(const Device *start, size_t limit)
{
    History *history = allocate(sizeof *history);
    pthread_mutex_init(&history->lock, NULL);
    history->limit = limit;
    add_page(history, start);
    return history;
}

void history_free(History *history)
{
    if (!history)
        return;
    for (size_t i = 0; i < history->count; i++)
        free(history->pages[i]);
    free(history->pages);
    pthread_mutex_destroy(&history->lock);
    free(history);
}

static Input read_record(const uint8_t *at)
{
    Record record;
    memcpy(&record, at, sizeof record);
    return (Input){.kind = (InputKind)record.kind,
                   .value = record.value,
                   .time = record.time,
                   .step = record.step,
                   .bytes = at + sizeof record,
                   .length = record.length};
}

static void write_record(uint8_t *at, const Input *input)
{
    Record record = {input->time, input->step, input->value, (uint16_t)input->length,
                     (uint8_t)input->kind};
    memcpy(at, &record, sizeof record);
}

void history_append(History *history, const Device *device, const Input *input)
{
    pthread_mutex_lock(&history->lock);
    Page *page = history->pages[history->count - 1];
    if (page->used + sizeof(Record) + input->length > PAGE_INPUTS)
        page = add_page(history, device);

    Input last = page->used ? read_record(page->inputs + page->last_record) : *input;
    if (page->used && input_continues(&last, input)) {
        last.length += input->length;
    } else {
        last = *input;
        page->last_record = page->used;
        page->used += sizeof(Record);
    }
    write_record(page->inputs + page->last_record, &last);
    if (input->length)
        memcpy(page->inputs + page->used, input->bytes, input->length);
    page->used += input->length;
    history->revision++;
    pthread_mutex_unlock(&history->lock);
}

HistorySpan history_span(History *history)
{
    pthread_mutex_lock(&history->lock);
    HistorySpan span = {history->dropped, history->dropped + history->count - 1, history->revision,
                        history->pages[0]->start};
    pthread_mutex_unlock(&history->lock);
    return span;
}

uint64_t history_page_at(History *history, Nanos time)
{
    pthread_mutex_lock(&history->lock);
    size_t index = history->count - 1;
    while (index > 0 && history->pages[index]->start > time)
        index--;
    uint64_t number = history->dropped + index;
    pthread_mutex_unlock(&history->lock);
    return number;
}

bool history_read(History *history, uint64_t number, HistoryPage *page)
{
    pthread_mutex_lock(&history->lock);
    uint64_t index = number - history->dropped;
    bool kept = number >= history->dropped && index < history->count;
    if (kept) {
        const Page *source = history->pages[index];
        memcpy(&page->start, source->snapshot, source->snapshot_size);
        buffer_truncate(&page->inputs, 0);
        buffer_append(&page->inputs, source->inputs, source->used);
        page->end = index + 1 < history->count ? history->pages[index + 1]->start : NEVER;
    }
    pthread_mutex_unlock(&history->lock);
    return kept;
}

bool history_next_input(const HistoryPage *page, size_t *position, Input *input)
{
    if (*position >= page->inputs.length)
        return false;
    *input = read_record(page->inputs.data + *position);
    *position += sizeof(Record) + input->length;
    return true;
}
