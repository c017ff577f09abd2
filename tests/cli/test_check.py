import json

import pytest

from dvtui.formats.bundled import bundled
from tests.cli.running import LINE, SQUARE, doing, dvtui, flowed, run

BREAK = doing("converge", "fail A B", "step 2")
AWKWARD = (
    "links: [['#1', '=2'], ['=2', ' a, b'], [' a, b', 'x # y'], ['x # y', '-'], ['010', 'São Paulo', 0.1]]\n"
)


@pytest.fixture
def check(tmp_path):
    def checking(network, answers, *args):
        (tmp_path / "network").write_text(network, encoding="utf-8")
        return dvtui("check", tmp_path / "network", "-", *args, input=answers)

    return checking


@pytest.fixture
def report(check):
    return lambda *args: json.loads(check(*args, "--format", "json").stdout)


def to_a(*costs):
    return "".join(f"{node} A {cost}\n" for node, cost in zip("BCDE", costs, strict=True))


@pytest.mark.parametrize("format", ["csv", "json"])
@pytest.mark.parametrize("tables", ["final", "rounds"])
@pytest.mark.parametrize(
    ("network", "flags"),
    [
        (AWKWARD, []),
        (LINE, BREAK),
        (LINE, [*BREAK, "--on-change", "drop", "--schedule", "sequential"]),
        (LINE, doing("converge", "remove A", "step", "rename B Z", "link E F 2", "fail C", "step 2")),
        (LINE, doing("step 2", "link A B 4", "reset", "step")),
        (LINE, doing("unlink A B", "reset", "step")),
        (SQUARE, ["--schedule", "async", *doing("converge", "fail A B")]),
    ],
)
def test_what_run_writes_passes(check, network, flags, format, tables):
    written = run(network, *flags, "--format", format, "--tables", tables).stdout
    result = check(network, written, *flags)
    assert (result.exit_code, result.stdout[:7]) == (0, "Passed:")


def test_a_tied_next_hop_is_right_and_another_is_not(check):
    assert check(SQUARE, "A C 2 D\n", "--partial").exit_code == 0
    result = check(SQUARE, "A C 2 C\n", "--partial")
    assert result.exit_code == 1
    assert "you have 2 via C; the simulation has 2 via B or D D(A,C) = min(B: 1+1, D: 1+1) = 2" in flowed(
        result.stdout
    )


def test_json_for_autograders(report):
    assert report(SQUARE, "A C 3 B\nA B 1 B\n") == {
        "passed": False,
        "round": 1,
        "time": None,
        "checked": 2,
        "right": 1,
        "missing": 10,
        "wrong": [
            {
                "round": 1,
                "node": "A",
                "destination": "C",
                "given": {"cost": 3, "next_hop": "B"},
                "expected": {"cost": 2, "next_hops": ["B", "D"]},
                "equation": "D(A,C) = min(B: 1+1, D: 1+1) = 2",
                "reasons": ["Equal-cost next hops: B and D tie; B is first in node order."],
            }
        ],
        "fits": [],
        "textbooks": [],
        "warnings": [],
        "assumptions": [
            "Read as an edge list; costs as stated. "
            "4 nodes, 4 links; line 1, 'A B 1', is the link A–B at cost 1.",
            "Read 2 lines, from line 1, as node, destination, cost and next hop.",
        ],
    }


def test_missing_entries_fail_unless_partial(check):
    one_table = "A B 1\nA C 2\nA D 1\n"
    result = check(SQUARE, one_table)
    assert result.exit_code == 1
    assert "Failed: 3 right, 0 wrong, 9 missing" in result.stdout
    assert "fit" not in result.stdout
    assert check(SQUARE, one_table, "--partial").exit_code == 0


def test_routes_to_self_may_be_left_out_all_or_none(report):
    assert report("A B 1\n", "A B 1\nB A 1\n")["passed"]
    assert report("A B 1\n", "A A 0\nA B 1\nB A 1\n")["missing"] == 1


def test_no_answers_never_pass(check):
    assert check(SQUARE, "node,destination,cost,next_hop\nA,B,,\n", "--partial").exit_code == 1


@pytest.mark.parametrize(
    ("round", "costs"),
    [(0, [1, "inf", "∞", 16]), (3, [1, 2, 3, 4]), (5, [3, 4, 3, 4]), (7, [5, 6, 5, 6]), (99, ["inf"] * 4)],
)
def test_round_chooses_the_tables_within_or_beyond_the_script(check, round, costs):
    assert check(LINE, to_a(*costs), *BREAK, "--round", round, "--partial").exit_code == 0


def test_answers_that_fit_another_round_are_told_so(check):
    result = check(LINE, to_a(5, 4, 5, 4), *BREAK, "--partial")
    assert "The answers fit round 6 (3 rounds after the edit)." in result.stdout


def test_answers_that_fit_split_horizon_are_told_so(check):
    result = check(LINE, to_a("inf", "inf", 3, 4), *BREAK, "--partial")
    assert "The answers fit the same run with horizon split or poison." in result.stdout


@pytest.mark.parametrize(
    ("answers", "flags", "settings"),
    [
        (to_a(1, 2, 3, 4), ["--round", "1"], {"schedule": "sequential"}),
        (to_a("inf", 2, 3, 4), doing("converge", "fail A B"), {"on_change": "drop"}),
        (to_a(10, 10, 10, 10), doing("converge", "fail A B", "converge"), {"infinity": 10}),
    ],
)
def test_answers_that_fit_another_setting_are_told_so(report, answers, flags, settings):
    assert {"round": None, "settings": settings} in report(LINE, answers, *flags, "--partial")["fits"]


