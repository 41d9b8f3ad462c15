/* The 5x5 keypad: debounce, the two repeat modes and the polled buffer. */
#include "devices/glk/internal.h"

#include <string.h>

enum { DEFAULT_DEBOUNCE = 8, MORE_KEYS = 0x80 };

#define DEBOUNCE_UNIT (6554 * MICROSECOND)
#define REPEAT_DELAY (500 * MILLISECOND)
#define REPEAT_PERIOD (200 * MILLISECOND)
/* When time leaps with a key held, only the last stretch of repeats is worked through. */
#define LONGEST_CATCH_UP (10 * MINUTE)

static void find_due(Keypad *keypad)
{
    keypad->due = keypad->repeating >= 0 ? keypad->repeats_at : NEVER;
    for (int key = 0; key < GLK_KEYS; key++)
        keypad->due = earlier(keypad->due, keypad->counts_at[key]);
}

static bool is_polled(const Device *device)
{
    return device->glk.keypad.polled || device->config.bus == BUS_I2C;
}

static void deliver(Device *device, int code)
{
    Keypad *keypad = &device->glk.keypad;
    if (!is_polled(device)) {
        device_reply(device, "key", (uint8_t)code);
    } else if (keypad->buffered < KEY_BUFFER_SIZE) {
        keypad->buffer[keypad->buffered++] = (uint8_t)code;
    } else {
        device_report(device, EVENT_NOTE, device->parser.offset, "keypad",
                      "a key is dropped because ten are waiting; poll more often");
        device_trace_action(device, PART_LAST, "key-dropped", (char[]){(char)code, 0});
    }
}

void keypad_change(Device *device, int key, bool down)
{
    Keypad *keypad = &device->glk.keypad;
    keypad->counts_at[key] = down ? device->now + keypad->debounce * DEBOUNCE_UNIT : NEVER;
    if (!down && keypad->counted >> key & 1 && keypad->repeat == REPEAT_DOWN_UP)
        deliver(device, 'a' + key);
    keypad->counted &= ~(1U << key);
    if (keypad->repeating == key)
        keypad->repeating = -1;
    find_due(keypad);
}

void keypad_power_up(Device *device)
{
    device->glk.keypad = (Keypad){.repeating = -1, .debounce = DEFAULT_DEBOUNCE};
    for (int key = 0; key < GLK_KEYS; key++)
        keypad_change(device, key, device->keys_down >> key & 1);
}

void keypad_run_timer(Device *device, Nanos until)
{
    Keypad *keypad = &device->glk.keypad;
    for (int key = 0; key < GLK_KEYS; key++) {
        if (keypad->counts_at[key] > device->now)
            continue;
        keypad->counts_at[key] = NEVER;
        keypad->counted |= 1U << key;
        keypad->repeating = keypad->repeat == REPEAT_RESEND ? key : -1;
        keypad->repeats_at = device->now + REPEAT_DELAY;
        deliver(device, 'A' + key);
    }
    if (keypad->repeating >= 0 && keypad->repeats_at <= device->now) {
        Nanos skipped = later(0, until - device->now - LONGEST_CATCH_UP) / REPEAT_PERIOD;
        keypad->repeats_at += (skipped + 1) * REPEAT_PERIOD;
        if (!is_polled(device))
            deliver(device, 'A' + keypad->repeating);
    }
    find_due(keypad);
}

Nanos keypad_counts_at(const Device *device, int key)
{
    Nanos time = device->glk.keypad.counts_at[key];
    return time == NEVER ? device->now : time;
}

uint8_t keypad_read(Device *device)
{
    Keypad *keypad = &device->glk.keypad;
    if (!keypad->buffered)
        return 0;
    uint8_t code = keypad->buffer[0];
    memmove(keypad->buffer, keypad->buffer + 1, --keypad->buffered);
    return keypad->buffered ? code | MORE_KEYS : code;
}

static void set_repeat(Keypad *keypad, RepeatMode mode)
{
    keypad->repeat = mode;
    if (mode != REPEAT_RESEND)
        keypad->repeating = -1;
    find_due(keypad);
}

void glk_auto_repeat_on(Device *device, const uint8_t *args)
{
    set_repeat(&device->glk.keypad, args[0] ? REPEAT_DOWN_UP : REPEAT_RESEND);
}

void glk_auto_repeat_off(Device *device, NO_ARGS)
{
    set_repeat(&device->glk.keypad, REPEAT_OFF);
}

void glk_auto_transmit_on(Device *device, NO_ARGS)
{
    device->glk.keypad.polled = false;
}

void glk_auto_transmit_off(Device *device, NO_ARGS)
{
    device->glk.keypad.polled = true;
}

void glk_clear_key_buffer(Device *device, NO_ARGS)
{
    device->glk.keypad.buffered = 0;
}

void glk_poll_keypad(Device *device, NO_ARGS)
{
    if (glk_can_reply(device))
        device_reply(device, "key", keypad_read(device));
}

void glk_set_debounce(Device *device, const uint8_t *args)
{
    device->glk.keypad.debounce = args[0];
}
