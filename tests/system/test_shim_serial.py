"""Modem lines, serial information and power from the port."""

from shimmed import TTY, resume, shimmed_fixture  # noqa: F401

LINES = """
        def lines(fd):
            return struct.unpack("i", fcntl.ioctl(fd, termios.TIOCMGET, bytes(4)))[0]
        def change(fd, request, bits):
            fcntl.ioctl(fd, request, struct.pack("i", bits))
        DTR, RTS = termios.TIOCM_DTR, termios.TIOCM_RTS
"""


def test_pyserial_opens_a_made_up_path_sets_dtr_reads_cts_and_draws(shimmed):
    host = shimmed("cfa634", "--as", TTY)
    assert host.python(f"""
        import serial
        with serial.Serial("{TTY}", 9600) as port:
            port.dtr = False
            port.dtr = True
            print(port.cts, port.dsr, port.cd, port.ri)
            port.write(b"pyserial")
    """) == "True True True False"
    assert host.line() == "pyserial"
    assert host.state("warnings") == 0


def test_replies_come_back_through_the_made_up_path(shimmed):
    assert shimmed("glk12232", "--as", TTY).python(f"""
        import serial
        port = serial.Serial("{TTY}", 19200)
        port.write(bytes([254, 55]))
        print(port.read(1).hex())
    """) == "22"


def test_modem_lines_work_on_the_plain_port_and_are_shared_between_descriptors(shimmed):
    assert shimmed("cfa634").python(LINES + """
        fd = os.open(PORT, os.O_RDWR | os.O_NOCTTY)
        other = os.dup(fd)
        def show():
            print(int(lines(other) & DTR != 0), int(lines(other) & RTS != 0), sep="", end=" ")
        show()
        for request, bits in [(termios.TIOCMBIC, DTR), (termios.TIOCMSET, DTR),
                              (termios.TIOCMBIS, RTS), (termios.TIOCMSET, 0)]:
            change(fd, request, bits)
            show()
    """) == "11 01 10 11 00"


def test_the_port_describes_itself_as_a_16550_and_keeps_low_latency(shimmed):
    assert shimmed("cfa634").python("""
        import array, serial
        port = serial.Serial(PORT, 9600)
        port.set_low_latency_mode(True)
        info = array.array("i", [0] * 32)
        fcntl.ioctl(port, termios.TIOCGSERIAL, info)
        print(info[0], hex(info[4]), info[5], info[7])
        info[4] |= 0x30  # ASYNC_SPD_CUST
        print(failure(fcntl.ioctl, port, termios.TIOCSSERIAL, info))
        print(fcntl.ioctl(port, termios.TIOCSERGETLSR, bytes(4))[0])
        print(any(fcntl.ioctl(port, termios.TIOCGICOUNT, b"x" * 80)))
    """).splitlines() == ["4 0x2000 16 115200", "EINVAL", "1", "False"]


def test_on_port_power_the_display_goes_dark_when_the_port_closes(shimmed, spawn):
    host = shimmed("cfa634", "--as", TTY, "--power", "dtr")
    assert not host.state("powered")
    holder = host.start(spawn, f"""
        fd = os.open("{TTY}", os.O_RDWR | os.O_NOCTTY)
        os.write(fd, b"Hello")
        print(), input()
        os.close(fd)
        print(), input()
    """)
    assert (host.state("powered"), host.line()) == (True, "Hello")
    assert host.state("backlight") == 0
    resume(holder)
    assert not host.state("powered")
    assert "#" not in host.lcd.ctl("dots")


def test_either_line_powers_the_display_and_losing_both_wipes_it(shimmed, spawn):
    host = shimmed("cfa634", "--power", "dtr")
    holder = host.start(spawn, LINES + """
        fd = os.open(PORT, os.O_RDWR | os.O_NOCTTY)
        for bits, text in [(DTR, b"D"), (RTS, b"R"), (0, b"lost"), (DTR, b"new")]:
            change(fd, termios.TIOCMSET, bits)
            os.write(fd, text)
            print(), input()
    """)
    assert host.line() == "D"
    resume(holder)
    assert host.line() == "DR"
    resume(holder)
    assert not host.state("powered")
    resume(holder)
    assert host.line() == "new"


def test_with_its_own_supply_the_display_ignores_the_lines(shimmed):
    host = shimmed("cfa634")
    host.python(LINES + """
        fd = os.open(PORT, os.O_RDWR | os.O_NOCTTY)
        change(fd, termios.TIOCMSET, 0)
        os.write(fd, b"Still on")
    """)
    assert (host.state("powered"), host.line()) == (True, "Still on")


def test_a_host_gets_errors_once_the_emulator_has_gone(shimmed, spawn):
    host = shimmed("cfa634", "--as", TTY)
    holder = host.start(spawn, LINES + f"""
        fd = os.open("{TTY}", os.O_RDWR | os.O_NOCTTY)
        print()
        waited = failure(fcntl.ioctl, fd, termios.TIOCMIWAIT, termios.TIOCM_CTS)
        input()
        print(waited, failure(lines, fd), failure(os.open, "{TTY}", os.O_RDWR))
    """)
    host.lcd.process.kill()
    host.lcd.wait()
    assert resume(holder) == "EIO EIO ENODEV"
