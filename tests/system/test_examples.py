"""The shipped examples run, and the docs quote them truly."""

import os
import re
import subprocess
import sys

import pytest
from harness import HOSTS, LCDEMU, PATIENCE, ROOT, run

EXAMPLES = ROOT / "assets/examples"


def test_the_example_scripts_pass(tmp_path):
    environment = dict(
        os.environ, PATH=f"{HOSTS}/bin:{os.environ['PATH']}", LCDD_DRIVERS=f"{HOSTS}/drivers"
    )
    done = run(
        "test",
        "--strict",
        "--jobs",
        "2",
        "--timeout",
        "20s",
        EXAMPLES,
        env=environment,
        cwd=tmp_path,
    )
    assert done.out.endswith("2 passed, 0 failed\n")


def test_the_pytest_fixture_works():
    done = subprocess.run(
        [sys.executable, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", EXAMPLES / "pytest"],
        env=dict(os.environ, LCDEMU=LCDEMU),
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert done.returncode == 0 and "2 passed" in done.stdout, done.stdout


@pytest.mark.parametrize(
    "name", ["thermostat.lcdtest", "lcdd/menu.lcdtest", "pytest/test_display.py"]
)
def test_the_docs_quote_the_example(name):
    assert (EXAMPLES / name).read_text() in (ROOT / "docs/testing.md").read_text()


def test_every_option_and_command_is_in_the_docs():
    docs = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    for words in ([], ["render"], ["ctl"], ["test"], ["decode"], ["replay"], ["flash"], ["upload"]):
        text = run(*words, "--help").out
        names = re.findall(r"^  (?:-\w, )?(--[a-z-]+)", text, re.M)
        names += re.findall(
            r"^  ([a-z-]+)", text.partition("Commands:\n")[2].partition("\n\n")[0], re.M
        )
        assert (
            names
            and [name for name in names if f"`{name}" not in docs and f" {name}" not in docs] == []
        )


def test_every_link_in_the_docs_leads_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [
        (page, target)
        for page in pages
        for target in re.findall(r"\]\(([^)]+)\)", page.read_text())
    ]
    assert len(links) > 30
    for page, target in links:
        path, _, anchor = target.partition("#")
        linked = page.parent / path if path else page
        assert linked.exists(), f"{page.name}: {target}"
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            assert anchor in anchors, f"{page.name}: {target}"
