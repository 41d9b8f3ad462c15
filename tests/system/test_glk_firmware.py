"""The GLK's generations of firmware in the running program: real hosts, device time, old files."""

import pytest
from harness import DATA, crop, run
from hosts import lcdd_client, lcdd_command

CORNERS = {(1, 1): "L", (40, 1): "T", (1, 8): "F", (40, 8): "H"}
SHAPES = {
    "L": ["#....", "#....", "#....", "#....", "#....", "#....", "#####"],
    "T": ["#####", "..#..", "..#..", "..#..", "..#..", "..#..", "..#.."],
    "F": ["#####", "#....", "#....", "####.", "#....", "#....", "#...."],
    "H": ["#...#", "#...#", "#...#", "#####", "#...#", "#...#", "#...#"],
}
MOVING_LABEL = r"\254\047\000\000\000\017\006\000\000\001\000\000\000\044\001\254\046\000abcde\000"


@pytest.mark.parametrize("timing", ["instant", "wire"])
def test_lcdd_draws_in_all_four_corners_of_a_glk24064(emulator, spawn, tmp_path, timing):
    lcd = emulator("glk24064", "--timing", timing)
    command, tcp_port = lcdd_command(tmp_path, lcd.port, "glk", Speed=19200)
    spawn(command)
    screen = ["screen_add s", "screen_set s -heartbeat off -priority foreground"]
    for (column, row), letter in CORNERS.items():
        screen.append(f"widget_add s {letter} string")
        screen.append(f"widget_set s {letter} {column} {row} {letter}")
    with lcdd_client(tcp_port, *screen):
        lcd.wait_text(f"L{' ' * 38}T\nF{' ' * 38}H\n")
        dots = lcd.ctl("dots")
        for (column, row), letter in CORNERS.items():
            # LCDd sets a left margin of 1.
            assert crop(dots, 6 * column - 5, 8 * (row - 1), 5, 7) == SHAPES[letter]
    assert lcd.ctl("state")["warnings"] == 0


def test_an_old_flash_file_keeps_its_font_1_and_still_reads_as_text(emulator, tmp_path):
    path = tmp_path / "old.flash"
    path.write_bytes((DATA / "flash/glk12232-v1.flash").read_bytes())
    old, new = emulator("glk12232", "--flash", path), emulator("glk12232")
    for lcd in old, new:
        lcd.write(b"\xfe\x31\x01\xfe\x58" + b"7W[csw~\x80\x83\x84\x85\x8f")
        assert lcd.ctl("text") == "7W[csw~…♡♥█▇\n"
    assert crop(old.ctl("dots"), 0, 0, 5, 3) == ["#####", "#...#", "....#"]
    assert crop(new.ctl("dots"), 0, 0, 5, 3) == ["#####", "....#", "...#."]


def test_a_moving_label_follows_the_manual_clock_and_replays_the_same(emulator, tmp_path):
    recording = tmp_path / "label.jsonl"
    lcd = emulator("glk19264", "--firmware", "8.6", "--clock", "manual", "--record", recording)
    lcd.ctl("send", MOVING_LABEL)
    for duration, text in [("299ms", "abc\n"), ("1ms", "bcd\n"), ("600ms", "dea\n")]:
        lcd.ctl("advance", duration)
        assert lcd.ctl("text") == text
    lcd.quit()
    for at, text in [("299ms", "abc\n"), ("300ms", "bcd\n"), ("600ms", "cde\n")]:
        assert run("replay", recording, "--at", at).out == text


def test_a_moving_label_moves_by_itself_in_real_time(emulator):
    lcd = emulator("glk19264", "--firmware", "8.6")
    lcd.ctl("send", MOVING_LABEL)
    lcd.wait_text("cde")


def test_render_and_a_live_display_go_on_after_a_wait(emulator):
    stream = b"a\xfe\xfb\x32\x00b"
    assert run("render", "glk19264", "--firmware", "8.4", "-", stdin=stream).out == "ab\n"
    lcd = emulator("glk19264", "--firmware", "8.4")
    lcd.write(stream)
    lcd.wait_text("ab")


def test_the_power_up_script_of_a_flash_file_runs_at_the_start(tmp_path):
    path, script = tmp_path / "panel.flash", tmp_path / "hello.txt"
    script.write_text(r"Hello\254\093\000\000")
    run("flash", "glk19264", path, "--firmware", "8.6", "add-script", 0, script)
    done = run("render", "glk19264", "--firmware", "8.6", "--flash", path, "-")
    assert done.out == "Hello\n"
    assert "script 0 is already running" in done.err


def test_decode_shows_wide_parameters_and_the_text_of_a_command():
    stream = MOVING_LABEL + r"\254\041\000\254\041" + "x" * 81 + r"\000\254\046\000cut"
    done = run("decode", "glk19264", "--firmware", "8.6", "--escaped", "-", stdin=stream.encode())
    details = [line[30:].split("  ! ")[0] for line in done.out.splitlines() if "fe " in line]
    assert details[0].endswith("font=1 background=0 x-space=0 ms=300")
    assert details[1:] == ['write-label label=0 "abcde"', 'measure-text ""',
                           f'measure-text "{"x" * 80}"..',
                           'write-label label=0 "cut" (unfinished)']
