"""Points, and follow-through. The student is played by the plain model, which shares no code with dvtui."""

import json
from itertools import combinations

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import dvtui
from tests.cli.running import dvtui as command
from tests.cli.running import flowed
from tests.plain_model import PlainModel

# Two rounds to converge; then B and C count to infinity.
EXERCISE = "links: [[A, B], [B, C], [C, D]]\nexercise: {to: [A], do: [fail A B], rounds: 4}\n"
RIGHT = {
    0: "1/A inf inf",
    1: "1/A 2/B inf",
    2: "1/A 2/B 3/C",
    3: "3/C 2/B 3/C",
    4: "3/C 4/B 3/C",
    5: "5/C 4/B 5/C",
    6: "5/C 6/B 5/C",
}


def form(rounds):
    lines = ["round,node,destination,cost,next_hop"]
    for number, cells in rounds.items():
        for node, cell in zip("BCD", cells.split(), strict=False):
            cost, _, next_hop = cell.partition("/")
            lines.append(f"{number},{node},A,{cost},{next_hop}")
    return "\n".join(lines) + "\n"


@pytest.fixture
def check(tmp_path):
    def check(answers, *flags, exercise=EXERCISE):
        (tmp_path / "exercise.yaml").write_text(exercise)
        return command("check", tmp_path / "exercise.yaml", "-", *flags, input=answers)

    return check


@pytest.fixture
def marks(check):
    return lambda *args, **keys: json.loads(check(*args, "--format", "json", **keys).stdout)


def test_the_solution_is_the_textbooks_count_to_infinity(check):
    solution = command("worksheet", "-", "--format", "csv", "--solution", input=EXERCISE).stdout
    assert solution == form(RIGHT)
    result = check(solution)
    assert (result.exit_code, result.stdout) == (0, "21 of 21 points: 21 right, 0 wrong.\n")


@pytest.mark.parametrize(
    ("answers", "points"),
    [
        (form({0: RIGHT[0]}), 3),
        ("Round 0\nB A 1 A\nC A inf -\nD A inf -\n", 3),
        (form({key: cells for key, cells in RIGHT.items() if key != 4}), 18),
        (
            form(
                {key: " ".join(cell.split("/")[0] for cell in cells.split()) for key, cells in RIGHT.items()}
            ),
            3,
        ),
        (form({**RIGHT, 0: "1/A"}), 19),
        (form({**RIGHT, 6: "5/C six 5/C"}), 20),
        (form(RIGHT) + "0,A,A,9,A\n2,B,D,99,A\n", 21),
    ],
)
def test_what_is_missing_loses_its_point_and_what_is_not_asked_is_ignored(marks, answers, points):
    result = marks(answers)
    assert (result["points"], result["max_points"], result["passed"]) == (points, 21, points == 21)


def test_without_next_hops_only_the_costs_are_asked(marks):
    costs_only = EXERCISE.replace("rounds: 4", "rounds: 4, next_hops: false")
    assert "/" not in command("worksheet", "-", "--solution", input=costs_only).stdout.split("Rules")[1]
    assert marks(form({**RIGHT, 2: "1 2/D 3"}), exercise=costs_only)["points"] == 21


SPREAD = {**RIGHT, 1: "1/A 5/B inf", 2: "1/A 2/B 6/C", 3: "3/C 2/B 3/C"}


def test_one_slip_costs_one_point_and_is_explained(check, marks):
    result = marks(form(SPREAD))
    assert [(wrong["round"], wrong["node"], wrong["follows"]) for wrong in result["wrong"]] == [
        (1, "C", False),
        (2, "D", True),
    ]
    assert result["points"] == 20
    checked = check(form(SPREAD))
    assert checked.exit_code == 1
    assert "D(C,A) = min(B: 1+1, D: 1+∞) = 2" in checked.stdout
    assert "at round 1, C to A should be 2 via B, not 5 via B. 1 later entry follows" in flowed(
        checked.stdout
    )


def test_a_new_mistake_after_a_slip_costs_another(check, marks):
    answers = form({**SPREAD, 2: "1/A 2/B 7/C"})
    assert marks(answers)["points"] == 19
    assert "Your own tables of the round before give D(D,A) = min(C: 1+5) = 6" in flowed(
        check(answers).stdout
    )


def test_nothing_follows_from_tables_that_are_missing_or_were_not_asked(marks):
    without_round = {key: cells for key, cells in SPREAD.items() if key != 1}
    assert not any(wrong["follows"] for wrong in marks(form(without_round))["wrong"])
    only_d = marks(form(SPREAD), exercise=EXERCISE.replace("to:", "node: [D], to:"))
    assert (only_d["points"], only_d["max_points"]) == (6, 7)


def test_do_means_the_same_as_on_the_sheet(check):
    flags = ["--do", "link A B 5"]
    solution = command("worksheet", "-", "--solution", *flags, input=EXERCISE).stdout
    assert check(solution, *flags).exit_code == 0
    assert check(solution).exit_code == 1


