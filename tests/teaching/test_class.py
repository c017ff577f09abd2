"""A class in three commands. How hard a variant is, is judged by the plain model."""

import csv
import io
import itertools
import json
from pathlib import Path

import pytest

import dvtui
from tests.cli.running import dvtui as command
from tests.plain_model import PlainModel

NETWORK = "A B 2\nB C 3\nC D 1\nB D 7\nD E 2\n"
STUDENTS = ["ann", "ann-lee", "s1", "s10", "=1+1", "Zoë Ko"]


@pytest.fixture(autouse=True)
def exercise(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = ["--to", "A", "--do", "fail A B", "--rounds", 4, "--infinity", 99, "--save", "exercise.yaml"]
    assert command("worksheet", "-", *flags, input=NETWORK).exit_code == 0


def assign(roster, *flags, folder="class"):
    Path("roster.csv").write_text(roster, encoding="utf-8")
    return command("assign", "exercise.yaml", "roster.csv", folder, *flags)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def plain_run(scenario):
    """Return the rounds to converge, the routes to A in each round, and whether an offer for A ever tied."""
    model = PlainModel(
        ", ".join(f"{x.a} {x.b} {x.cost}" for x in scenario.network.links.values()), infinity=99
    )
    history = []
    has_tie = False

    def note():
        nonlocal has_tie
        history.append([model.tables[node].get("A") for node in "BCDE"])
        for node in "BCDE":
            offers = sorted(
                model.costs[node][n] + v["A"] for n, v in model.received[node].items() if "A" in v
            )
            has_tie |= len(offers) > 1 and offers[0] == offers[1]

    note()
    while model.step():
        note()
    rounds = len(history) - 1
    model.fail("A", "B")
    for _ in range(4):
        model.step()
        note()
    return rounds, history, has_tie


def changes_in(history):
    return sum(
        old != new
        for before, after in itertools.pairwise(history)
        for old, new in zip(before, after, strict=False)
    )


def test_variants_differ_and_are_equally_hard():
    original = dvtui.load("exercise.yaml")
    rounds, history, has_tie = plain_run(original)
    assert not has_tie
    variants = dvtui.assign(original, [f"s{number}" for number in range(25)], "class", format="csv")
    solutions = [history]
    for student, variant in variants.items():
        assert dvtui.load(f"class/{student}.yaml") == variant
        assert variant.network.links.keys() == original.network.links.keys()
        assert (variant.settings, variant.exercise) == (original.settings, original.exercise)
        its_rounds, its_history, its_tie = plain_run(variant)
        assert (its_rounds, its_tie) == (rounds, False)
        assert abs(changes_in(its_history) - changes_in(history)) <= changes_in(history) / 5
        assert all(its_history[-1])  # It is still counting.
        assert its_history not in solutions
        solutions.append(its_history)


def test_a_variant_depends_on_the_seed_and_the_id_and_not_on_later_students():
    assign("s1\ns2\n")
    before = contents("class")
    assert sorted(before) == ["s1.txt", "s1.yaml", "s2.txt", "s2.yaml"]
    assert before["s1.txt"].decode() == command("worksheet", "class/s1.yaml").stdout
    assert assign("Student ID;Group\ns1;x\ns2;y\ns3;z\n").exit_code == 0
    assert before.items() < contents("class").items()

    refused = assign("s1\ns2\n", "--seed", 1)
    assert (refused.exit_code, "--force" in refused.stderr) == (2, True)
    assert before.items() < contents("class").items()
    assign("s1\ns2\n", "--seed", 1, "--force", "--format", "csv")
    assert contents("class")["s1.yaml"] != before["s1.yaml"]
    assert contents("class")["s1.txt"].decode() == command("worksheet", "class/s1.yaml").stdout


@pytest.mark.parametrize(
    ("roster", "folder", "format"),
    [(None, "class", "text"), ([["s1"]], "class", "text"), (["s1"], "class", []), (["s1"], ".", "text")],
)
def test_the_library_refuses_wrong_arguments(roster, folder, format):
    with pytest.raises(dvtui.DvtuiError):
        dvtui.assign(dvtui.load("exercise.yaml"), roster, folder, format=format)
    assert list(Path().iterdir()) == [Path("exercise.yaml")]


def test_a_save_says_when_the_exercise_has_lost_a_node():
    assert (
        "The exercise names A"
        in command("run", "exercise.yaml", "--do", "rename A Z", "--save", "z.yaml").stderr
    )


def test_workers_find_the_same_variants(monkeypatch):
    roster = "".join(f"s{number}\n" for number in range(8))
    assign(roster, folder="alone")
    monkeypatch.setattr("dvtui.teaching.variants._SECONDS_WORTH_WORKERS", 0)
    monkeypatch.setattr("dvtui.teaching.variants.core_count", lambda: 2)
    assign(roster, folder="shared")
    assert contents("alone") == contents("shared")


@pytest.mark.parametrize(
    ("roster", "cause"),
    [
        ("s1\n../escape\n", "line 2: the id '../escape' cannot be the name of a file"),
        ("/tmp/escape\n", "cannot be the name"),
        ("a\\b\n", "cannot be the name"),
        ("..\n", "cannot be the name"),
        ("s1\nS1\n", "line 2: the id 'S1' is there twice"),
        ("s1,x\n,y\n", "line 2: a student has no id"),
        ("id\n", "has no student"),
    ],
)
def test_a_bad_roster_writes_nothing(roster, cause):
    result = assign(roster)
    assert (result.exit_code, cause in result.stderr) == (2, True)
    assert sorted(path.name for path in Path().iterdir()) == ["exercise.yaml", "roster.csv"]


@pytest.mark.parametrize(
    "roster",
    [
        "s1\r\n\r\ns2",
        "sep=;\nNetID;Name\ns1;Ko, Z\ns2;x\n",
        'Week 3,\nid,name\n"s1","a;b"\ns2,\n',
        "s1\tx\ns2\ty\n",
    ],
)
def test_a_roster_is_the_first_column_below_any_heading(roster):
    assign(roster, "--format", "csv")
    assert sorted(contents("class")) == ["s1.csv", "s1.yaml", "s2.csv", "s2.yaml"]


def test_a_link_in_the_folder_is_not_followed():
    Path("class").mkdir()
    Path("class/s1.txt").symlink_to("../elsewhere")
    assert assign("s1\n", "--force").exit_code == 2
    assert not Path("elsewhere").exists()


def test_too_few_variants_write_nothing():
    Path("exercise.yaml").write_text("settings: {infinity: 4}\nlinks: [[A, B]]\nexercise: {}\n")
    result = assign("s1\ns2\ns3\n")  # The link may cost 2 or 3.
    assert (result.exit_code, "found only 2 variants" in result.stderr) == (2, True)
    assert not Path("class").exists()


def hand_in(student, path, format="text", change=lambda text: text):
    solution = dvtui.worksheet(dvtui.load(f"class/{student}.yaml"), format=format, solution=True)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(change(solution), encoding="utf-8")


def gradebook(*submissions):
    result = command("check", "class", *submissions, "--format", "csv")
    header, *rows = csv.reader(io.StringIO(result.stdout))
    assert header == ["student", "points", "max_points", "remarks"]
    return {student: (int(most) - int(points), remarks) for student, points, most, remarks in rows}, result


def test_each_student_gets_a_row_from_their_own_submission():
    assign("\n".join(STUDENTS))
    hand_in("ann", "s1/hw/Ann_1234_assignsubmission_file_/sheet.txt")
    hand_in("ann-lee", "s1/hw/homework-1-ann-lee/answers.md", "markdown")
    Path("s1/hw/homework-1-ann-lee/README.md").write_text("Hand in your tables here.\n")
    Path("s1/hw/homework-1-ann-lee/work.yaml").write_bytes(Path("class/ann-lee.yaml").read_bytes())
    hand_in("s1", "s1/hw/homework-1-ann-lee/.git/other.txt")
    hand_in("s10", "s1/hw/s10_LATE_77_form.csv", "csv", lambda text: text.rstrip().rpartition("\n")[0])
    hand_in("=1+1", "s1/hw/=1+1.txt")
    hand_in("=1+1", "s1/hw/=1+1 (2).txt")
    Path("s1/hw/zoe\u0308 ko.pdf").write_bytes(b"%PDF\x00\x01")
    hand_in("s1", "s1/hw/s100.txt")
    rows, result = gradebook("s1/hw")
    all_points = rows["s1"][0]
    assert rows == {
        "'=1+1": (all_points, "Not marked, as there are several submissions: =1+1 (2).txt and =1+1.txt."),
        "ann": (0, ""),
        "ann-lee": (0, "Marked answers.md; found no answers in README.md and work.yaml."),
        "s1": (all_points, "No submission."),
        "s10": (1, "1 entry is missing."),
        "Zoë Ko": (all_points, rows["Zoë Ko"][1]),
    }
    assert "binary" in rows["Zoë Ko"][1]
    assert (result.exit_code, "s100.txt" in result.stderr) == (1, True)
    as_json = json.loads(command("check", "class", "s1/hw", "--format", "json").stdout)
    assert dvtui.check("class", "s1/hw") == as_json


def test_a_path_that_names_two_students_is_nobodys():
    assign("s1\ns2\n")
    hand_in("s1", "in/s1-and-s2.txt")
    rows, _ = gradebook("in")
    assert all(lost > 0 and "several students" in remarks for lost, remarks in rows.values())


def test_a_single_submission_may_be_named_by_its_folder():
    assign("s1\n")
    hand_in("s1", "in/s1/answers.txt")
    rows, result = gradebook("in/s1/answers.txt")
    assert (rows, result.exit_code) == ({"s1": (0, "")}, 0)


@pytest.mark.parametrize("rounds", [2, 3])
def test_an_exams_network_has_its_rounds_and_no_ties(rounds):
    Path("exam.yaml").write_text(command("generate", "random", 6, "--rounds", rounds, "--no-ties").stdout)
    links = dvtui.load("exam.yaml").network.links.values()
    model = PlainModel(", ".join(f"{link.a} {link.b} {link.cost}" for link in links), infinity=999)
    for number in range(rounds + 1):
        assert model.step() == (number < rounds)
        for node, table in model.tables.items():
            for destination, (cost, _) in table.items():
                heard = model.received[node].items()
                offers = [model.costs[node][other] + vector.get(destination, 999) for other, vector in heard]
                assert offers.count(cost) == (destination != node)


def test_an_exam_that_cannot_be_is_refused():
    result = command("generate", "ring", 4, "--costs", 1, "--no-ties")
    assert (result.exit_code, result.stdout) == (2, "")
