"""What the benchmarks start, and how they read a process's speed and size."""

import os
import re
import subprocess
import tempfile
import time
import tty
from contextlib import ExitStack
from pathlib import Path

from harness import LCDEMU, PATIENCE, Emulator

TOOLS = Path(LCDEMU).parent / "bench"
MB = 1000 * 1000


def output_of(*command):
    return subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, text=True,
                          check=True, timeout=PATIENCE).stdout


def samples(tool, *args):
    return [float(line) for line in output_of(TOOLS / tool, *args).split()]


def flood(port, data, amount, finish=lambda: None):
    """Bytes a second, repeating `data`. The time includes finish(), which takes in the rest."""
    block = data * (65536 // len(data))
    count = amount // len(block) + 1
    with open(os.open(port, os.O_WRONLY | os.O_NOCTTY), "wb") as stream:
        start = time.perf_counter()
        for _ in range(count):
            stream.write(block)
        stream.flush()
        finish()
        return count * len(block) / (time.perf_counter() - start)


def resident(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmRSS:\s*(\d+) kB", status)[1]) * 1024


def busy_share(process, duration=10):
    """The share of one core that all its threads take, once it has settled."""
    # Linux's number for a process's CPU clock, which Python has no call to find.
    clock = ~process.pid << 3 | 2
    time.sleep(2)
    start = time.clock_gettime(clock)
    time.sleep(duration)
    return (time.clock_gettime(clock) - start) / duration


class Rig(ExitStack):
    """Everything that one row starts, and ends again. Windows open under Xvfb."""

    def __init__(self):
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.has_screen = False
        for variable in ("DISPLAY", "WAYLAND_DISPLAY"):
            os.environ.pop(variable, None)

    def spawn(self, *command, **options):
        process = self.enter_context(subprocess.Popen([str(word) for word in command], **options))
        self.callback(process.terminate)
        return process

    def need_screen(self):
        if not self.has_screen:
            server = self.spawn("Xvfb", "-displayfd", 1, "-nolisten", "tcp", "-noreset",
                                "-screen", 0, "1920x1080x24",
                                stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
            os.environ["DISPLAY"] = f":{int(server.stdout.readline())}"
            self.has_screen = True

    def emulator(self, model, view):
        if view == "window":
            self.need_screen()
        lcd = Emulator(self.folder / model, model, "--view", view)
        self.callback(lcd.close)
        if view == "window":
            self.window("lcdemu")
        return lcd

    def empty_sdl(self, *args, **options):
        process = self.spawn(TOOLS / "empty_sdl", *args, stdout=subprocess.PIPE, **options)
        assert process.stdout.readline() == b"ready\n"
        return process

    def pty(self):
        """The master of a raw pty, and the path of its other end."""
        master, slave = os.openpty()
        self.callback(os.close, master)
        self.callback(os.close, slave)
        tty.setraw(slave)
        return master, os.ttyname(slave)

    def cat(self, echo):
        """The path of a port that has `cat` where the emulator would be."""
        master, port = self.pty()
        self.spawn("cat", stdin=master, stdout=master if echo else subprocess.DEVNULL)
        return port

    def window(self, title):
        return int(output_of("xdotool", "search", "--sync", "--onlyvisible", "--name", title))

    def window_size(self, title):
        geometry = output_of("xdotool", "getwindowgeometry", self.window(title))
        return re.search(r"(\d+)x(\d+)", geometry).groups()
