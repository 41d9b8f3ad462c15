/* Encodes and decodes UTF-8, and escapes what is not safe to print. */
#include "devices/support/utf8.h"

size_t utf8_encode(uint32_t code_point, char out[UTF8_MAX])
{
    static const uint8_t lead[] = {0, 0x00, 0xC0, 0xE0, 0xF0};
    size_t length = code_point < 0x80 ? 1 : code_point < 0x800 ? 2 : code_point < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, code_point >>= 6)
        out[i] = (char)(0x80 | (code_point & 0x3F));
    out[0] = (char)(lead[length] | code_point);
    return length;
}

void utf8_append(Buffer *out, uint32_t code_point)
{
    char bytes[UTF8_MAX];
    buffer_append(out, bytes, utf8_encode(code_point, bytes));
}

size_t utf8_decode(const uint8_t *bytes, size_t length, uint32_t *code_point)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (length == 0 || (bytes[0] >= 0x80 && bytes[0] < 0xC0) || bytes[0] > 0xF4)
        return 0;
    size_t size = bytes[0] < 0x80 ? 1 : bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    if (size > length)
        return 0;
    uint32_t value = size == 1 ? bytes[0] : bytes[0] & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        value = value << 6 | (bytes[i] & 0x3FU);
    }
    if (value < least[size] || value > 0x10FFFF || (value >= 0xD800 && value < 0xE000))
        return 0;
    *code_point = value;
    return size;
}

static bool is_printable(uint32_t c, bool keep_lines)
{
    if (c == '\n' || c == '\t')
        return keep_lines;
    return c >= 0x20 && !(c >= 0x7F && c < 0xA0) && c != 0xFFFE && c != 0xFFFF;
}

void utf8_append_printable(Buffer *out, const void *text, size_t length, bool keep_lines)
{
    const uint8_t *bytes = text;
    for (size_t at = 0; at < length;) {
        uint32_t c = 0;
        size_t size = utf8_decode(bytes + at, length - at, &c);
        if (size && is_printable(c, keep_lines)) {
            buffer_append(out, bytes + at, size);
            at += size;
        } else {
            buffer_printf(out, "\\x%02X", bytes[at++]);
        }
    }
}
