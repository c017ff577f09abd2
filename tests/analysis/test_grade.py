"""`grade` passes right routers, and catches the usual bugs on four nodes or fewer."""

import re
import sys
from pathlib import Path

import pytest

import dvtui
from dvtui.analysis.grade import router_process
from dvtui.analysis.grade.cases import Failure, counterexample, run_case
from dvtui.analysis.grade.grader import Assignment, grade_files
from dvtui.analysis.grade.shrinking import shrink
from dvtui.analysis.grade.stages import STAGE_NAMES, Rules, Stage, built_in_stages, own_stage
from dvtui.protocols.router_file import load_router
from tests.protocols.test_courses import STUDENTS, changed, true_costs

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
    "rounds costs": ("fractional costs", "Route(link_cost + cost,", "Route(int(link_cost + cost),"),
    "passes nothing on": ("first convergence", "if self.recompute():", "if self.recompute() is None:"),
    "names the destination as next hop": ("first convergence", "+ cost, neighbour)", "+ cost, destination)"),
    "has its own infinity": ("random networks", "else self.infinity", "else 16"),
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
    "deletes a vector that never came": (
        "overlapping edits",
        "self.vectors.pop(neighbour, None)",
        "del self.vectors[neighbour]",
    ),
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


def grade(spec, **assignment):
    [result] = grade_files([str(spec)], Assignment(**assignment), lambda: None)
    return result


def only(*stages):
    return {"own_stages": stages, "skipped": frozenset(STAGE_NAMES)}


def stage_named(name, rules=None):
    [stage] = [stage for stage in built_in_stages(rules or Rules()) if stage.name == name]
    return Stage(f"{name}, alone", stage.cases)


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
    assert result.points == 12


@pytest.mark.parametrize("variant", RIGHT_VARIANTS)
def test_other_right_routers_pass(variant, tmp_path):
    assert grade(write(tmp_path, *RIGHT_VARIANTS[variant]), infinity=16, only_points=True).failure is None


def test_dual_passes():
    assert grade(str(ROOT / "dvtui/protocols/dual.py"), only_points=True).failure is None


def test_messages_are_counted(tmp_path):
    case = dvtui.Scenario(dvtui.Network([("A", "B")]), dvtui.Settings(schedule="async"), script=["converge"])
    # Each end sends at the start, and again when it has learned of the other.
    assert grade(write(tmp_path), **only(Stage("pair", (case,)))).results[0].messages == 4


@pytest.mark.parametrize("bug", BUGS)
def test_a_usual_bug_is_caught_on_four_nodes_or_fewer(bug, tmp_path):
    stage, old, new = BUGS[bug]
    spec = write(tmp_path, old, new)
    is_late = STAGE_NAMES.index(stage) > STAGE_NAMES.index("random networks")
    slow_stages = {"random networks", "overlapping edits"} - {stage} if is_late else ()
    result = grade(spec, skipped=frozenset(slow_stages))
    assert result.failed[0].stage.name == stage
    assert len(result.failure.case.network.nodes) <= 4

    saved = counterexample(result.failure)
    assert any(isinstance(action, dvtui.actions.Expect) for action in saved.script)
    assert not failed_expectations(saved)
    if result.failure.kind == "wrong-table":
        assert failed_expectations(saved, load_router(spec))


@pytest.mark.parametrize("bug", ["has its own infinity", "keeps its old cost", "merges vectors"])
def test_a_random_case_shrinks_to_four_nodes_or_fewer(bug, tmp_path):
    router = write(tmp_path, *BUGS[bug][1:])

    def attempt(case):
        result = run_case(case, router)
        return result if isinstance(result, Failure) else None

    failures = [failure for failure in map(attempt, stage_named("random networks").cases) if failure]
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
    result = grade(write(tmp_path, STORE, code), time_limit=8)
    assert (result.failure.kind, len(result.failure.case.network.nodes)) == (kind, 2)


def test_an_instructors_scenario_is_a_stage_in_which_ties_are_free(tmp_path):
    square = dvtui.Network([("A", "B"), ("B", "C"), ("C", "D"), ("A", "D")])
    spec = write(tmp_path, *RIGHT_VARIANTS["takes the last of a tie"])
    tied = dvtui.Scenario(square, script=["converge", "expect A C 2 via B"])
    early = dvtui.Scenario(square, script=["step", "expect A C 2"])
    result = grade(spec, **only(own_stage("tied", tied), own_stage("early", early)))
    assert (result.failed[0].stage.name, result.failure.kind) == ("early", "expectation")


