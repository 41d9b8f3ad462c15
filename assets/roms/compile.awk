# Compiles a sheet of glyphs into C: awk -v name=NAME -v kind=rom|font -f compile.awk SHEET
#
# A sheet is made of blocks. A "code" line gives each glyph's code, a "text" line the Unicode
# character that it reads as, both in hex, and the lines of dots that follow draw the glyphs side
# by side. A line that starts with ";" is a comment.

function hex(text,    i, value) {
    for (i = 1; i <= length(text); i++)
        value = value * 16 + index("0123456789ABCDEF", toupper(substr(text, i, 1))) - 1
    return value
}

function dot(code, x, y) {
    return substr(rows[code, y], x + 1, 1) == "#"
}

function print_unicode(    code) {
    for (code = first; code <= last; code++)
        printf "    [%d] = 0x%s,\n", code, text[code]
}

# The five dots of a ROM glyph fill the right of a six-dot cell.
function print_rom(    code, x, y, column) {
    printf "const Rom %s = {{\n", name
    for (code = first; code <= last; code++) {
        printf "    [%d] = {0", code
        for (x = 0; x < width; x++) {
            column = 0
            for (y = height - 1; y >= 0; y--)
                column = column * 2 + dot(code, x, y)
            printf ", %d", column
        }
        print "},"
    }
    print "}, {"
    print_unicode()
    print "}};"
}

# The format is described in devices/glk/formats.h.
function print_font(    code, size, offset, i, bit, n, byte) {
    size = int((width * height + 7) / 8)
    printf "const uint8_t %s[] = {\n    255, 255, %d, %d, %d, %d,\n", name, width, height, first, last
    for (code = first; code <= last; code++) {
        offset = 6 + 3 * (last - first + 1) + size * (code - first)
        printf "    %d, %d, %d,\n", int(offset / 256), offset % 256, width
    }
    for (code = first; code <= last; code++) {
        for (i = 0; i < size; i++) {
            byte = 0
            for (bit = 7; bit >= 0; bit--) {
                n = 8 * i + bit
                byte = byte * 2 + dot(code, int(n / height), n % height)
            }
            printf "%s%d,", i ? " " : "    ", byte
        }
        print ""
    }
    printf "};\nconst size_t %s_size = sizeof %s;\n", name, name
    printf "const uint16_t %s_unicode[256] = {\n", name
    print_unicode()
    print "};"
}

/^;/ || NF == 0 { next }

$1 == "code" {
    for (i = 2; i <= NF; i++)
        block[i - 1] = hex($i)
    if (!first)
        first = block[1]
    last = block[NF - 1]
    height = 0
    next
}

$1 == "text" {
    for (i = 2; i <= NF; i++)
        text[block[i - 1]] = $i
    next
}

{
    for (i = 1; i <= NF; i++)
        rows[block[i], height] = $i
    width = length($1)
    height++
}

END {
    print "#include \"devices/roms.h\""
    if (kind == "rom")
        print_rom()
    else
        print_font()
}
