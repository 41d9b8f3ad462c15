"""Finds the lines that --source and --break should name, in the C files of test hosts."""

from harness import ROOT

UPS = ROOT / "assets/examples/faulty-ups.c"
SOURCE_HOST = ROOT / "tests/clients/source_host.c"


def place(text, path=SOURCE_HOST):
    """"source_host.c:31", for the one line that holds the text."""
    [number] = [number for number, line in enumerate(path.read_text().splitlines(), 1)
                if text in line]
    return f"{path.name}:{number}"


def frames(lines):
    """The frames at the start of a list of lines, without the words "at" and "from"."""
    found = []
    for line in lines:
        if not line.startswith("    from " if found else "    at "):
            break
        found.append(line.split(None, 1)[1])
    return found


def frames_under(output, text):
    """For each line of the output that holds the text, the frames that follow it."""
    lines = output.splitlines()
    return [frames(lines[at + 1:at + 20]) for at, line in enumerate(lines)
            if text in line and not line.startswith(("    at ", "    from "))]
