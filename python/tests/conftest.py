import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs outside the checkout, in a folder that holds the examples."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def blocks():
    """The code blocks in some language on a page of the manual."""

    def of(page, language):
        fenced = (ROOT / page).read_text(encoding="utf-8").split("```")[1::2]
        return [block.split("\n", 1)[1] for block in fenced if block.startswith(language + "\n")]

    return of


@pytest.fixture
def python():
    """Runs a program in an interpreter of its own, which must succeed, and gives what it prints."""

    def run(program):
        ran = subprocess.run(
            [sys.executable, "-c", program], capture_output=True, text=True, timeout=300
        )
        assert ran.returncode == 0, ran.stderr
        return ran.stdout

    return run