# Fair stages


def costs_in(case):
    edits = [action for action in case.script if isinstance(action, dvtui.actions.Link)]
    links = [(link.cost, link.reverse_cost) for link in case.network.links.values()]
    return links + [(edit.cost, dict(edit.options).get("reverse_cost")) for edit in edits]


def test_only_their_own_stages_have_fractions_and_asymmetry():
    stages = built_in_stages(Rules())
    costs = {stage.name: [pair for case in stage.cases for pair in costs_in(case)] for stage in stages}
    assert [name for name in costs if any(cost % 1 for cost, _ in costs[name])] == ["fractional costs"]
    assert [name for name in costs if any(back for _, back in costs[name])] == ["asymmetric costs"]


@pytest.mark.parametrize("infinity", [4, 16, 1000])
def test_every_path_at_the_start_is_below_the_assignments_infinity(infinity):
    for stage in built_in_stages(Rules(infinity)):
        for case in stage.cases:
            links = [(link.a, link.b, link.cost) for link in case.network.links.values()]
            assert max(max(costs.values()) for costs in true_costs(links).values()) < infinity


def test_a_skipped_stage_takes_its_edits_out_of_the_others():
    def restarts(rules):
        script = [
            action for stage in built_in_stages(rules) for case in stage.cases for action in case.script
        ]
        return [action for action in script if isinstance(action, dvtui.actions.Restore) and not action.b]

    assert restarts(Rules())
    assert not restarts(Rules(skipped=frozenset(["restart"])))


def test_a_router_with_an_infinity_of_16_loses_one_stage_and_is_told_of_the_flag(tmp_path):
    spec = write(tmp_path, *BUGS["has its own infinity"][1:])
    [failed] = grade(spec, keeps_going=True).failed
    assert failed.failure.hint.endswith("--infinity 16")
    assert grade(spec, infinity=16, only_points=True).failure is None


def test_the_shape_of_a_right_routers_messages_does_not_matter(tmp_path):
    path = Path(write(tmp_path, STORE, f"{STORE}[0]"))
    path.write_text(
        path.read_text().replace("self.send(neighbour, vector)", "self.send(neighbour, (vector,))")
    )
    assert grade(path, **only(stage_named("overlapping edits"))).failure is None


def test_threads_that_a_router_leaves_do_not_add_up(tmp_path):
    leaves = "self.vectors = {}; import threading as t; t.Thread(target=t.Event().wait).start()"
    stage = Stage("long", stage_named("first convergence").cases * 4)
    assert grade(write(tmp_path, "self.vectors = {}", leaves), **only(stage)).failure is None


def test_a_table_that_all_routers_of_cs168_share_is_named(tmp_path):
    path = Path(changed(tmp_path, "cs168", "self.table = Table()", ""))
    path.write_text(path.read_text().replace("ROUTE_TTL = 15", "table = Table()"))
    assert "share the class attribute DVRouter.table" in grade(path).failure.text


def test_cs168_asks_that_routes_expire_even_if_a_lost_link_is_poisoned(tmp_path):
    path = Path(changed(tmp_path, "cs168", "POISON_ON_LINK_DOWN = False", "POISON_ON_LINK_DOWN = True"))
    path.write_text(path.read_text().replace("entry.has_expired", "False"))
    failure = grade(path).failure
    assert "failed silently" in failure.text
    assert "has not expired" in failure.hint


def test_a_timer_that_repeats_is_normal(tmp_path):
    spec = write(tmp_path, "self.vectors = {}", "self.vectors = {}; self.set_timer(30)")
    with Path(spec).open("a") as file:
        file.write("\n    def on_timer(self, token):\n        self.advertise()\n        self.set_timer(30)\n")
    assert grade(spec, **only(stage_named("partition"))).failure is None


@pytest.mark.skipif(sys.platform == "win32", reason="it needs signals")
def test_slow_calls_end_with_the_processor_time(tmp_path, monkeypatch):
    monkeypatch.setattr(router_process, "MAX_PROCESSOR_SECONDS", 1)
    spec = write(tmp_path, STORE, f"{STORE}; sum(i for i in range(10**6))")
    assert "It used up its 1 s" in grade(spec).failure.text


