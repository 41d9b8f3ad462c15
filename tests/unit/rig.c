/* Drives one device for the unit tests, and compares its dots, text, replies and warnings. */
#include "tests/unit/rig.h"

#include <stdio.h>
#include <stdlib.h>

Rig rig;

const uint8_t rig_sample_font[27] = {0xFF, 0xFF, 0x05, 0x07, 0x68, 0x6A, 0x00, 0x0F, 0x05,
                                     0x00, 0x14, 0x03, 0x00, 0x17, 0x04, 0x7F, 0x04, 0x81,
                                     0x80, 0x07, 0xC4, 0x3E, 0x10, 0x02, 0x20, 0xB1, 0x07};
const uint8_t rig_arrow_bitmap[6] = {0xFF, 0xFF, 5, 3, 0x92, 0x2E};

static void collect(void *context, const Device *device, const Event *event)
{
    (void)context;
    (void)device;
    if (event->kind == EVENT_REPLY && rig.reply_count + event->length <= RIG_REPLIES_MAX) {
        memcpy(rig.replies + rig.reply_count, event->bytes, event->length);
        rig.reply_count += event->length;
    }
    rig.stores += event->kind == EVENT_STORED;
    if (event->kind != EVENT_WARNING && event->kind != EVENT_NOTE)
        return;
    size_t room = RIG_REPORTS_MAX - rig.reports_length;
    int length = snprintf(rig.reports + rig.reports_length, room, "%s: byte %llu: %s: %s\n",
                          event->kind == EVENT_NOTE ? "note" : "warning",
                          (unsigned long long)event->offset, event->name, event->message);
    if ((size_t)length >= room)
        ck_abort_msg("too many reports");
    rig.reports_length += (size_t)length;
}

const Sink rig_sink = {collect};

const Model *rig_model(const char *module)
{
    char name[32];
    Error error;
    const char *space = strchr(module, ' ');
    snprintf(name, sizeof name, "%.*s", (int)strcspn(module, " "), module);
    const Model *model = model_find(name, space ? space + 1 : NULL, &error);
    ck_assert_ptr_nonnull(model);
    return model;
}

void rig_forget_reports(void)
{
    rig.reports[rig.reports_length = 0] = 0;
}

void rig_start_with(const char *module, DeviceConfig config)
{
    ASSERT_QUIET();
    config.model = rig_model(module);
    device_init(&rig.lcd, &config);
    rig.reply_count = 0;
    rig.stores = 0;
}

void rig_start(const char *module)
{
    rig_start_with(module, (DeviceConfig){0});
}

void rig_start_blank(const char *module)
{
    rig_start(module);
    SEND(4);
}

void rig_write(const void *bytes, size_t length)
{
    device_write(&rig.lcd, bytes, length, &rig_sink);
}

void rig_print(const char *text)
{
    rig_write(text, strlen(text));
}

void rig_repeat(uint8_t byte, int count)
{
    while (count--)
        rig_write(&byte, 1);
}

void rig_notation(const char *text)
{
    for (; *text; text += *text == '\\' ? 4 : 1)
        SEND(*text == '\\' ? (text[1] - '0') * 100 + (text[2] - '0') * 10 + text[3] - '0' : *text);
}

void rig_wait(Nanos duration)
{
    device_advance(&rig.lcd, rig.lcd.now + duration, &rig_sink);
}

void rig_input(InputKind kind, uint32_t value)
{
    device_apply(&rig.lcd, &(Input){kind, value, rig.lcd.now}, &rig_sink);
}

void rig_key(int letter, bool down)
{
    rig_input(down ? INPUT_KEY_DOWN : INPUT_KEY_UP, (uint32_t)(letter - 'A'));
}

void rig_press(int letter)
{
    rig_key(letter, true);
    rig_wait(device_key_counts_at(&rig.lcd, letter - 'A') - rig.lcd.now);
    rig_key(letter, false);
}

static void exchange(uint8_t byte)
{
    SEND(byte);
    if (rig.reply_count != 1 || rig.replies[0] != byte)
        ck_abort_msg("%d is not echoed", byte);
    rig.reply_count = 0;
    SEND(1);
}

