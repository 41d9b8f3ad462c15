"""lcdemu models."""

import json
import re

from harness import refused, run


def listed():
    """The model, firmware, glass and speeds of each line."""
    lines = [re.split(r"  +", line) for line in run("models").out.splitlines()]
    assert lines[0] == ["Model", "Firmware", "Glass", "Module", "Baud"]
    return [(name, version, glass, speeds.split()) for name, version, glass, _, speeds in lines[1:]]


def test_the_list_has_each_models_firmware_glass_and_speeds():
    rows = listed()
    assert ("cfa632", "0.7*", "96x16", ["1200", "2400", "4800", "9600*"]) in rows
    assert [row[1:3] for row in rows if row[0] == "glk24064"] == [
        ("5.8*", "240x64"), ("8.4", "240x64"), ("8.6", "240x64")]
    assert "takes nothing" in refused("models", "cfa634")


def test_whatever_is_listed_runs_as_listed_and_is_named_in_the_help():
    overview, unknown = run("--help").out, refused("render", "lcd1602", "-")
    for name, version, glass, speeds in listed():
        chosen = [] if version.endswith("*") else ["--firmware", version]
        state = json.loads(run("render", name, *chosen, "--format", "json", "-").out)
        assert (state["firmware"], f"{state['width']}x{state['height']}") == (
            version.rstrip("*"), glass)
        assert f"{state['baud']}*" in speeds
        assert re.search(rf"^MODEL is .* {name}[,.]", overview, re.M) and name in unknown
