# Makes the man page: the template, with @HELP@ replaced by every --help page of `program`.

function escaped(text,    out, i, c) {
    for (i = 1; i <= length(text); i++) {
        c = substr(text, i, 1)
        out = out (c == "\\" ? "\\e" : c == "-" ? "\\-" : c == "'" ? "\\(aq" : c)
    }
    return out ~ /^\./ ? "\\&" out : out
}

# Options and commands in bold, and what the user fills in, which --help has in capitals, in italics.
function styled(text,    words, count, i, out) {
    count = split(text, words, " ")
    for (i = 1; i <= count; i++)
        out = out (i > 1 ? " " : "") (words[i] ~ /[A-Z]/ ? "\\fI" : "\\fB") escaped(words[i]) "\\fR"
    return out
}

# "term  meaning", where the meaning may be missing or on a line of its own.
function entry(line,    gap) {
    sub(/^ +/, "", line)
    gap = index(line, "  ")
    print ".TP"
    print styled(gap ? substr(line, 1, gap - 1) : line)
    if (gap)
        prose(substr(line, gap))
}

function prose(line) {
    sub(/^ +/, "", line)
    print escaped(line)
}

function page(subcommand,    command, line, part, words) {
    command = program " " subcommand " --help"
    print subcommand ? ".SH LCDEMU " toupper(subcommand) : ".SH SYNOPSIS"
    part = "usage"
    while ((command | getline line) > 0) {
        if (line == "") {
            if (part == "usage")
                print subcommand ? ".PP" : ".SH DESCRIPTION"
            part = "prose"
        } else if (part == "usage") {
            sub(/^Usage:/, "", line)
            entry(line)
            split(line, words, " ")
            if (!subcommand && words[2] ~ /^[a-z]+$/)
                subcommands[++subcommand_count] = words[2]
        } else if (part == "prose" && line ~ /^[A-Z][A-Za-z ]*:$/) {
            part = substr(line, 1, length(line) - 1)
            print ".SS " part
        } else if (part == "Examples") {
            print ".EX"
            prose(line)
            print ".EE"
        } else if (line ~ /^  [^ ]/) {
            entry(line)
        } else {
            prose(line)
        }
    }
    if (close(command) != 0 || part == "usage") {
        print "cannot run " command > "/dev/stderr"
        exit 1
    }
}

$0 == "@HELP@" {
    page("")
    for (number = 1; number <= subcommand_count; number++)
        page(subcommands[number])
    next
}

{
    sub(/@VERSION@/, version)
    print
}
