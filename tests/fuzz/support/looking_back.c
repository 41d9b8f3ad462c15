/* Replays a fuzzed device's history, as the inspector would, and compares the outcome. */
#include "tests/fuzz/support/looking_back.h"

#include "devices/trace/timeline.h"
#include "tests/fuzz/support/fuzz.h"

static void require_printable(const Entry *entry)
{
    Buffer line = {0};
    entry_format(entry, &line);
    for (size_t i = 0; i < line.length; i++)
        REQUIRE(line.data[i] >= ' ');
    buffer_free(&line);
}

void require_history_leads_to(History *history, const Device *live)
{
    static Moment moment;
    Timeline *timeline = timeline_new(history);
    timeline_refresh(timeline, live->now);
    Frame expected, replayed;
    REQUIRE(timeline_at(timeline, live->now, &moment));
    device_frame(live, &expected);
    device_frame(&moment.device, &replayed);
    REQUIRE(frame_equal(&expected, &replayed));

    Mark mark = timeline_last(timeline);
    for (int i = 0; i < 3 && mark != NO_MARK; i++, mark = timeline_previous(timeline, mark)) {
        Entry entry;
        REQUIRE(timeline_entry(timeline, mark, &entry));
        require_printable(&entry);
        REQUIRE(timeline_after(timeline, mark, &moment) && moment.device.now <= live->now);
    }
    timeline_free(timeline);
}
