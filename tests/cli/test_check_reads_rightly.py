"""`check` marks what the file says, or refuses it. It never marks something else."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dvtui import DvtuiError, Network, Scenario, check, load, save
from dvtui.model.actions import quote
from tests.cli.running import doing, dvtui
from tests.formats.test_corpus import corpus, links_of

PROGRAMS = Path(__file__).parents[1] / "formats" / "programs"
REFUSED = {
    "hop-comma-cost": "'1,0' could be a cost and a next hop",
    "hop-comma-cost-padded": "cannot tell which number is the cost",
    "two-line-entries": "found no routing table",
}
TRIANGLE = [("A", "B", 2), ("B", "C", 1), ("A", "C", 7)]
NUMBERED = [("1", "2", 2), ("2", "3", 1), ("1", "3", 7)]
START = "0 2 7\n2 0 1\n7 1 0\n"
END = "0 2 3\n2 0 1\n3 1 0\n"


@pytest.mark.parametrize("name", sorted(path.stem for path in PROGRAMS.glob("*.out")))
def test_a_programs_right_tables_pass_or_are_refused(name):
    network = load(PROGRAMS / f"{name}.net")
    if name in REFUSED:
        with pytest.raises(DvtuiError, match=REFUSED[name]):
            check(network, PROGRAMS / f"{name}.out")
    else:
        marks = check(network, PROGRAMS / f"{name}.out")
        assert marks["passed"]
        assert marks["checked"] >= len(network.network.nodes) ** 2


HEADINGS = [
    "Round {}",
    "Step {}",
    "--- ITERATION {} ---",
    "After {} exchanges",
    "t={}",
    "Runde {}:",
    "## Tick {}",
]


@pytest.mark.parametrize("heading", HEADINGS)
@pytest.mark.parametrize("network", [TRIANGLE, NUMBERED])
def test_tables_under_numbered_headings_are_rounds(heading, network):
    def under_headings(*tables):
        return "".join(f"{heading.format(number)}\n{table}" for number, table in enumerate(tables))

    marks = check(network, under_headings(START, END, END))
    assert (marks["passed"], marks["checked"]) == (True, 27)
    with_slip = under_headings(START, END.replace("0 2 3", "0 2 4"), END)
    assert [wrong["round"] for wrong in check(network, with_slip)["wrong"]] == [1]
    assert check(network, with_slip, round="final")["passed"]
    assert check(network, with_slip, schedule="async")["passed"]


def test_numbered_titles_of_nodes_are_no_rounds():
    rows = zip("123", END.splitlines(), strict=True)
    tables = [
        f"Nodo {node}\n" + "\n".join(map(" ".join, zip("123", row.split(), strict=True)))
        for node, row in rows
    ]
    marks = check(NUMBERED, "\n".join(tables))
    assert (marks["passed"], marks["checked"]) == (True, 9)


def test_numbers_that_start_afresh_are_not_the_runs_rounds():
    marks = check(TRIANGLE, f"Step 1\n{START}Step 2\n{START}Step 1\n{START}Step 2\n{END}")
    assert (marks["passed"], marks["checked"]) == (True, 9)


@corpus("answers.yaml")
def test_blank_lines_change_nothing(group, text):
    marks = check(links_of(group), text.replace("\n\n", "\n"), partial=True)
    spaced = check(links_of(group), text.replace("\n", "\n\n"), partial=True)
    assert (
        (marks["passed"], marks["checked"])
        == (spaced["passed"], spaced["checked"])
        == (True, group["entries"])
    )


@pytest.mark.parametrize(
    ("network", "text", "cause"),
    [
        (TRIANGLE, f"Enter the cost matrix:\n{START}", "found no routing table"),
        (TRIANGLE, "Type each link\nA B 2\nB C 1\nA C 7\n", "found no routing table"),
        (
            NUMBERED,
            f"{START}1 Ziel 2 Kosten2 Weg 2 3 1\n1 Ziel 3 Kosten3 Weg 2 3 1\n",
            "found no routing table",
        ),
        (TRIANGLE, "Table of A\nB 2\nnach C sind es 3\n", "line 3: .* looks like an entry"),
        (
            TRIANGLE,
            f"{END}A: 0 oder 1 oder 2 nach B\nB: 0 oder 1 oder 2 nach C\n",
            "line 4: .* looks like an entry",
        ),
        (NUMBERED, "Router 1\n2 2,2\n3 3,2\n", "'2,2' could be a cost and a next hop"),
        (NUMBERED, "Node 1: 1(0) 2(2) 3(3)\nNode 2: 1(2) 2(0) 3(1)\n", "line 1"),
        (TRIANGLE, "Dest Cost Dest Cost\nB 2 A 2\nC 3 C 1\n", "side by side"),
    ],
)
def test_what_cannot_be_read_with_certainty_is_refused(network, text, cause):
    with pytest.raises(DvtuiError, match=cause):
        check(network, text, partial=True)


def test_an_echoed_input_does_not_stand_in_for_missing_tables():
    marks = check(TRIANGLE, f"{START}Table of A\nA 0\nB 2\nC 3\n")
    assert (marks["checked"], marks["wrong"], marks["missing"]) == (3, [], 6)


def test_a_decimal_comma_is_one_where_no_next_hop_can_be_meant():
    assert check([("A", "B", 2.1)], "A;B;2,1\nB;A;2,1\n")["passed"]
    assert check([("1", "2", 2.1)], "from;to;cost;via\n1;2;2,1;2\n2;1;2,1;1\n")["passed"]


NAMES = [
    "A",
    "b",
    "2",
    "010",
    "a;b",
    "x; y z w",
    "a, b",
    "x # y",
    "-",
    "=1",
    "p|q",
    "São Paulo",
    "(old)",
    "Round 1",
    "inf",
]
NAMES += [
    "東京",
    "a_b*",
    "Cost",
    "A very long name, of a router in a far place",
    'say "hi"',
    "1/2",
    "3 via A",
]
SCRIPTS = [
    [],
    ["converge", "fail {0} {1}", "step 2"],
    ["step", "add New", "link New {0} 2", "reset", "converge"],
]
VIEWS = [[], ["--tables", "rounds"], ["--distance-tables", "--vector-tables", "--details"]]


@given(
    st.lists(st.sampled_from(NAMES), min_size=3, max_size=6, unique=True),
    st.sampled_from(["text", "markdown", "latex", "csv", "json"]),
    st.sampled_from(SCRIPTS),
    st.sampled_from(VIEWS),
    st.sampled_from([[], ["--node", 0], ["--to", 1]]),
)
def test_everything_that_run_prints_passes(tmp_path_factory, names, format, script, view, selection):
    network = tmp_path_factory.mktemp("network") / "ring.yaml"
    links = [
        [a, b, 1 + index % 2] for index, (a, b) in enumerate(zip(names, [*names[1:], names[0]], strict=True))
    ]
    save(Scenario(Network(links)), network)
    flags = doing(*(action.format(*map(quote, names)) for action in script))
    view = [] if format == "csv" and "--details" in view else view
    chosen = [f"{selection[0]}={names[selection[1]]}"] if selection else []
    printed = dvtui("run", network, *flags, "--format", format, *view, *chosen)
    assert printed.exit_code == 0, printed.stderr
    result = dvtui("check", network, "-", *flags, *["--partial"] * bool(chosen), input=printed.stdout)
    assert result.exit_code == 0, printed.stdout + result.stdout + result.stderr


@pytest.mark.parametrize("format", ["text", "markdown", "latex", "csv", "json"])
def test_the_changes_that_run_prints_pass(format):
    flags = ["--no-script", *doing("converge", "fail Denver Sunnyvale", "converge")]
    printed = dvtui("run", "abilene", *flags, "--format", format, "--tables", "changes").stdout
    assert dvtui("check", "abilene", "-", *flags, "--partial", input=printed).exit_code == 0
    assert dvtui("check", "abilene", "-", "--no-script", "--partial", input=printed).exit_code == 1


@pytest.mark.parametrize("format", ["text", "markdown", "latex"])
def test_spaces_that_a_terminal_leaves_after_lines_change_nothing(format):
    printed = dvtui("run", "abilene", "--format", format).stdout
    marks = check(load("abilene"), printed.replace("\n", "  \n"))
    assert (marks["passed"], marks["checked"]) == (True, 11 * 11)


def test_a_report_that_has_lost_its_layout_is_refused():
    printed = dvtui("run", "abilene").stdout
    with pytest.raises(DvtuiError, match="holds no tables"):
        check(load("abilene"), printed.replace("--", "- ").replace("──", "─ "))
