"""The tutorial's own commands, in one shell, against the output that its page shows."""

import os
import re
import shutil
import signal
import subprocess
from contextlib import suppress

import pytest

from tests.cases import ROOT
from tools.installation import BIN, Installation, free_port

STEP = re.compile(r"^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)
YEAR_OF_ISSUE = re.compile(r"-\d{4}-(?=\d{6}\b)")
END_OF_STEP = "=== end of step ==="


def comparable(output):
    """Without the year in documents' numbers, or spaces at the ends of lines."""
    lines = YEAR_OF_ISSUE.sub("-YEAR-", output).splitlines()
    return "".join(f"{line.rstrip()}\n" for line in lines)


def is_shown_as(printed, shown):
    """On the page, "…" stands for any lines where it is alone, and otherwise for a part of its line."""
    pattern = ""
    for line in comparable(shown).splitlines():
        if line == "…":
            pattern += r"(?:.*\n)*?"
        else:
            pattern += ".*".join(map(re.escape, line.split("…"))) + r"\n"
    return re.fullmatch(pattern, comparable(printed)) is not None


def run_in_one_shell(commands, folder):
    """What each command printed. The first one that fails ends the shell."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    script = "".join(f"{command}echo '{END_OF_STEP}'\n" for command in commands)
    out, err = folder / "out.txt", folder / "err.txt"
    with Installation(folder) as site, out.open("w") as stdout, err.open("w") as stderr:
        path = f"{BIN}{os.pathsep}{site.env['PATH']}"
        env = site.env | {"PATH": path, "TMPDIR": str(folder), "no_proxy": "127.0.0.1"}
        shell = subprocess.Popen(
            ["sh", "-ec", script], env=env, cwd=folder, stdout=stdout, stderr=stderr, start_new_session=True
        )
        try:
            status = shell.wait(timeout=600)
        finally:
            with suppress(ProcessLookupError):  # A step that fails leaves the server running.
                os.killpg(shell.pid, signal.SIGKILL)
    assert status == 0, err.read_text("utf-8")
    return out.read_text("utf-8").split(f"{END_OF_STEP}\n")[:-1]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_tutorial_leads_to_a_paid_bill(tmp_path):
    page = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    page = re.sub(r"(?<=[ :])8000\b", str(free_port()), page)
    steps = STEP.findall(page)
    assert STEP.sub("", page).count("```") == 0, "Every block is a command, or the output of the one above it."

    outputs = run_in_one_shell([command for command, _ in steps], tmp_path)

    for (command, shown), printed in zip(steps, outputs, strict=True):
        assert is_shown_as(printed, shown), f"$ {command}{printed}\nThe page shows:\n{shown}"
    assert any('"open":0,' in printed for printed in outputs)


@pytest.mark.parametrize(
    ("printed", "shown", "fits"),
    [
        ("TD-X-2031-000001: 5\n", "TD-X-2026-000001: 5\n", True),
        ("TD-X-2026-000002: 5\n", "TD-X-2026-000001: 5\n", False),
        ("a\nb\nTotal 5\n", "…\nTotal 5\n", True),
        ("a\nb\nTotal 50\n", "…\nTotal 5\n…\n", False),
        ("a\nb\n", "a…\n", False),
        ("a surprise\n", "", False),
    ],
)
def test_only_the_year_and_what_is_cut_short_may_differ(printed, shown, fits):
    assert is_shown_as(printed, shown) is fits
