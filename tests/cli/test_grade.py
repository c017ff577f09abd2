"""The commands `starter` and `grade`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.analysis.test_grade import RIGHT
from tests.cli.running import dvtui, flowed


@pytest.fixture(autouse=True)
def in_a_folder_with_a_right_router(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("right.py").write_text(RIGHT)


def test_the_starter_fails_and_its_saved_case_tells_it_from_a_right_router():
    assert dvtui("starter").exit_code == 0
    result = dvtui("grade", "my_router.py", "--save", "case.yaml")
    assert result.exit_code == 1
    assert "B has no route to A. The shortest path costs 1." in flowed(result.stdout)
    assert "expect B A 1 via A" in Path("case.yaml").read_text()
    assert dvtui("run", "case.yaml", "--router", "my_router.py").exit_code == 1
    assert dvtui("run", "case.yaml", "--router", "right.py").exit_code == 0


def test_the_starter_replaces_no_file():
    assert dvtui("starter", "right.py").exit_code == 2
    assert Path("right.py").read_text() == RIGHT


def test_a_pass_with_an_instructors_scenario():
    result = dvtui("grade", "right.py", "--scenario", "campus")
    assert (result.exit_code, "passed all 10 stages" in result.stdout) == (0, True)


def test_a_pattern_describes_an_instructors_network():
    Path("lab.log").write_text("up: A to B at 2\nup: B to C at 3\n")
    flags = ["right.py", "--scenario", "lab.log"]
    assert dvtui("grade", *flags).exit_code == 2
    assert (
        "passed all 10 stages" in dvtui("grade", *flags, "--link-pattern", "{from} to {to} at {cost}").stdout
    )


def test_one_bad_file_spoils_no_class():
    Path("typo.py").write_text("import dvtui\nclass R(dvtui.Router)\n")
    result = dvtui("grade", "typo.py", "right.py", "--format", "json")
    typo, right = json.loads(result.stdout)
    assert (result.exit_code, typo["passed"], right["passed"]) == (1, False, True)
    assert typo["failure"]["text"].startswith("typo.py, line 2: SyntaxError")


@pytest.mark.parametrize(
    "args", [["missing.py"], ["right.py", "--save", "right.py"], ["right.py", "--scenario", "missing.yaml"]]
)
def test_bad_input(args):
    assert dvtui("grade", *args).exit_code == 2


def test_each_failing_router_gets_its_own_saved_case():
    for student in ("one", "two"):
        Path(student).mkdir()
        dvtui("starter", f"{student}/router.py")
    result = dvtui("grade", "one/router.py", "two/router.py", "--save", "case.yaml")
    assert "0 of 2 routers passed." in result.stdout
    assert sorted(map(str, Path().glob("*.yaml"))) == ["case-one-router.yaml", "case-two-router.yaml"]


@pytest.mark.skipif(sys.platform == "win32", reason="it needs exec")
def test_a_router_goes_through_a_set_in_the_same_order_in_every_run(monkeypatch):
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    Path("sets.py").write_text(
        "import dvtui\nclass R(dvtui.Router):\n  def on_start(self): raise ValueError(set('abcdefghijklm'))"
    )
    command = [sys.executable, "-m", "dvtui", "run", "line", "--router", "sets.py"]
    first, second = (subprocess.run(command, capture_output=True, text=True).stderr for _ in range(2))
    assert "ValueError" in first
    assert first == second


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("def on_link_change(", "def on_link_changed(", "Did you mean on_link_change?"),
        ("    def advertise(", "    def columns(self): ...\n    def advertise(", "columns is not a list"),
    ],
)
def test_a_misspelt_callback_and_misdeclared_columns_are_named(old, new, words):
    Path("slip.py").write_text(RIGHT.replace(old, new))
    result = dvtui("grade", "slip.py", "right.py")
    assert words in flowed(result.stdout)
    assert "1 of 2 routers passed." in result.stdout


def test_the_time_limit_gives_a_case_a_fifth_of_itself():
    Path("sleeps.py").write_text(
        "import time, dvtui\nclass R(dvtui.Router):\n  def on_start(self): time.sleep(600)"
    )
    result = dvtui("grade", "sleeps.py", "--time-limit", 4)
    assert result.exit_code == 1
    assert "It ran for 0.8 s, and was stopped." in flowed(result.stdout)
