"""The sheet, its solution and the marks agree, for any network, settings, book and format."""

import csv
import io
import re

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import dvtui
from dvtui.model.textbooks import TEXTBOOKS
from tests.strategies import edit_sequences, networks, run_settings

FORMATS = ["text", "markdown", "latex", "csv"]
# A cost at the start of a cell, in each format. A cost of 0 may be a node's own, which is not asked.
COST = re.compile(r"(?:  |\| |\| \*\*|& |& \\textbf\{)(?P<cost>[1-9][0-9]*(\.[0-9]+)?|0\.[0-9]+)(?=[/ *}]|$)")


@st.composite
def exercises(draw):
    network = draw(networks(max_nodes=5))
    if draw(st.integers(0, 3)) == 0:
        names = list(network.nodes)
        network = dvtui.Network(network.links.values(), network.nodes.values(), subnets={"lan": names[:1]})
    books = st.sampled_from(list(TEXTBOOKS.values())).map(lambda book: dvtui.Settings(**book.settings))
    settings = draw(books | run_settings(protocols=["dv"], schedules=["sync"]) | run_settings())
    is_async = dvtui.Simulation(dvtui.Scenario(network, settings)).round is None
    destinations = list(network.subnets or network.nodes)
    exercise = dvtui.Exercise(
        node=draw(st.lists(st.sampled_from(list(network.nodes)), max_size=2, unique=True)),
        to=draw(st.lists(st.sampled_from(destinations), max_size=2, unique=True)),
        do=draw(st.just([]) | edit_sequences(network, max_size=2)),
        rounds=None if is_async else draw(st.none() | st.integers(1, 5)),
        tables=draw(st.sampled_from([None, None, "final"])),
        next_hops=draw(st.booleans()),
        vector_tables=draw(st.booleans()),
        distance_tables=draw(st.integers(0, 4)) == 0,
        details=draw(st.integers(0, 4)) == 0,
    )
    return dvtui.Scenario(network, settings, exercise=exercise)


def form(scenario, solution=True):
    return list(csv.reader(io.StringIO(dvtui.worksheet(scenario, format="csv", solution=solution))))


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def asked_costs(solution):
    """Yield where each cost of an asked table ends. It knows the sheet's layout, and none of its reader."""
    is_working = False
    columns = 0
    offset = 0
    for line in solution.splitlines(keepends=True):
        words = re.sub(r"\\(sub)*section\*|\\textbackslash\{\}|[#|&{}\\]", " ", line).split()
        if not words or re.match(r"  round|  [0-9.]+ s |- \*\*|\\textbf|\\end", line):
            columns = 0
        elif re.match(r"(Rounds?|At) [0-9]\S*( s)?(,|$)|(Converged t|Tables at)", " ".join(words)) and (
            not re.search(r"  |\||&", line)
        ):
            is_working = "edit" in words
        elif words[0] in ("From", "Round", "Time"):
            columns = 0 if is_working and words[0] == "From" else 99
            is_working &= words[0] == "From"
        elif words[1:2] == ["Cost"]:
            columns = 0 if is_working else 1
        elif columns and "edit" not in words:
            costs = [match for match in COST.finditer(line) if match.start() > 0]
            yield from (
                offset + match.end("cost") for match in costs[:columns] if columns > 1 or is_cost(match)
            )
        offset += len(line)


def is_cost(match):
    """Return whether the match is the second cell of its row."""
    return len(re.findall(r"  +| \| | & ", match.string[: match.start("cost")].strip("| ") + "  ")) == 1


@given(st.sampled_from(FORMATS), exercises(), st.randoms(use_true_random=False))
def test_the_solution_gets_every_point_the_blank_none_and_one_slip_loses_one(format, scenario, random):
    header, *rows = form(scenario)
    assume(rows)
    solution = dvtui.worksheet(scenario, format=format, solution=True)
    marks = dvtui.check(scenario, solution)
    assert (marks["passed"], marks["points"], marks["max_points"]) == (True, len(rows), len(rows))
    assert marks["wrong"] == []

    blank = dvtui.check(scenario, dvtui.worksheet(scenario, format=format))
    assert (blank["passed"], blank["points"], blank["max_points"]) == (False, 0, len(rows))

    if format == "csv":
        row = random.choice(rows)
        if row[4] and random.random() < 0.5:
            row[4] = random.choice(["", "nobody"])
        else:
            row[3] = random.choice(["", "0.77"])
        changed = as_csv([header, *rows])
    else:
        places = list(asked_costs(solution))
        assume(places)
        end = random.choice(places)
        changed = solution[:end] + ("7" if re.search(r"\.[0-9]+$", solution[:end]) else ".7") + solution[end:]
    marks = dvtui.check(scenario, changed)
    assert (marks["passed"], marks["points"], marks["max_points"]) == (False, len(rows) - 1, len(rows))


@given(exercises())
def test_a_form_that_a_spreadsheet_has_saved_is_marked_as_it_is(tmp_path_factory, scenario):
    header, *rows = form(scenario)
    assume(rows)
    rows = [[*row[:3], row[3].replace(".", ","), row[4], ""] for row in sorted(rows, key=lambda row: row[1])]
    text = as_csv([[*header, ""], *rows, [""] * 6], delimiter=";", quoting=csv.QUOTE_ALL)
    path = tmp_path_factory.mktemp("form") / "saved.csv"
    path.write_bytes(text.encode("utf-8-sig"))
    assert dvtui.check(scenario, path)["points"] == len(rows)


@given(exercises())
def test_a_saved_exercise_is_the_same_exercise(tmp_path_factory, scenario):
    path = tmp_path_factory.mktemp("saved") / "exercise.yaml"
    dvtui.save(scenario, path)
    assert dvtui.load(path) == scenario


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("keys", "points"),
    [
        ({"schedule": "sequential", "do": ["send B C", "send B C", "send C"]}, 4 * 3),
        ({"do": ["step", "reset", "step"]}, 4 * 3),
        ({"do": ["converge", "at 6 fail C D", "converge 5"], "infinity": 4}, None),
        ({"schedule": "async", "tables": "rounds"}, None),
        ({"do": ["given D A 1"], "rounds": 2}, 3 * 3),
    ],
)
def test_moments_that_are_not_plain_rounds_are_marked_too(format, keys, points):
    own = {key: keys[key] for key in keys.keys() & {"do", "tables", "rounds"}}
    settings = dvtui.Settings(**{key: keys[key] for key in keys.keys() - own.keys()})
    line = dvtui.Network([("A", "B"), ("B", "C"), ("C", "D")])
    scenario = dvtui.Scenario(line, settings, exercise=dvtui.Exercise(to="A", **own))
    marks = dvtui.check(scenario, dvtui.worksheet(scenario, format=format, solution=True))
    assert marks["points"] == marks["max_points"] == (points or len(form(scenario)) - 1)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("keys", [{}, {"to": "a|b"}, {"node": "a|b"}, {"node": "a|b", "vector_tables": True}])
def test_long_and_odd_names_come_back(format, keys):
    long = "Frankfurt am Main Internet Exchange, hall two, the rack that is nearest to the door"
    names = ["a|b", "=1+1", "_x_", "R_1", "50% & *more*", "東京", long, "1"]
    ring = dvtui.Network(zip(names, [*names[1:], names[0]], strict=True))
    scenario = dvtui.Scenario(ring, exercise=dvtui.Exercise(**keys))
    marks = dvtui.check(scenario, dvtui.worksheet(scenario, format=format, solution=True))
    assert (marks["missing"], marks["wrong"], marks["warnings"]) == (0, [], [])
