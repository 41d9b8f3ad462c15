"""The inspector under a host that resends what the module has already."""

import os

from harness import wait_until
from test_inspector import BLOCK, LINE, TEXT, log_rows, outlined, screen_after

pytest_plugins = ["desktop"]

RESENT = b"\xfe\x42\x00\xfe\x57\x01"  # the backlight on and an output off, as they are


def inspect_bursts(window, *bursts):
    shown = window("glk12232", "--inspect", "--clock", "manual")
    port = shown.emu.open_port()
    for burst in bursts:
        os.write(port, burst)
        shown.emu.ctl("advance", "125ms")
    return shown


def test_idle_commands_are_one_row_that_opens_and_closes(window):
    shown = inspect_bursts(window, TEXT, *[RESENT] * 4, LINE)
    wait_until(lambda: log_rows(shown) == 3, "the text, the fold and the line")
    shown.click("log")
    wait_until(lambda: log_rows(shown) == 10, "the fold to open")
    for rows in 10, 3:
        shown.click("fold")
        wait_until(lambda: log_rows(shown) == rows, f"{rows} rows")


def test_stepping_by_update_skips_idle_bursts_and_outlines_the_whole_update(window):
    shown = inspect_bursts(window, TEXT, RESENT, RESENT + LINE + BLOCK + RESENT, RESENT, RESENT)
    shown.wait_dots(screen_after(TEXT + LINE + BLOCK))
    shown.press("shift+Left")
    wait_until(lambda: outlined(shown) == (0, 2, 121, 20), "the outline of the line and the block")
    shown.click("update-back")
    shown.wait_dots(screen_after(TEXT))
    shown.press("shift+period")
    shown.wait_dots(screen_after(TEXT + LINE + BLOCK))
