"""On the line A to E, after `fail A B`, the costs to A are those of Tanenbaum's Computer Networks."""

import re

import pytest

from dvtui.formats.bundled import bundled
from tests.cli.running import LINE, doing, dvtui, flowed

LESSON = "links: [[A, B], [B, C], [C, D]]\nscript: [note Watch., step, fail C D, expect A B 1, step]\n"


def sheet(network, *flags):
    result = dvtui("worksheet", "-", *flags, input=network)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def rounds_of(text):
    return [int(number) for number in re.findall(r"Round (\d+)(?![:\d])", text)]


@pytest.mark.parametrize("format", ["text", "markdown", "latex"])
def test_a_sheet_has_the_rounds_of_its_solution_and_none_of_its_answers(format):
    blank = sheet(LINE, "--format", format)
    solution = sheet(LINE, "--format", format, "--solution")
    assert rounds_of(blank) == rounds_of(solution) == [0, 1, 2, 3]
    assert "Name: " in blank
    assert "A (1), C (1)" in blank
    for answer in ("4/B", "1/A", "converged"):
        assert answer in solution
        assert answer not in blank


def test_the_files_script_is_left_out_unless_it_is_asked_for():
    assert "failed" not in sheet(LESSON)
    followed = sheet(LESSON, "--script", "--solution")
    assert rounds_of(followed) == [0, 1, 2]
    assert "link C–D failed" in followed
    assert "Watch" not in followed


def test_an_edit_follows_convergence_and_is_followed_by_the_rounds_asked_for():
    solution = sheet(LINE, "--solution", "--to", "A", "--rounds", "2", *doing("fail A B"))
    rows = [line.split() for line in solution.splitlines() if re.match(r"\d", line)]
    assert rows[3:] == [
        ["3", "0", "1/A", "2/B", "3/C", "4/D*"],
        ["4", "0", "3/C*", "2/B", "3/C", "4/D"],
        ["5", "0", "3/C", "4/B*", "3/C", "4/D"],
    ]


def test_a_long_count_to_infinity_is_cut_short():
    assert rounds_of(sheet(LINE, "--infinity", "1000", *doing("fail A B")))[-1] == 3 + 20


def test_a_closing_question_is_about_the_converged_tables():
    assert "which way does a packet go from A to E?" in sheet(LINE, *doing("trace A E"))
    assert "A → B → C → D → E" in sheet(LINE, "--solution", *doing("trace A E"))


@pytest.mark.parametrize(
    ("flags", "rule"),
    [
        (["--horizon", "poison"], "Poison reverse"),
        (["--schedule", "sequential"], "take turns"),
        (["--memory", "best"], "keeps only its own table"),
        (["--start", "self"], "knows only itself (at cost 0)."),
        (["--ties", "keep"], "keeps the one that it has"),
        (["--infinity", "9"], "A cost of 9 or more"),
        (["--destinations", "A,C"], "only destinations are A and C"),
        (["--on-change", "drop", *doing("fail A B")], "drop the routes across it at once"),
    ],
)
def test_each_setting_that_changes_the_answers_is_a_rule(flags, rule):
    assert rule in flowed(sheet(LINE, *flags))
    assert rule not in flowed(sheet(LINE))


@pytest.mark.parametrize("name", bundled())
def test_every_bundled_topology_gives_a_short_sheet_within_80_columns(name):
    result = dvtui("worksheet", name)
    lines = result.stdout.splitlines()
    assert result.exit_code == 0
    assert len(lines) < 350
    assert max(map(len, lines)) < 80


def test_a_sheet_that_nobody_could_fill_in_is_refused():
    result = dvtui("worksheet", "-", input="".join(f"r{number} hub 1\n" for number in range(40)))
    assert result.exit_code == 2
    assert "1,681 entries" in result.stderr


def test_each_send_has_a_row_whether_or_not_it_changes_a_table():
    flags = ["--solution", "--schedule", "sequential", "--to", "A", *doing("send B C", "send E")]
    rows = [flowed(line) for line in sheet(LINE, *flags).splitlines()]
    assert rows[-2:] == ["0, B → C 0 1/A 2/B* ∞ ∞", "0, E → neighbours 0 1/A 2/B ∞ ∞"]


def test_a_blank_has_room_for_a_long_answer():
    assert "_" * len("1/Indianapolis") in sheet("A Indianapolis 1\n").partition("Round 0")[2]


def test_a_saved_exercise_prints_the_same_sheet_and_a_flag_overrides_its_key(tmp_path):
    path = tmp_path / "exercise.yaml"
    printed = sheet(LESSON, "--script", "--to", "A", "--textbook", "kurose", "--save", path)
    assert dvtui("worksheet", path).stdout == printed
    assert "expect" not in path.read_text()
    assert "Routes to D" in dvtui("worksheet", path, "--to", "D").stdout


def test_saving_over_the_network_changes_only_its_exercise(tmp_path):
    path = tmp_path / "net.yaml"
    path.write_text(f"# Week 3\n{LESSON}")
    dvtui("worksheet", path, "--to", "A", "--rounds", "2", "--save", path)
    dvtui("worksheet", path, "--rounds", "3", "--no-next-hops", "--save", path)
    assert path.read_text() == f"# Week 3\n{LESSON}exercise:\n  to: [A]\n  rounds: 3\n  next_hops: false\n"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("exercise", "cause"),
    [
        ("\n  round: 4", "line 3: 'exercise' has no key 'round'. Did you mean 'rounds'?"),
        ("\n  rounds: 0", "line 3: 'rounds' is 0"),
        ("\n  tables: all", "line 3: 'tables' is 'all'"),
        ("\n  do:\n    - converge\n    - fail A Z", "line 5: there is no node named 'Z'"),
        (" {to: Z}", "line 2: there is no node named 'Z'"),
    ],
)
def test_a_mistake_in_an_exercise_names_its_line(tmp_path, exercise, cause):
    (tmp_path / "net.yaml").write_text(f"links: [[A, B]]\nexercise:{exercise}\n")
    result = dvtui("worksheet", tmp_path / "net.yaml", "--save", tmp_path / "new.yaml")
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"net.yaml, {cause}" in result.stderr
    assert not (tmp_path / "new.yaml").exists()
