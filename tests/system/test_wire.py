"""`--timing wire`, with hosts on the pty."""

import json
import os
import select
import termios

import pytest
from harness import PATIENCE, read_exactly, run


def configure(fd, speed, obey=False):
    settings = termios.tcgetattr(fd)
    settings[4] = settings[5] = speed
    if obey:
        settings[0] |= termios.IXON
        settings[6][termios.VSTOP], settings[6][termios.VSTART] = b"\xfe", b"\xff"
    termios.tcsetattr(fd, termios.TCSANOW, settings)


def wired(emulator, model, *options):
    lcd = emulator(model, "--timing", "wire", "--clock", "manual", *options)
    return lcd, lcd.open_port()


def test_bytes_arrive_at_the_baud_rate(emulator):
    lcd, fd = wired(emulator, "cfa634")
    os.write(fd, b"x" * 384)
    assert (lcd.ctl("state")["bytes"], lcd.ctl("state")["queued"]) == (0, 384)
    lcd.ctl("advance", "100500us")
    assert (lcd.ctl("state")["bytes"], lcd.ctl("state")["line_load"]) == (96, 100)
    lcd.ctl("advance", "1s")
    assert (lcd.ctl("state")["bytes"], lcd.ctl("state")["burst_ms"]) == (384, 400)


def test_more_than_the_queue_holds_crosses_without_a_gap(emulator):
    lcd, fd = wired(emulator, "cfa634")
    os.write(fd, b"x" * 9600)
    lcd.ctl("advance", "1h")
    assert (lcd.ctl("state")["bytes"], lcd.ctl("state")["burst_ms"]) == (9600, 10_000)


def test_replies_take_time_too(emulator):
    lcd, fd = wired(emulator, "glk12232", "--baud", "9600")
    os.write(fd, b"\xfe\x37")
    lcd.ctl("advance", "3ms")  # three bytes need 3.125 ms
    assert not select.select([fd], [], [], 0)[0]
    lcd.ctl("advance", "200us")
    assert read_exactly(fd, 1) == b"\x22"


def test_with_a_real_clock_a_capture_waits_for_the_wire(emulator):
    lcd = emulator("glk12232", "--timing", "wire", "--baud", "115200")
    lcd.write(b"\xfeH" * 3000 + b"last")
    assert lcd.ctl("text") == "last\n"
    assert lcd.ctl("state")["time_ms"] >= 6004 * 10_000 // 115200


# Each rectangle clears all but the left edge and sets one more dot of that: every command counts.
FLOOD = b"".join(b"\xfex\x00\x04\x00\x79\x1f\xfep" + bytes([n // 32, n % 32]) for n in range(128))
AFTER_FLOOD = ("####" + "." * 118 + "\n") * 32


@pytest.mark.parametrize("clock", ["manual", "real"])
@pytest.mark.parametrize("flow_control, obey", [(False, False), (True, False), (True, True)])
def test_a_flood_is_exact_only_with_flow_control_that_is_obeyed(
    emulator, clock, flow_control, obey
):
    lcd, fd = wired(emulator, "glk12232", "--baud", "115200", "--clock", clock)
    configure(fd, termios.B115200, obey)
    os.write(fd, b"\xfe:\x10\x08" * flow_control + FLOOD)
    lcd.ctl("advance", "5s")
    lost = lcd.ctl("state")["lost"]
    assert (lcd.ctl("dots") == AFTER_FLOOD) == obey
    assert (lost == 0) == obey
    assert (f"overrun: {lost} bytes lost" in lcd.stderr()) != obey
    if flow_control and not obey:
        assert read_exactly(fd, 1) == b"\xfe"


def test_a_full_mark_below_the_uarts_fifo_loses_bytes(emulator):
    lcd, fd = wired(emulator, "glk12232", "--baud", "115200")
    configure(fd, termios.B115200, obey=True)
    os.write(fd, b"\xfe:\x04\x02" + FLOOD)
    lcd.ctl("advance", "5s")
    assert lcd.ctl("state")["lost"] > 0


def test_a_host_that_the_kernel_has_stopped_is_started_again(emulator):
    lcd = emulator("glk12232", "--timing", "wire", "--baud", "115200")
    fd = lcd.open_port()
    configure(fd, termios.B115200, obey=True)
    os.write(fd, b"\xfe:\x28\x02")
    for at in range(0, len(FLOOD), 176):
        os.write(fd, FLOOD[at : at + 176])
        lcd.ctl("expect-state", "queued", "0", "--timeout", f"{PATIENCE}s")
    assert lcd.ctl("dots") == AFTER_FLOOD


def test_saving_the_boot_screen_overwrites_the_oldest_bytes():
    # 800 ms at 9600 baud is 768 bytes, so all 100 arrive meanwhile and the last 64 are kept.
    done = run(
        "render",
        "cfa634",
        "--firmware",
        "2.0",
        "--timing",
        "wire",
        "-",
        stdin=b"\x09\x05" + b"a" * 36 + b"b" * 64,
    )
    assert done.out.replace("\n", "").rstrip() == "b" * 64
    assert "36 bytes lost" in done.err


def test_a_host_at_half_the_speed_gets_what_a_uart_would_sample(emulator, tmp_path):
    # 0x0F is low for one bit, high for four, low for four. At twice the speed the receiver finds
    # a start bit, a 0 and seven 1s; then a start bit, seven 0s and a 1.
    lcd, fd = wired(emulator, "glk12232", "--record", tmp_path / "r")
    configure(fd, termios.B9600)
    os.write(fd, b"\x0f")
    lcd.ctl("advance", "1s")
    assert "host sends at 9600 baud and the module listens at 19200" in lcd.stderr()
    events = map(json.loads, (tmp_path / "r").read_text().splitlines())
    assert "".join(event.get("bytes", "") for event in events) == "fe80"


@pytest.mark.parametrize("follows", [True, False])
def test_the_speed_command_takes_effect_at_once(emulator, follows):
    lcd, fd = wired(emulator, "glk12232")
    os.write(fd, b"a\xfe9\x20")
    if follows:
        configure(fd, termios.B9600)
    os.write(fd, b"bcd")
    lcd.ctl("advance", "1s")
    assert lcd.ctl("state")["baud"] == 9600
    assert (lcd.ctl("text") == "abcd\n") == follows
    assert ("baud" in lcd.stderr()) != follows


def test_the_same_bytes_give_the_same_recording(emulator, tmp_path):
    for name in ("first", "second"):
        lcd, fd = wired(emulator, "glk12232", "--baud", "115200", "--record", tmp_path / name)
        os.write(fd, b"\xfe:\x10\x08" + FLOOD)
        lcd.ctl("advance", "60ms")
        early = lcd.ctl("dots")
        lcd.ctl("advance", "1s")
        late = lcd.ctl("dots")
        lcd.quit()
    assert (tmp_path / "first").read_text() == (tmp_path / "second").read_text()
    assert (
        run("replay", tmp_path / "first", "--at", "60ms", "--format", "dots").out == early != late
    )
    assert run("replay", tmp_path / "first", "--format", "dots").out == late


def test_a_time_out_and_quit_do_not_wait_behind_the_queue(emulator):
    lcd = emulator("cfa634", "--timing", "wire", "--baud", "1200")
    lcd.write(b"x" * 4000 + b"\x11\x19\x00")  # the warning would come after half a minute
    answer = lcd.request("wait-text", "never", "--timeout", "1ms")
    assert "yet to cross the wire" in answer["detail"]
    assert lcd.quit() == 0 and "warning" not in lcd.stderr()