# Hints and shared state


@pytest.mark.parametrize(
    ("bug", "words"),
    [
        ("counts hops", "which do not add up to 1"),
        ("passes nothing on", "Advertise each change"),
        ("keeps its old cost", "whenever one changes"),
        ("tells a new neighbour nothing", "nothing since their link came up"),
        ("merges vectors", "A new vector replaces the old one"),
        ("counts for ever", "Take a cost of infinity or more as no route"),
    ],
)
def test_a_hint_fits_its_bug(bug, words, tmp_path):
    stage, old, new = BUGS[bug]
    spec = write(tmp_path, old, new)
    results = (run_case(case, spec) for case in stage_named(stage).cases)
    assert words in next(result for result in results if isinstance(result, Failure)).hint


def test_a_route_that_expires_and_returns_for_ever_is_named(tmp_path):
    spec = changed(tmp_path, "cs168", "entry.port == port or ", "")
    failure = run_case(stage_named("first convergence").cases[0], spec)
    assert re.search(r"never stopped changing.* [AB]: route to [AB] (added|lost)", failure.text)


def test_there_is_no_hint_where_the_messages_cannot_be_read(tmp_path):
    spec = changed(tmp_path, "routesim_dv", "self.latencies[neighbor] + cost", "1 + cost")
    failure = grade(spec).failure
    assert (failure.kind, failure.hint) == ("wrong-table", "")


NO_OWN_VECTORS = ("        self.vectors = {}\n", "")
START = "    def on_start(self):\n"


@pytest.mark.parametrize(
    ("edits", "name"),
    [
        ([NO_OWN_VECTORS, (START, f"    vectors = {{}}\n{START}")], "the class attribute MyRouter.vectors"),
        (
            [("self.vectors = {}", "self.vectors = HEARD"), ("class ", "HEARD = {}\nclass ")],
            "the global HEARD",
        ),
        (
            [("self.vectors = {}", "self.vectors = helper.HEARD"), ("class ", "import helper\nclass ")],
            "the global HEARD",
        ),
        (
            [("self.vectors = {}", "self.vectors = heard"), ("on_start(self)", "on_start(self, heard={})")],
            "a default argument of on_start",
        ),
    ],
)
def test_shared_state_is_caught_and_named(edits, name, tmp_path):
    (tmp_path / "helper.py").write_text("HEARD = {}")
    text = RIGHT
    for old, new in edits:
        text = text.replace(old, new)
    (tmp_path / "shares.py").write_text(text)
    failure = grade(tmp_path / "shares.py").failure
    assert failure.kind == "shared-state"
    assert f"The routers share {name}," in failure.text


def test_a_shared_counter_does_no_harm(tmp_path):
    spec = write(tmp_path, STORE, f"{STORE}; MyRouter.heard = getattr(MyRouter, 'heard', 0) + 1")
    assert grade(spec, **only(stage_named("partition"))).failure is None


# Courses


@pytest.mark.parametrize(
    ("student", "points"), [("cs168", 12), ("cs145_dv", 10), ("cos461_ls", 10), ("routesim_dv", 9)]
)
def test_a_right_router_of_a_course_passes_all_that_the_course_asks(student, points):
    result = grade(STUDENTS[student], only_points=True)
    assert (result.failure, result.points) == (None, points)


@pytest.mark.parametrize(
    ("student", "old", "new", "stage"),
    [
        ("cs168", "entry.port == port or ", "", "first convergence"),
        ("cs168", "else [single_port]", "else single_port", "first convergence"),
        ("cs168", "del self.table[host]", "pass", "failure"),
        ("cs168", "if entry and entry.latency < INFINITY:", "if entry:", "cheaper link"),
        ("cs145_dv", "INFINITY = 16", "INFINITY = 10**9", "partition"),
        ("routesim_dv", "self.heard.pop(neighbor, None)", "del self.heard[neighbor]", "overlapping edits"),
        (
            "routesim_dv",
            "self.choose()\n        self.advertise()",
            "self.choose() and self.advertise()",
            "first convergence",
        ),
    ],
)
def test_a_wrong_router_of_a_course_fails(student, old, new, stage, tmp_path):
    assert grade(changed(tmp_path, student, old, new), only_points=True).failed[0].stage.name == stage