bool rig_upload(FileType type, uint8_t ref, const uint8_t *file, size_t size)
{
    SEND(254, type == FILE_FONT ? 36 : 94);
    exchange(ref);
    exchange(size & 255);
    SEND(size >> 8);
    bool fits = rig.replies[1] == 1;
    ck_assert(rig.reply_count == 2 && rig.replies[0] == size >> 8 && (fits || rig.replies[1] == 8));
    rig.reply_count = 0;
    for (size_t i = 0; fits && i < size; i++)
        exchange(file[i]);
    return fits;
}

size_t rig_read_file(const char *path, char *out, size_t size)
{
    FILE *file = fopen(path, "rb");
    ck_assert_msg(file, "cannot open %s", path);
    size_t length = fread(out, 1, size - 1, file);
    fclose(file);
    ck_assert_msg(length < size - 1, "%s is too long", path);
    out[length] = 0;
    return length;
}

Appearance rig_appearance(bool blink)
{
    Appearance appearance;
    device_appearance(&rig.lcd, blink, &appearance);
    return appearance;
}

const char *rig_state(const char *key)
{
    static State state;
    static char text[128];
    device_state(&rig.lcd, &state);
    const Field *field = state_find(&state, key);
    if (!field || field->type == FIELD_TEXT)
        return field ? field->text : "(no such field)";
    for (int i = 0, used = 0; i < field->count; i++)
        used += sprintf(text + used, "%s%lld", i ? " " : "", (long long)field->values[i]);
    return text;
}

bool rig_is_quiet(void)
{
    if (rig.reports_length)
        fprintf(stderr, "unexpected:\n%.2000s", rig.reports);
    return !rig.reports_length;
}

bool rig_claims_report(const char *start)
{
    size_t length = strcspn(rig.reports, "\n");
    if (!length || strncmp(rig.reports, start, strlen(start)) != 0) {
        fprintf(stderr, "expected: %s\nactual:   %.*s\n", start, (int)length, rig.reports);
        return false;
    }
    rig.reports_length -= length + 1;
    memmove(rig.reports, rig.reports + length + 1, rig.reports_length + 1);
    return true;
}

static void print_bytes(const char *title, const uint8_t *bytes, size_t length)
{
    fputs(title, stderr);
    for (size_t i = 0; i < length; i++)
        fprintf(stderr, " %d", bytes[i]);
    fputc('\n', stderr);
}

bool rig_has_replied(const uint8_t *bytes, size_t length)
{
    bool same = length == rig.reply_count && (!length || !memcmp(bytes, rig.replies, length));
    if (!same) {
        print_bytes("expected:", bytes, length);
        print_bytes("actual:  ", rig.replies, rig.reply_count);
    }
    rig.reply_count = 0;
    return rig_is_quiet() && same;
}

bool rig_reads(const char *text)
{
    char actual[SCREEN_TEXT_MAX];
    size_t length = device_text(&rig.lcd, actual), kept = 0;
    for (size_t i = 0; i < length; i++) {
        while (actual[i] == '\n' && kept && actual[kept - 1] == ' ')
            kept--;
        actual[kept++] = actual[i];
    }
    while (kept && actual[kept - 1] == '\n')
        kept--;
    actual[kept] = 0;
    if (strcmp(actual, text) != 0)
        fprintf(stderr, "expected:\n%s\nactual:\n%s\n", text, actual);
    return rig_is_quiet() && strcmp(actual, text) == 0;
}

bool rig_frame_shows(const Frame *frame, int x, int y, const char *picture, bool alone)
{
    Frame expected = alone ? (Frame){frame->width, frame->height} : *frame;
    for (int column = x; *picture; picture++) {
        if (*picture == '\n') {
            column = x;
            y++;
        } else if (frame_holds(frame, column, y)) {
            frame_set(&expected, column++, y, *picture == '#');
        } else {
            ck_abort_msg("the picture leaves the glass at %d,%d", column, y);
        }
    }
    if (frame_equal(frame, &expected))
        return true;
    char text[2][FRAME_TEXT_MAX];
    frame_format(&expected, text[0]);
    frame_format(frame, text[1]);
    fprintf(stderr, "expected:\n%sactual:\n%s", text[0], text[1]);
    return false;
}

bool rig_shows(int x, int y, const char *picture, bool alone)
{
    Frame frame;
    device_frame(&rig.lcd, &frame);
    return rig_frame_shows(&frame, x, y, picture, alone) && rig_is_quiet();
}
