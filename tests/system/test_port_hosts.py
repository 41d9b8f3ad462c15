"""Hosts that come and go on the pty, with no shim to say when."""

import fcntl
import os
import select
import subprocess
import termios
from pathlib import Path

from harness import LCDEMU, PATIENCE, read_exactly
from shimmed import python_command, resume, start_python

TIOCGEXCL = 0x80045440


def is_exclusive(fd):
    return fcntl.ioctl(fd, TIOCGEXCL, bytes(4)) != bytes(4)


def count_descriptors(lcd):
    fd = lcd.open_port()  # with no host there, it may let go of the pty for a moment
    lcd.ctl("state")
    count = len(os.listdir(f"/proc/{lcd.process.pid}/fd"))
    lcd.close_port(fd)
    return count


def start_lingering_host(spawn, lcd, exclusive):
    """It closes the port but still holds it as /dev/tty, which it lets go of when resumed. Nothing
    tells of that, just as nothing tells of the end of a close that Linux has announced."""
    code = f"""
        fd = os.open({lcd.port!r}, os.O_RDWR)
        unseen = os.open("/dev/tty", os.O_RDWR)
        fcntl.ioctl(fd, termios.{"TIOCEXCL" if exclusive else "TIOCNXCL"})
        os.close(fd)
        input("\\n")
        os.close(unseen)
        input("\\n")
        """
    return start_python(spawn, code, env={"LCDEMU_PORT": lcd.port}, start_new_session=True)


def test_the_screen_outlasts_any_number_of_hosts(emulator):
    lcd = emulator("cfa634")
    lcd.write(b"kept")
    descriptors = count_descriptors(lcd)
    for count in range(500):
        lcd.write(b"\x11\x00\x01%d" % count)
    assert lcd.lines()[:2] == ["kept", "499"]
    assert lcd.ctl("state")["warnings"] == 0
    assert count_descriptors(lcd) == descriptors


def test_attachment_follows_the_last_of_several_hosts(emulator):
    lcd = emulator("glk12232")
    assert not lcd.ctl("state")["host_attached"]
    with lcd.stopped():  # so that it hears of them all at once
        first, second, third = lcd.open_port(), lcd.open_port(), lcd.open_port()
        lcd.close_port(first)
    assert lcd.ctl("state")["host_attached"]
    with lcd.stopped():
        lcd.close_port(second)
        lcd.close_port(third)
    assert not lcd.ctl("state")["host_attached"]


def test_what_is_sent_to_no_host_is_lost(emulator):
    lcd = emulator("glk12232", "--clock", "manual")
    lcd.ctl("key", "press", "A")
    fd = lcd.open_port()
    lcd.ctl("key", "press", "B")  # this host leaves without reading it
    lcd.close_port(fd)
    lcd.ctl("key", "press", "C")
    fd = lcd.open_port()
    lcd.ctl("key", "press", "D")
    assert read_exactly(fd, 1) == b"D"
    assert not select.select([fd], [], [], 0)[0]


def test_a_crashed_host_leaves_the_port_neither_exclusive_nor_stopped(emulator):
    lcd = emulator("glk12232")
    fd = lcd.open_port()
    fcntl.ioctl(fd, termios.TIOCEXCL)
    termios.tcflow(fd, termios.TCOOFF)
    lcd.close_port(fd)
    lcd.ctl("expect-state", "host_attached", "false")
    fd = lcd.open_port()
    assert not is_exclusive(fd)
    os.set_blocking(fd, False)
    os.write(fd, b"next")
    assert lcd.lines() == ["next"]


def test_a_host_that_leaves_inside_a_command_is_warned_of(emulator):
    lcd = emulator("cfa634")
    fd = lcd.open_port()
    os.write(fd, b"ab\x11\x05")
    assert lcd.ctl("state")["warnings"] == 0
    lcd.close_port(fd)
    assert lcd.ctl("state")["warnings"] == 1
    assert "warning: byte 2: set-cursor: " in lcd.stderr()
    lcd.write(b"\x01X")  # the module still waits for the row
    assert lcd.lines()[1] == "     X"


def test_a_host_that_follows_another_at_once_gets_its_answer(emulator):
    lcd = emulator("glk12232")
    for count in range(1500):
        lcd.write(b"\xfeX" + b"x" * (count % 7 * 300))
        fd = lcd.open_port()
        os.write(fd, b"\xfe\x37")
        assert read_exactly(fd, 1) == b"\x22"
        lcd.close_port(fd)


def test_a_close_that_is_slow_to_finish_leaves_the_port_free(emulator, spawn):
    lcd = emulator("glk12232")
    host = start_lingering_host(spawn, lcd, exclusive=True)
    lcd.ctl("state")
    resume(host)
    assert not lcd.ctl("state")["host_attached"]
    assert not is_exclusive(lcd.open_port())


def test_a_host_that_no_notice_tells_of_is_found_and_seen_off(emulator, spawn):
    lcd = emulator("glk12232")
    host = start_lingering_host(spawn, lcd, exclusive=False)
    lcd.ctl("expect-state", "host_attached", "true", "--timeout", f"{PATIENCE}s")
    lcd.write(b"another")
    assert lcd.ctl("state")["host_attached"]
    resume(host)
    assert not lcd.ctl("state")["host_attached"]


def test_a_host_is_found_among_more_notices_than_linux_keeps(emulator):
    lcd = emulator("glk12232")
    kept = int(Path("/proc/sys/fs/inotify/max_queued_events").read_text())
    with lcd.stopped():
        for _ in range(kept // 2):
            lcd.close_port(lcd.open_port())
        fd = lcd.open_port()
    os.write(fd, b"\xfe\x37")
    assert read_exactly(fd, 1) == b"\x22"
    lcd.close_port(fd)
    assert not lcd.ctl("state")["host_attached"]


def test_an_exclusive_host_that_retries_at_once_is_never_locked_out():
    code = """
        for _ in range(2000):
            while (fd := libc.open(PORT.encode(), os.O_RDWR | os.O_NOCTTY)) < 0:
                assert ctypes.get_errno() == errno.EBUSY
                os.sched_yield()
            fcntl.ioctl(fd, termios.TIOCEXCL)
            os.write(fd, b"x")
            os.close(fd)
        """
    # Exclusive mode does not bind root.
    ordinary = ["setpriv", "--bounding-set", "-sys_admin"] if os.geteuid() == 0 else []
    host = ["env", "-u", "LD_PRELOAD", *python_command(code)]
    command = [*ordinary, LCDEMU, "glk12232", "--view", "none", "--", *host]
    subprocess.run(command, timeout=PATIENCE, check=True)
