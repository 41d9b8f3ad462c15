/* Counts the history's bytes into slots of time, for the chart on the timeline. */
#include "render/inspector/activity.h"

static Nanos slot_length(const Activity *activity)
{
    return 100 * MICROSECOND << activity->doublings;
}

static void add(Activity *activity, Nanos time, size_t bytes)
{
    while (time / slot_length(activity) >= ACTIVITY_SLOTS) {
        float *slots = activity->bytes;
        for (int i = 0; i < ACTIVITY_SLOTS; i++)
            slots[i] = i < ACTIVITY_SLOTS / 2 ? slots[2 * i] + slots[2 * i + 1] : 0;
        activity->doublings++;
    }
    activity->bytes[time / slot_length(activity)] += (float)bytes;
}

bool activity_count(Activity *activity, History *history)
{
    HistorySpan span = history_span(history);
    if (activity->page_number < span.first_page) {
        activity->page_number = span.first_page;
        activity->counted = 0;
    }
    if (!history_read(history, activity->page_number, &activity->page))
        return true;

    /* The last input of a page can grow, so the place is kept as a count of bytes. */
    size_t position = 0, seen = 0;
    for (Input input; history_next_input(&activity->page, &position, &input);
         seen += input.length) {
        size_t done = activity->counted > seen ? activity->counted - seen : 0;
        if (input.step == 0 && done < input.length)
            add(activity, input.time, input.length - done);
        for (; input.step != 0 && done < input.length; done++)
            add(activity, input.time + (Nanos)done * input.step, 1);
    }
    bool page_is_full = activity->page.end != NEVER;
    activity->page_number += page_is_full;
    activity->counted = page_is_full ? 0 : seen;
    return page_is_full;
}

float activity_between(const Activity *activity, Nanos from, Nanos to)
{
    Nanos length = slot_length(activity);
    float bytes = 0;
    for (Nanos slot = from / length; slot < ACTIVITY_SLOTS && slot * length < to; slot++) {
        Nanos overlap = earlier(to, (slot + 1) * length) - later(from, slot * length);
        bytes += activity->bytes[slot] * (float)overlap / (float)length;
    }
    return bytes;
}

void activity_free(Activity *activity)
{
    buffer_free(&activity->page.inputs);
}
