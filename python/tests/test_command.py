"""The `flatmc` command of the package."""

import os
import re
import shlex
import signal
import subprocess
import sys

import flatmc

COMMAND = ["flatmc"] if "FLATMC_WHEEL" in os.environ else [sys.executable, "-m", "flatmc"]


def shell(line):
    script = f'flatmc() {{ command {shlex.join(COMMAND)} "$@"; }}; {line}'
    return subprocess.run(["bash", "-c", script], capture_output=True, text=True, timeout=300)


def test_the_tutorial(blocks):
    """The race chooses the witness, so its lines are not compared."""
    compared = 0
    for block in blocks("docs/tutorial.md", "console"):
        for command in block.removeprefix("$ ").split("\n$ "):
            line, *shown = command.splitlines()
            if line.startswith("dot "):
                continue
            ran = shell(line)
            assert ran.returncode in (0, 1), ran.stderr
            for expected in shown:
                if not expected.startswith(" ") or "tightest" in expected:
                    assert re.sub(r"\(.* s\)$", "", expected) in ran.stdout, line
                    compared += 1
    assert compared > 10


def test_exit_codes():
    assert shell("flatmc --version").stdout == f"flatmc {flatmc.__version__}\n"
    for line, code in [("sat -f p", 0), ("sat -f false", 1), ("sat -f '('", 2), ("what", 2)]:
        assert shell(f"flatmc {line}").returncode == code, line


def test_a_signal_keeps_what_is_finished():
    flags = "-f F(busy) -f F(reboot) --engine schema --timeout 1000".split()
    with subprocess.Popen(
        [*COMMAND, "find", "examples/watchdog-fixed.dot", *flags],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as command:
        first = command.stdout.readline()
        command.send_signal(signal.SIGTERM)
        command.communicate(timeout=300)
    assert first.startswith("0: found") and command.returncode == 130
