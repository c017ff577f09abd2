"""`grade` passes right routers, and catches the usual bugs on four nodes or fewer."""

import re
from pathlib import Path

import pytest

import dvtui
from dvtui.analysis.grade.cases import Failure, counterexample, run_case, shrink
from dvtui.analysis.grade.grader import grade_files
from dvtui.analysis.grade.stages import Stage, built_in_stages, own_stage
from dvtui.protocols.router_file import load_router

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs/router.md").read_text(encoding="utf-8")
RIGHT = re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1]

LINK_CHANGE = "        self.recompute()\n        self.advertise()\n"
FRESH_TABLE = "{name: dvtui.Route(cost, self.name) for name, cost in self.own_destinations.items()}"
STORE = "self.vectors[sender] = message"

# Each bug is the stage that must catch it, and a text of the manual's router with what replaces it.
BUGS = {
    "counts hops": (
        "first convergence",
        "in self.links.items():",
        "in dict.fromkeys(self.links, 1).items():",
    ),
    "rounds costs": ("first convergence", "Route(link_cost + cost,", "Route(int(link_cost + cost),"),
    "passes nothing on": ("first convergence", "if self.recompute():", "if self.recompute() is None:"),
    "names the destination as next hop": ("first convergence", "+ cost, neighbour)", "+ cost, destination)"),
    "has its own infinity": ("first convergence", "else self.infinity", "else 16"),
    "answers every message": ("first convergence", "if self.recompute():", "if self.recompute() or True:"),
    "ignores a new cost": (
        "cheaper link",
        LINK_CHANGE,
        "        self.advertise() if neighbour not in self.vectors else 0\n",
    ),
    "keeps its old cost": ("costlier link", FRESH_TABLE, "dict(self.table)"),
    "tells a new neighbour nothing": (
        "new link",
        LINK_CHANGE,
        "        if self.recompute():\n            self.advertise()\n",
    ),
    "looks up a lost neighbour": (
        "failure",
        "if neighbour not in self.links:",
        "if not self.links[neighbour]:",
    ),
    "merges vectors": ("partition", STORE, "self.vectors.setdefault(sender, {}).update(message)"),
    "counts for ever": ("partition", "else self.infinity", "else float('inf')"),
}

RIGHT_VARIANTS = {
    "takes the last of a tie": (
        "link_cost + cost < limit",
        "link_cost + cost <= min(limit, self.infinity - 1)",
    ),
    "poisons": (
        "self.send(neighbour, vector)",
        "self.send(neighbour, {name: self.infinity if self.table[name].next_hop == neighbour else cost"
        " for name, cost in vector.items()})",
    ),
}


def write(tmp_path, old="", new=""):
    assert old in RIGHT
    path = tmp_path / "router.py"
    path.write_text(RIGHT.replace(old, new) if old else RIGHT)
    return str(path)


def grade(spec, stages=None, time_limit=120):
    [result] = grade_files([spec], stages or built_in_stages(), time_limit, lambda: None)
    return result


def failed_expectations(scenario, router=None):
    sim = dvtui.Simulation(scenario, router=router)
    try:
        sim.play()
    except dvtui.DvtuiError:
        return True
    return False


def test_the_manuals_router_passes(tmp_path):
    result = grade(write(tmp_path))
    assert result.failure is None
    assert len(result.passed_stages) == 9


@pytest.mark.parametrize("variant", RIGHT_VARIANTS)
def test_other_right_routers_pass(variant, tmp_path):
    assert grade(write(tmp_path, *RIGHT_VARIANTS[variant])).failure is None


def test_dual_passes():
    assert grade(str(ROOT / "dvtui/protocols/dual.py")).failure is None


def test_messages_are_counted(tmp_path):
    case = dvtui.Scenario(dvtui.Network([("A", "B")]), dvtui.Settings(schedule="async"), script=["converge"])
    # Each end sends at the start, and again when it has learned of the other.
    assert grade(write(tmp_path), [Stage("pair", (case,))]).passed_stages[0].messages == 4


@pytest.mark.parametrize("bug", BUGS)
def test_a_usual_bug_is_caught_on_four_nodes_or_fewer(bug, tmp_path):
    stage, old, new = BUGS[bug]
    spec = write(tmp_path, old, new)
    result = grade(spec)
    assert result.failed_stage.name == stage
    assert len(result.failure.case.network.nodes) <= 4

    saved = counterexample(result.failure)
    assert any(isinstance(action, dvtui.actions.Expect) for action in saved.script)
    assert not failed_expectations(saved)
    if result.failure.kind == "wrong-table":
        assert failed_expectations(saved, load_router(spec))


@pytest.mark.parametrize("bug", ["has its own infinity", "keeps its old cost", "merges vectors"])
def test_a_random_case_shrinks_to_four_nodes_or_fewer(bug, tmp_path):
    router = load_router(write(tmp_path, *BUGS[bug][1:]))

    def attempt(case):
        result = run_case(case, router)
        return result if isinstance(result, Failure) else None

    failures = [failure for failure in map(attempt, built_in_stages()[-1].cases) if failure]
    assert failures
    for failure in failures[:3]:
        *_, smallest = shrink(failure, attempt)
        assert len(smallest.case.network.nodes) <= 4
        assert len([action for action in smallest.case.script if action.kind == "edit"]) <= 1


def test_a_failure_is_told_in_plain_words(tmp_path):
    failure = grade(write(tmp_path, *BUGS["keeps its old cost"][1:])).failure
    assert failure.text == "After A–B rose to 2, B still has cost 1 to A, via A. The shortest path costs 2."


@pytest.mark.parametrize(
    ("code", "kind"),
    [
        ("__import__('time').sleep(1000)", "time-limit"),
        ("__import__('os')._exit(3)", "crash"),
        ("self.hoard = bytearray(2 << 30)", "error"),
    ],
)
def test_a_hang_an_exit_and_a_hoard_end_only_their_own_process(code, kind, tmp_path):
    result = grade(write(tmp_path, STORE, code), time_limit=6)
    assert (result.failure.kind, len(result.failure.case.network.nodes)) == (kind, 2)


def test_an_instructors_scenario_is_a_stage_in_which_ties_are_free(tmp_path):
    square = dvtui.Network([("A", "B"), ("B", "C"), ("C", "D"), ("A", "D")])
    spec = write(tmp_path, *RIGHT_VARIANTS["takes the last of a tie"])
    tied = dvtui.Scenario(square, script=["converge", "expect A C 2 via B"])
    early = dvtui.Scenario(square, script=["step", "expect A C 2"])
    result = grade(spec, [own_stage("tied", tied), own_stage("early", early)])
    assert (result.failed_stage.name, result.failure.kind) == ("early", "expectation")