def test_every_round_of_a_history_is_marked(report):
    answers = "round,node,destination,cost\n1,C,A,2\n1,D,A,3\n2,D,A,3\n"
    found = report(LINE, answers, "--partial")
    assert [(slip["round"], slip["node"]) for slip in found["wrong"]] == [(1, "D")]
    assert report(LINE, answers, "--partial", "--round", "2")["passed"]


@pytest.mark.parametrize("schedule", ["sync", "sequential"])
def test_an_answer_about_a_node_that_is_not_there_is_wrong(report, schedule):
    flags = [*doing("step", "link E F", "remove A", "step"), "--partial", "--schedule", schedule]
    assert not report(LINE, "A B 1\n", *flags)["passed"]
    assert len(report(LINE, "E F 1\nF E 1\n", *flags, "--round", "0")["wrong"]) == 2


@pytest.mark.parametrize(
    ("answers", "flags", "cause"),
    [
        ("A Q 1\n", [], "standard input, line 1: there is no node named 'Q'"),
        ("A B 1\n", ["--schedule", "async", "--round", "1"], "async schedule has no rounds"),
        ("round,node,destination,cost\n1,A,B,1\n", ["--round", "2"], "nothing for round 2"),
        ("A B 1\n", ["--round", "last"], "a whole number from 0, or final"),
    ],
)
def test_bad_input_is_not_a_failed_check(check, answers, flags, cause):
    result = check(LINE, answers, *flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


@pytest.mark.parametrize("format", ["text", "markdown"])
@pytest.mark.parametrize("lesson", bundled())
def test_the_report_of_every_lesson_passes(lesson, format):
    report = dvtui("run", lesson, "--format", format).stdout
    assert dvtui("check", lesson, "-", input=report).exit_code == 0


@pytest.mark.parametrize("format", ["text", "markdown"])
@pytest.mark.parametrize("flags", [["--node", "Denver"], ["--to", "New York"]])
def test_each_row_of_a_list_in_a_report_is_marked(flags, format):
    report = dvtui("run", "abilene", "--no-script", "--format", format, *flags).stdout
    result = dvtui("check", "abilene", "-", "--no-script", "--partial", input=report)
    assert "Passed: 11 right, 0 wrong" in result.stdout


@pytest.mark.parametrize(
    ("entry", "status"),
    [
        *((f"A,C,2,{hop}", 0) for hop in ("B/D", "d or b", '"B,D"', "A-D", "B->A")),
        *((f"A,C,2,{hop}", 1) for hop in ("B/C", "B/Q", "direct", "A-C")),
        ("A,B,1,direct", 0),
    ],
)
def test_ways_to_give_a_next_hop(check, entry, status):
    assert check(SQUARE, f"node,destination,cost,NH\n{entry}\n", "--partial").exit_code == status


def test_a_column_that_is_not_marked_is_named(check):
    result = check(LINE, "node,destination,cost,path\nA,C,2,A-B-C\n", "--partial")
    assert (result.exit_code, "Did not mark what is under 'path'" in result.stderr) == (0, True)


@pytest.mark.parametrize("answers", ["A E 4", "A E 5", "A E 4\nE A 4"])
def test_a_stale_cost_is_not_taken_for_infinity(check, answers):
    result = check(LINE, answers, "--partial", *doing("converge", "fail A B", "converge"))
    assert result.exit_code == 1
    assert "with infinity" not in flowed(result.stdout)


@pytest.mark.parametrize("none", ["-1", "None"])
def test_no_next_hop_is_right_only_for_a_direct_route(none, tmp_path):
    (tmp_path / "mine").write_text(f"node,destination,cost,next_hop\nA,B,1,{none}\nA,C,2,{none}\n")
    result = dvtui("check", "-", tmp_path / "mine", "--partial", input="A B 1\nB C 1\n")
    assert "A to C: you have 2 via (none)" in result.stdout
    assert "1 right, 1 wrong" in result.stdout


def test_answers_without_next_hops_are_said_to_be_marked_by_cost(tmp_path):
    (tmp_path / "mine").write_text("0 1\n1 0\n")
    assert "only the costs" in dvtui("check", "-", tmp_path / "mine", input="A B 1\n").stderr
    assert "only the costs" in dvtui("check", "-", *[tmp_path / "mine"] * 2, input="A B 1\n").stdout


def test_directly_connected_is_one_cell(tmp_path):
    (tmp_path / "mine").write_text("Router A\nNetwork Metric Next hop\nlan 0 directly connected\n")
    network = "links: [[A, B]]\nsubnets: {lan: A}\n"
    assert dvtui("check", "-", tmp_path / "mine", "--partial", input=network).exit_code == 0


def test_a_pattern_says_which_value_is_which(report):
    answers = "** B **\n1 hop lies before A, by A\n** D **\n4 hops lie before A, by C\n"
    patterns = ["--pattern", "** {node} **", "--pattern", "{cost} {} before {destination}, by {next_hop}"]
    result = report(LINE, answers, "--partial", *patterns)
    [wrong] = result["wrong"]
    assert (result["checked"], result["right"]) == (2, 1)
    assert (wrong["node"], wrong["given"]["cost"], wrong["expected"]["cost"]) == ("D", 4, 3)
