/* What a logic analyser's serial, SPI or I2C decoder exports: a heading, then a row for each byte.
 *
 *     Time [s],Value,Parity Error,Framing Error
 *     0.0001,0xFE,,
 */
#include "emu/formats/dumps/readers.h"

#include <string.h>

enum { NO_COLUMN = -1, LINES_BEFORE_HEADING = 10 };

typedef struct {
    char separator;
    int value;    /* the column of the bytes */
    int analyser; /* the column that names the decoder, in an export of several */
} Columns;

/* Takes the next field off `rest`, without its quotes. */
static Span take_field(Span *rest, char separator)
{
    size_t length = 0, blanks = 0;
    while (blanks < rest->length && rest->at[blanks] == ' ')
        blanks++;
    bool may_be_quoted = span_starts(span_after(*rest, blanks), "\"");
    for (bool quoted = false; length < rest->length && (quoted || rest->at[length] != separator);
         length++)
        quoted ^= may_be_quoted && rest->at[length] == '"';
    Span field = span_trimmed((Span){rest->at, length});
    *rest = span_after(*rest, length + 1);
    if (may_be_quoted && field.length >= 2 && field.at[field.length - 1] == '"')
        return span_trimmed((Span){field.at + 1, field.length - 2});
    return field;
}

static Span field_at(Span line, const Columns *columns, int column)
{
    for (int i = 0; i < column; i++)
        take_field(&line, columns->separator);
    return take_field(&line, columns->separator);
}

static bool names_the_bytes(Span heading)
{
    static const char *const names[] = {"value", "data", "mosi", "tx", "hex", "byte"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (span_is(heading, names[i]))
            return true;
    return span_contains(heading, "UART");
}

static bool read_heading(Span line, Columns *columns)
{
    bool has_time = false;
    *columns = (Columns){.value = NO_COLUMN, .analyser = NO_COLUMN};
    columns->separator = (char)(span_contains(line, "\t")  ? '\t'
                                : span_contains(line, ";") ? ';'
                                                           : ',');
    for (int column = 0; line.length; column++) {
        Span heading = take_field(&line, columns->separator);
        has_time |= span_starts(heading, "time") || span_starts(heading, "start");
        if (columns->value == NO_COLUMN && names_the_bytes(heading))
            columns->value = column;
        if (span_is(heading, "name") || span_is(heading, "analyzer name"))
            columns->analyser = column;
    }
    return has_time && columns->value != NO_COLUMN;
}

static bool find_heading(Dump *dump, Columns *columns)
{
    for (int i = 0; i <= LINES_BEFORE_HEADING && dump_next_line(dump); i++)
        if (read_heading(dump->line, columns))
            return true;
    return false;
}

bool is_csv(Dump dump)
{
    Columns columns;
    return find_heading(&dump, &columns);
}

/* On I2C, bytes that the host reads are in the same column as those that it writes. */
static bool is_read(Span line, const Columns *columns)
{
    while (line.length)
        if (span_is(take_field(&line, columns->separator), "read"))
            return true;
    return false;
}

/* 0xFE, FE, or with the character in front, as in X (0x58). Otherwise -1. */
static int64_t byte_in(Span field)
{
    const size_t tail = strlen("(0xFE)");
    if (field.length >= tail && span_starts(span_after(field, field.length - tail), "(0x"))
        field = (Span){field.at + field.length - tail + 1, tail - 2};
    if (span_starts(field, "0x"))
        return span_number(span_after(field, 2), 16);
    return field.length == 2 ? span_number(field, 16) : -1;
}

bool read_csv(Dump *dump)
{
    Columns columns = {0}, repeated;
    find_heading(dump, &columns);
    Span analyser = {0};
    while (dump_next_line(dump)) {
        Span field = field_at(dump->line, &columns, columns.value);
        if (!field.length || is_read(dump->line, &columns) || read_heading(dump->line, &repeated))
            continue;
        int64_t byte = byte_in(field);
        if (byte < 0 || byte > UINT8_MAX)
            return dump_fail(dump, field.at,
                             "'%.*s' is not a byte in hex; have the analyser export hexadecimal",
                             SPAN_SHOWN(field));
        buffer_append_byte(dump->bytes, (uint8_t)byte);
        if (columns.analyser == NO_COLUMN)
            continue;
        Span name = field_at(dump->line, &columns, columns.analyser);
        if (analyser.at &&
            (name.length != analyser.length || memcmp(name.at, analyser.at, name.length) != 0))
            return dump_fail(dump, name.at,
                             "the rows are from both '%.*s' and '%.*s'; export only the one on the "
                             "host's output",
                             SPAN_SHOWN(analyser), SPAN_SHOWN(name));
        analyser = name;
    }
    return true;
}
