"""The port among other users and other ptys."""

import grp
import os
import re
import stat
from pathlib import Path

import pytest
from harness import refused, run

# Root may give a file to any group, and others only to one of their own.
GROUP = grp.getgrgid(1 if os.geteuid() == 0 else os.getegid())


def test_the_port_is_private_unless_asked_otherwise(emulator):
    assert os.stat(emulator("cfa634").port).st_mode & 0o046 == 0


@pytest.mark.parametrize("options, mode", [
    (["--port-mode", "666"], 0o666), (["--port-group", GROUP.gr_name], 0o660),
    (["--port-group", GROUP.gr_gid, "--port-mode", "0620"], 0o620)])
def test_the_ports_mode_and_group_are_set_and_outlast_hosts(emulator, options, mode):
    lcd = emulator("cfa634", *options)
    lcd.write(b"Hi")
    assert lcd.lines()[0] == "Hi"
    status = os.stat(lcd.port)
    assert stat.S_IMODE(status.st_mode) == mode
    assert "--port-group" not in options or status.st_gid == GROUP.gr_gid


@pytest.mark.parametrize("options, complaint", [
    (["--port-mode", "rw"], "in octal"), (["--port-mode", "680"], "in octal"),
    (["--port-mode", "4666"], "in octal"), (["--port-mode", "066"], "its owner"),
    (["--port-group", "no-such-group"], "no group"),
    (["--port-mode", "666", "--port", "/dev/null"], "is for the pty")])
def test_a_bad_mode_or_group_is_refused(options, complaint):
    assert complaint in refused("cfa634", "--view", "none", *options)


def wake_ups(lcd):
    status = Path(f"/proc/{lcd.process.pid}/status").read_text()
    return int(re.search(r"^voluntary_ctxt_switches:\s*(\d+)", status, re.MULTILINE)[1])


def test_other_ptys_soon_stop_waking_an_idle_emulator_which_still_counts_its_hosts(emulator):
    idle, busy = emulator("cfa634"), emulator("cfa634")
    idle.ctl("state")
    before = wake_ups(idle)
    for _ in range(2000):
        busy.write(b"x")
        busy.ctl("state")
    assert wake_ups(idle) - before < 150

    idle.write(b"back")
    assert idle.lines()[0] == "back"
    with idle.stopped():
        first, _ = idle.open_port(), idle.open_port()
        idle.close_port(first)
    assert idle.ctl("state")["host_attached"]


def test_scripts_with_hosts_share_one_inotify_instance(tmp_path):
    """Each host lists the watches of lcdemu's instance. A new instance would number them from 1."""
    (tmp_path / "watches.sh").write_text(
        'cat /proc/$(cut -d" " -f4 /proc/$PPID/stat)/fdinfo/* | grep ^inotify >> watches\n')
    for number in range(3):
        (tmp_path / f"{number}.lcdtest").write_text(
            "model cfa634\nstart sh watches.sh\nwait-exit 0\n")
    run("test", tmp_path, cwd=tmp_path)
    numbers = re.findall(r"wd:(\w+)", (tmp_path / "watches").read_text())
    assert len(numbers) == len(set(numbers)) == 6
