"""The commands `starter` and `grade`."""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.analysis.test_grade import BUGS, MANUAL, RIGHT
from tests.cli.running import dvtui, flowed
from tests.protocols.test_courses import STUDENTS

QUICK = ["--skip", "random-networks", "--skip", "Overlapping edits"]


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
    result = dvtui("grade", "right.py", "--scenario", "campus", *QUICK)
    assert (result.exit_code, "passed all 11 stages" in result.stdout) == (0, True)


def test_a_pattern_describes_an_instructors_network():
    Path("lab.log").write_text("up: A to B at 2\nup: B to C at 3\n")
    flags = ["right.py", "--scenario", "lab.log", *QUICK]
    assert dvtui("grade", *flags).exit_code == 2
    assert (
        "passed all 11 stages" in dvtui("grade", *flags, "--link-pattern", "{from} to {to} at {cost}").stdout
    )


def test_one_bad_file_spoils_no_class():
    Path("typo.py").write_text("import dvtui\nclass R(dvtui.Router)\n")
    result = dvtui("grade", "typo.py", "right.py", "--format", "json", *QUICK)
    typo, right = json.loads(result.stdout)
    assert (result.exit_code, typo["passed"], right["passed"]) == (1, False, True)
    assert typo["failure"]["text"].startswith("typo.py, line 2: SyntaxError")


@pytest.mark.parametrize(
    "args",
    [
        ["missing.py"],
        ["right.py", "--save", "right.py"],
        ["right.py", "--scenario", "missing.yaml"],
        ["right.py", "--skip", "restarts"],
        ["right.py", "--infinity", "1"],
    ],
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
    result = dvtui("grade", "slip.py", "right.py", *QUICK)
    assert words in flowed(result.stdout)
    assert "1 of 2 routers passed." in result.stdout


def test_the_time_limit_gives_a_case_a_fifth_of_itself():
    Path("sleeps.py").write_text(
        "import time, dvtui\nclass R(dvtui.Router):\n  def on_start(self): time.sleep(600)"
    )
    result = dvtui("grade", "sleeps.py", "--time-limit", 4)
    assert result.exit_code == 1
    assert "It ran for 0.8 s, and was stopped." in flowed(result.stdout)


def make(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def test_a_class_gets_a_row_for_each_router_and_for_each_submission_without_one():
    make(
        {
            "class/s1.py": RIGHT.replace(*BUGS["rounds costs"][1:]),
            "class/s2.py": "from base import MyRouter as Base, MyRouter\nclass Mine(MyRouter): pass\n",
            "class/base.py": RIGHT,
            "class/s3.py": "",
            "class/s4/distance_vector_node.py": STUDENTS["routesim_dv"].read_text(),
            "class/s4/generic_node.py": "from simulator.node import Node\nclass Generic_Node(Node): pass\n",
            "class/s4/simulator/node.py": "class Node: pass\n",
            "class/s5/report.txt": "late",
            "class/s10/DVrouter.py": "from router import Router\nclass DVrouter(Router):\n  print 'old'\n",
        }
    )
    result = dvtui("grade", "class", "--format", "csv", *QUICK)
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert [(Path(row["file"]).as_posix(), row["points"], row["max_points"]) for row in rows] == [
        ("class/s1.py", "9", "10"),
        ("class/s2.py", "10", "10"),
        ("class/s3.py", "0", "10"),
        ("class/s4/distance_vector_node.py", "7", "7"),
        ("class/s5", "0", "10"),
        ("class/s10/DVrouter.py", "0", "8"),
    ]
    assert [row["fractional costs"] for row in rows] == ["0", "1", "0", "", "0", ""]
    assert [row["asymmetric costs"] for row in rows] == ["1", "1", "0", "", "0", "0"]
    assert result.exit_code == 2


def test_a_folder_without_routers_is_refused():
    make({"notes/week1.txt": "none"})
    assert "the folder holds no router" in dvtui("grade", "notes").stderr


def test_keep_going_tells_each_failure_once():
    make({"slip.py": RIGHT.replace(*BUGS["looks up a lost neighbour"][1:])})
    output = flowed(dvtui("grade", "slip.py", "--keep-going", *QUICK).stdout)
    assert "slip.py: passed 6 of 10 stages" in output
    assert "In failure, partition and restore:" in output


@pytest.mark.skipif(sys.platform == "win32", reason="it needs bash")
@pytest.mark.parametrize("is_submitted", [True, False])
def test_the_manuals_run_autograder(is_submitted, tmp_path):
    script = re.search(r"```bash\n(.*?)```", MANUAL, re.DOTALL)[1].replace("/autograder", str(tmp_path))
    Path("results").mkdir()
    if is_submitted:
        make({"submission/my_router.py": RIGHT.replace(*BUGS["rounds costs"][1:])})
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    assert subprocess.run(["bash", "-c", script], env={**os.environ, "PATH": path}).returncode == 0
    results = json.loads(Path("results/results.json").read_text())
    failed = {test["name"]: test["output"] for test in results["tests"] if test["score"] == 0}
    assert results["score"] == len(results["tests"]) - len(failed)
    if is_submitted:
        assert list(failed) == ["fractional costs"]
        assert "Smallest case found: 2 nodes" in failed["fractional costs"]
    else:
        assert results["score"] == 0
        assert "cannot be read" in flowed(failed["first convergence"])


def test_a_thread_that_a_router_leaves_does_not_keep_run_from_ending():
    leaves = "self.vectors = {}; import threading as t; t.Thread(target=t.Event().wait, daemon=False).start()"
    make({"leaves.py": RIGHT.replace("self.vectors = {}", leaves), "pair.txt": "A B 1"})
    command = [sys.executable, "-m", "dvtui", "run", "pair.txt", "--router", "leaves.py"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, "Converged tables" in done.stdout) == (0, True)
