"""Runs hosts one after another in the environment that `-- COMMAND` gets."""

import subprocess
import textwrap

import pytest
from harness import PATIENCE, ROOT, wait_until

PYTHON = "/usr/bin/python3"
# No machine has these.
TTY = "/dev/ttyMadeUp0"
I2C = "/dev/i2c-941"
SPI = "/dev/spidev941.0"

PRELUDE = """
import ctypes, errno, fcntl, os, stat, struct, subprocess, sys, termios, threading
libc = ctypes.CDLL(None, use_errno=True)
PORT = os.environ["LCDEMU_PORT"]
I2C_SLAVE = 0x0703

def failure(function, *args):
    try:
        function(*args)
    except OSError as error:
        return errno.errorcode[error.errno]
"""

# The command hands out its environment, and stays for as long as the emulator does.
HOLDER = 'env -0 > "$0.part" && mv "$0.part" "$0" && exec tail --pid=$PPID -f /dev/null'


class Shimmed:
    def __init__(self, emulator, folder, *args, **options):
        saved = folder / "environment"
        self.lcd = emulator(*args, "--", "sh", "-c", HOLDER, saved, **options)
        wait_until(saved.exists, "the command to start")
        self.env = dict(item.split(b"=", 1) for item in saved.read_bytes().split(b"\0") if item)
        self.folder = folder

    def run(self, *command, status=0):
        done = subprocess.run([str(word) for word in command], env=self.env, cwd=self.folder,
                              capture_output=True, text=True, timeout=PATIENCE)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout.strip()

    def shell(self, script, status=0):
        return self.run("bash", "-ec", script, status=status)

    def python(self, code):
        return self.run(*python_command(code))

    def start(self, spawn, code):
        return start_python(spawn, code, env=self.env)

    def line(self):
        return self.lcd.ctl("text").split("\n")[0].rstrip()

    def state(self, key):
        return self.lcd.ctl("state")[key]


@pytest.fixture(name="shimmed")
def shimmed_fixture(emulator, tmp_path_factory):
    """shimmed("cfa634", "--as", TTY) starts an emulator for hosts to come and go on."""
    def start(*args, **options):
        return Shimmed(emulator, tmp_path_factory.mktemp("host"), *args, **options)
    return start


def python_command(code):
    return [PYTHON, "-uc", PRELUDE + textwrap.dedent(code)]


def start_python(spawn, code, **options):
    """A host that prints a line at each stop, and waits there with input()."""
    host = spawn(python_command(code), text=True, bufsize=1, stdin=subprocess.PIPE,
                 stdout=subprocess.PIPE, **options)
    assert host.stdout.readline() == "\n"
    return host


def resume(host):
    """Lets a host go on to its next stop, and returns the line that it prints."""
    host.stdin.write("\n")
    return host.stdout.readline().strip()


def compile_client(name, folder, *flags, compiler="cc"):
    program = folder / name
    subprocess.run([compiler, ROOT / f"tests/clients/{name}.c", *flags, "-o", program], check=True)
    return program
