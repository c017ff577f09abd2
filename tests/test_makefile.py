"""`make` with a Python that is too old."""

import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")


def executable(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def make_run(venv, python):
    command = ["make", "--silent", "run", f"VENV={venv}", f"PYTHON={python}"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


OLD_PYTHON = '[ "$1" = --version ] && echo Python 3.9.18'


def test_an_old_python_is_refused_before_anything_is_made(tmp_path):
    result = make_run(tmp_path / "venv", executable(tmp_path / "old", OLD_PYTHON))
    assert "is Python 3.9.18. Name a newer one, as in: make run PYTHON=" in result.stderr
    assert result.returncode and not (tmp_path / "venv").exists()


def test_an_environment_of_an_old_python_is_made_again(tmp_path):
    executable(tmp_path / "venv/bin/python", OLD_PYTHON)
    executable(tmp_path / "venv/bin/pip", "exit 1")
    executable(tmp_path / "fresh/pip", "exit 0")
    executable(tmp_path / "fresh/dvtui", "echo started")
    new = executable(tmp_path / "new", f'[ "$2" != venv ] || cp {tmp_path}/fresh/* {tmp_path}/venv/bin')
    assert make_run(tmp_path / "venv", new).stdout == "started\n"
