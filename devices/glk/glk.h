/* The Matrix Orbital GLK12232-25: 122x32 dots, a flash file system for fonts and bitmaps, a 5x5
 * keypad and two outputs. Byte 254 starts a command; any other byte is drawn in the current font.
 */
#pragma once

#include "devices/frame.h"
#include "devices/glk/store.h"
#include "devices/support/nanos.h"

enum { GLK_KEYS = 25, KEY_BUFFER_SIZE = 10, BAR_GRAPHS = 16, LETTERS_MAX = 512 };

typedef enum { REPEAT_OFF, REPEAT_RESEND, REPEAT_DOWN_UP } RepeatMode;

typedef struct {
    uint32_t counted;          /* keys that have outlasted the debounce time */
    Nanos counts_at[GLK_KEYS]; /* NEVER unless the key is down and has not */
    int repeating;             /* the key, or -1 */
    Nanos repeats_at;
    Nanos due; /* the earliest of all those times */
    RepeatMode repeat;
    bool polled;
    uint8_t debounce;
    uint8_t buffer[KEY_BUFFER_SIZE], buffered;
} Keypad;

typedef enum { BAR_UP, BAR_RIGHT, BAR_DOWN, BAR_LEFT } BarType;

typedef struct {
    bool ready;
    BarType type;
    Rect area;
    int value;
} BarGraph;

/* A glyph that was drawn. The module forgets it at once; we remember, to read the screen as text.
 */
typedef struct {
    uint32_t fingerprint; /* of its dots */
    uint8_t x;
    int8_t y;
    uint8_t width, height;
    uint8_t inked; /* columns up to the last that has a dot */
    uint8_t x_space, widest;
    uint8_t code;
    bool factory_font;
} Letter;

typedef struct {
    Letter letters[LETTERS_MAX]; /* oldest first */
    int count;
} Lettering;

/* Higher codes are rare, and may be part of a UTF-8 sequence, which the long way watches for. */
enum { QUICK_WIDTH = 6, QUICK_CODES = 144 };

/* A small glyph, unpacked when its font is chosen. Most text is drawn from these. */
typedef struct {
    uint32_t columns[QUICK_WIDTH];
    uint32_t fingerprint;
    uint8_t width; /* 0 if the code has to go the long way */
    uint8_t inked;
} QuickGlyph;

/* The current font, looked up once. It holds no pointer, so that a copy of the device works. */
typedef struct {
    bool present, factory;
    uint32_t at, size; /* in the store's bytes */
    uint8_t height, first, last, widest;
    Metrics metrics;
    QuickGlyph quick[QUICK_CODES];
} CurrentFont;

typedef enum { DATA_BITMAP, DATA_UPLOAD } DataKind;

typedef struct {
    Rect area;
    int done; /* dots */
} InlineBitmap;

typedef enum {
    UPLOAD_CONFIRM_REF,
    UPLOAD_SIZE_LOW,
    UPLOAD_CONFIRM_SIZE,
    UPLOAD_SIZE_HIGH,
    UPLOAD_DATA,
    UPLOAD_CONFIRM_DATA,
} UploadStep;

typedef struct {
    UploadStep step;
    FileType type;
    uint8_t ref;
    uint16_t size, done;
    bool erased_old;
} Upload;

/* Flash files and recordings hold these as they are, in front of the files. */
typedef struct {
    uint8_t font, contrast, brightness, speed, i2c_address;
    uint8_t serial_is_set, serial[2];
} GlkSettings;

typedef struct {
    Frame frame;
    int x, y; /* the text insertion point */
    bool auto_scroll;
    bool icons_noted;
    CurrentFont font;

    bool color;
    int line_x, line_y;
    BarGraph bars[BAR_GRAPHS];

    DataKind data_kind;
    InlineBitmap bitmap;
    Upload upload;

    Keypad keypad;
    bool backlight, outputs[2];
    Nanos backlight_off_at;
    uint8_t contrast, brightness, i2c_address;

    Lettering lettering;
    GlkSettings settings; /* from here on, a loss of power changes nothing */
    GlkStore store;       /* last, for device_snapshot_size() */
} Glk;
