/* Suspicions that numbers were sent as text, where each should have been one byte. */
#include "devices/diagnosis/suspicion.h"
#include "devices/firmware.h"

/* A byte that is written out. */
typedef struct {
    size_t length; /* 0 if there is none */
    uint8_t value;
    bool escaped; /* it starts with a backslash, which text on a display seldom has */
} Token;

/* How the next tokens of a list may be written, besides with \ or 0x. */
typedef enum { BARE_NONE = 0, BARE_DECIMAL = 10, BARE_HEX = 16 } Bare;

static int digit_value(uint8_t byte)
{
    return is_digit(byte)   ? byte - '0'
           : is_upper(byte) ? byte - 'A' + 10
           : is_lower(byte) ? byte - 'a' + 10
                            : 16;
}

/* `least` to `most` digits, after `skip` bytes. */
static Token read_number(const uint8_t *bytes, size_t length, size_t skip, int base, size_t least,
                         size_t most)
{
    size_t end = skip;
    int value = 0;
    while (end < length && end < skip + most && digit_value(bytes[end]) < base)
        value = value * base + digit_value(bytes[end++]);
    return end >= skip + least && value < 256 ? (Token){end, (uint8_t)value, bytes[0] == '\\'}
                                              : (Token){0};
}

static Token read_token(const uint8_t *bytes, size_t length, Bare bare)
{
    if (length > 2 && (bytes[0] == '\\' || bytes[0] == '0') && (bytes[1] | 32) == 'x')
        return read_number(bytes, length, 2, 16, 2, 2);
    if (length && bytes[0] == '\\')
        return read_number(bytes, length, 1, 10, 3, 3);
    return bare == BARE_HEX       ? read_number(bytes, length, 0, 16, 2, 2)
           : bare == BARE_DECIMAL ? read_number(bytes, length, 0, 10, 1, 4)
                                  : (Token){0};
}

static bool is_separator(uint8_t byte)
{
    return byte == ' ' || byte == ',' || byte == ';';
}

/* Reads tokens and what separates them into `values`. Returns the place after the last token. */
static size_t read_list(const Evidence *evidence, size_t at, Bare bare, uint8_t *values,
                        size_t *count)
{
    for (size_t next = at;;) {
        Token token = read_token(evidence->bytes + next, evidence->length - next, bare);
        if (!token.length)
            return at;
        values[(*count)++] = token.value;
        next = at = next + token.length;
        while (next < evidence->length && next < at + 2 && is_separator(evidence->bytes[next]))
            next++;
    }
}

/* A bare number counts only if it is the prefix, and then tells how the rest are written. */
static Bare bare_prefix_at(const Evidence *evidence, size_t at)
{
    const uint8_t *bytes = evidence->bytes + at;
    if (command_head_length(evidence->model) == 1 || evidence->length - at < 4)
        return BARE_NONE;
    if (memcmp(bytes, "254", 3) == 0)
        return BARE_DECIMAL;
    return (bytes[0] | 32) == 'f' && (bytes[1] | 32) == 'e' && bytes[2] == ' ' ? BARE_HEX
                                                                               : BARE_NONE;
}

/* "Address 0x1F" and "Count: 254 70" are things that a display shows. So without a backslash, a
 * number counts only at the start of a line, from a host that sends no real commands. */
static bool may_be_shown(Evidence *evidence, size_t at)
{
    const Trial *own = evidence_own(evidence);
    return (at > 0 && evidence->bytes[at - 1] >= ' ') || own->unprintable ||
           (evidence->had_prefix && own->commands);
}