def test_an_exercise_that_follows_an_empty_script_gains_no_run():
    exercise = dvtui.Exercise(script=True, do="step", to="A")
    scenario = dvtui.Scenario(dvtui.Network([("A", "B"), ("B", "C"), ("C", "D")]), exercise=exercise)
    assert dvtui.check(scenario, form({0: RIGHT[0], 1: RIGHT[1]}))["passed"]


def test_round_and_partial_mark_a_part(check, marks):
    assert marks("B A 3 C\nC A 4 B\nD A 3 C\n", "--round", "4")["points"] == 3
    assert check(form({0: RIGHT[0]}), "--partial").exit_code == 0
    assert "does not ask for round 9" in check(form(RIGHT), "--round", "9").stderr


def test_several_slips_are_traced_to_another_rule(marks):
    poisoned = {**RIGHT, 3: "inf 2/B 3/C", 4: "inf inf 3/C", 5: "inf inf inf", 6: "inf inf inf"}
    slips = marks(form(poisoned))
    assert {"round": None, "settings": {"horizon": "poison"}} in slips["fits"]


def test_a_file_without_an_exercise_has_no_points(check, marks):
    network = "links: [[A, B], [B, C], [C, D]]\n"
    solution = command("worksheet", "-", "--solution", input=network).stdout
    assert marks(solution, exercise=network).keys().isdisjoint({"points", "max_points"})
    assert check(solution, exercise=network).exit_code == 0
    assert check(solution, "--format", "csv", exercise=network).exit_code == 2


@st.composite
def small_networks(draw):
    nodes = "ABCDE"[: draw(st.integers(3, 5))]
    pairs = {(draw(st.sampled_from(nodes[:index])), nodes[index]) for index in range(1, len(nodes))}
    pairs |= draw(st.sets(st.sampled_from(list(combinations(nodes, 2))), max_size=2))
    return [(a, b, draw(st.integers(1, 5))) for a, b in sorted(pairs)]


@given(
    small_networks(),
    st.fixed_dictionaries(
        {
            "horizon": st.sampled_from(["none", "split", "poison"]),
            "ties": st.sampled_from(["lowest", "keep"]),
            "on_change": st.sampled_from(["wait", "drop"]),
        }
    ),
    st.sampled_from(["fail", "cost"]),
    st.randoms(use_true_random=False),
)
def test_a_student_who_slips_once_and_then_follows_the_rules_loses_one_point(links, rules, edit, random):
    a, b, _ = random.choice(links)
    script = ["step 4", f"fail {a} {b}" if edit == "fail" else f"link {a} {b} 9"]
    text = ", ".join(f"{a} {b} {cost}" for a, b, cost in links)
    right = PlainModel(text, infinity=30, **rules)
    first_rounds = next((number for number in range(4) if not right.step()), 4)
    student = PlainModel(text, infinity=30, **rules)
    slip_round = random.randrange(first_rounds + 4)
    node, destination = random.sample(student.nodes, 2)
    rows = ["round,node,destination,cost,next_hop"]
    for number in range(first_rounds + 5):
        if number == first_rounds + 1:
            student.fail(a, b) if edit == "fail" else student.set_cost(a, b, 9)
        if number:
            student.step()
        if number == slip_round:
            assume(student.costs[node])
            cost, _ = student.tables[node].get(destination, (12, None))
            wrong_cost = random.choice([other for other in (1, 2, cost + 1, cost + 4) if other != cost])
            assume(wrong_cost < 30)
            student.tables[node][destination] = (wrong_cost, random.choice(sorted(student.costs[node])))
        for each, table in student.tables.items():
            for name in student.nodes:
                cost, next_hop = table.get(name, ("inf", ""))
                rows.append(f"{number},{each},{name},{cost},{next_hop}")

    exercise = dvtui.Exercise(do=script, rounds=4)
    scenario = dvtui.Scenario(dvtui.Network(links), dvtui.Settings(infinity=30, **rules), exercise=exercise)
    marks = dvtui.check(scenario, "\n".join(rows))
    slips = [
        (each["round"], each["node"], each["destination"]) for each in marks["wrong"] if not each["follows"]
    ]
    assert slips == [(slip_round, node, destination)]
    assert marks["points"] == marks["max_points"] - 1


def test_a_router_that_keeps_only_its_best_route_follows_its_own_rule(marks):
    """C takes the cheap 2 via D. It then believes 8 from D, its next hop, though B has just offered 6."""
    exercise = (
        "settings: {memory: best}\nlinks: [[A, B, 5], [B, C], [C, D]]\nexercise: {to: [A], rounds: 3}\n"
    )
    rounds = {0: "5/A inf inf", 1: "5/A 6/B 1/C", 2: "5/A 2/D 7/C", 3: "3/C 8/D 3/C"}
    result = marks(form(rounds), exercise=exercise)
    assert [wrong["follows"] for wrong in result["wrong"]] == [False, True, True, True, True]
