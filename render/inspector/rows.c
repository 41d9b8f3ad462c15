/* Keeps the rows of the log that lie near the place being looked at. */
#include "render/inspector/rows.h"

#include <string.h>

/* The last few entries may still grow: a run of text, or half a command and its replies. */
enum { UNSETTLED = 4 };

static void copy_text(char *to, size_t size, const char *from)
{
    size_t length = strnlen(from, size - 1);
    memcpy(to, from, length);
    to[length] = 0;
}

void row_copy(Row *row, Mark mark, const Entry *entry)
{
    row->mark = mark;
    row->kind = entry->kind;
    row->severity = entry->severity;
    row->time = entry->time;
    row->offset = entry->offset;
    row->length = entry->length;
    if (entry->length)
        memcpy(row->bytes, entry->bytes,
               entry->length < sizeof row->bytes ? entry->length : sizeof row->bytes);
    copy_text(row->name, sizeof row->name, entry->name);
    copy_text(row->detail, sizeof row->detail, entry->detail);
    copy_text(row->message, sizeof row->message, entry->message);
}

const Row *rows_at(const Rows *rows, int index)
{
    return &rows->ring[(rows->first + index) % ROWS_MAX];
}

int rows_before(const Rows *rows, Mark mark)
{
    int low = 0, high = rows->count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (rows_at(rows, middle)->mark < mark)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool rows_cover(const Rows *rows, Mark mark)
{
    return mark >= rows->older && (mark <= rows->newest || rows->at_end);
}

void rows_restart(Rows *rows, Mark anchor)
{
    rows->count = rows->top = 0;
    rows->older = rows->newest = anchor;
    rows->at_end = false;
}

static void drop_oldest(Rows *rows)
{
    rows->older = rows_at(rows, 0)->mark;
    rows->first = (rows->first + 1) % ROWS_MAX;
    rows->count--;
    rows->top -= rows->top > 0;
}

void rows_refresh(Rows *rows)
{
    Mark first = timeline_first(rows->timeline);
    while (rows->count > 0 && rows_at(rows, 0)->mark < first)
        drop_oldest(rows);
    if (rows->older < first)
        rows->older = NO_MARK;
    if (rows->newest < first)
        rows->newest = NO_MARK;
    for (int i = 0; i < UNSETTLED && rows->at_end && rows->newest > rows->older; i++) {
        rows->count = rows_before(rows, rows->newest);
        rows->newest = timeline_previous(rows->timeline, rows->newest);
    }
    rows->at_end = false;
}

static void examine_newer(Rows *rows)
{
    Mark mark =
        rows->newest ? timeline_next(rows->timeline, rows->newest) : timeline_first(rows->timeline);
    Entry entry;
    rows->at_end = !mark || !timeline_entry(rows->timeline, mark, &entry);
    if (rows->at_end)
        return;
    rows->newest = mark;
    if (!filter_matches(&rows->filter, &entry))
        return;
    if (rows->count == ROWS_MAX)
        drop_oldest(rows);
    row_copy(&rows->ring[(rows->first + rows->count++) % ROWS_MAX], mark, &entry);
}

static void examine_older(Rows *rows)
{
    Entry entry;
    if (timeline_entry(rows->timeline, rows->older, &entry) &&
        filter_matches(&rows->filter, &entry)) {
        if (rows->count == ROWS_MAX) {
            rows->newest = rows_at(rows, --rows->count - 1)->mark;
            rows->at_end = false;
        }
        rows->first = (rows->first + ROWS_MAX - 1) % ROWS_MAX;
        rows->count++;
        rows->top++;
        row_copy(&rows->ring[rows->first], rows->older, &entry);
    }
    rows->older = timeline_previous(rows->timeline, rows->older);
}

bool rows_extend(Rows *rows, int reach)
{
    if (!rows->at_end && rows->count - rows->top < reach)
        examine_newer(rows);
    else if (rows->older && rows->top < reach)
        examine_older(rows);
    else
        return false;
    return true;
}