static bool explain_list(Evidence *evidence, size_t at, Bare bare, bool escaped)
{
    const Model *model = evidence->model;
    uint8_t meant[TRIAL_MARKED + 1];
    size_t count = 0, end = read_list(evidence, at, bare, meant, &count);
    /* The code after a prefix is often given as its letter. */
    if (count == 1 && end < evidence->length && command_head_length(model) == 2)
        meant[count++] = evidence->bytes[end++];
    const Command *command = command_at(model, meant, count);
    if (!command || !(evidence_own(evidence)->marks[at] & MARK_TEXT) ||
        (!escaped && may_be_shown(evidence, at)))
        return false;
    Trial trial = evidence_try(evidence, model, meant, count);
    if (trial.marks[0] & MARK_FAULTY || (!escaped && (trial.warnings || trial.unfinished)))
        return false;
    return evidence_explain(evidence, at,
                            "\"%.*s\" was sent as text, character by character; for the command %s "
                            "send each number as one byte: %d is \"\\x%02x\" in C and Python, and "
                            "printf '\\%03o' in a shell",
                            (int)(end - at < 24 ? end - at : 24), evidence->bytes + at,
                            command->name, meant[0], meant[0], meant[0]);
}

bool suspect_typed_command(Evidence *evidence)
{
    for (size_t at = evidence->new_from; at < evidence->length; at++) {
        Bare bare = bare_prefix_at(evidence, at);
        Token token = read_token(evidence->bytes + at, evidence->length - at, bare);
        /* Digits that are still on their way would make another number. */
        if (token.length && (evidence->complete || at + 16 < evidence->length) &&
            explain_list(evidence, at, bare, token.escaped))
            return true;
    }
    return false;
}

/* Whether all that the command took for its parameters is digits, and what goes between numbers. */
static bool has_digit_parameters(const Evidence *evidence, size_t at, const Command *command)
{
    size_t first = at + command_head_length(evidence->model);
    size_t end = at + command_length(evidence->model, command);
    for (size_t i = first; i < end; i++)
        if (i >= evidence->length ||
            !(is_digit(evidence->bytes[i]) || (i > first && is_separator(evidence->bytes[i]))))
            return false;
    return end > first;
}

/* If the host sends this command with proper bytes elsewhere, these just happen to be digits. */
static bool is_sent_properly_too(Evidence *evidence, const Command *command)
{
    for (size_t at = 0; at < evidence->length; at++)
        if (evidence_own(evidence)->marks[at] & MARK_START &&
            evidence_command_at(evidence, at) == command &&
            at + command_length(evidence->model, command) <= evidence->length &&
            !has_digit_parameters(evidence, at, command))
            return true;
    return false;
}

/* Tries the command with its parameters read as a list of numbers, or else as a digit each. */
static bool works_with_numbers(Evidence *evidence, size_t at, const Command *command)
{
    size_t head = command_head_length(evidence->model), count = head;
    size_t length = command_length(evidence->model, command);
    uint8_t meant[TRIAL_MARKED + COMMAND_MAX];
    memcpy(meant, evidence->bytes + at, head);
    read_list(evidence, at + head, BARE_DECIMAL, meant, &count);
    if (count >= length && !evidence_try(evidence, evidence->model, meant, length).warnings)
        return true;
    for (size_t i = head; i < length; i++)
        meant[i] = (uint8_t)(evidence->bytes[at + i] - '0');
    return !evidence_try(evidence, evidence->model, meant, length).warnings;
}

bool suspect_digit_parameters(Evidence *evidence)
{
    for (size_t at = 0; evidence->new_finding && evidence->warnings && at < evidence->length;
         at++) {
        const Command *command = evidence_command_at(evidence, at);
        if (!command || !has_digit_parameters(evidence, at, command) ||
            !(evidence_own(evidence)->marks[at] & MARK_FAULTY) ||
            is_sent_properly_too(evidence, command) || !works_with_numbers(evidence, at, command))
            continue;
        uint8_t digit = evidence->bytes[at + command_head_length(evidence->model)];
        return evidence_explain(evidence, at,
                                "the numbers after %s were sent as text, where the digit '%c' is "
                                "byte %d; send each as one byte, with %%c or write() in place of "
                                "%%d or print()",
                                command->name, digit, digit);
    }
    return false;
}
