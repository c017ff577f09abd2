import csv
import json

from click.testing import CliRunner

from dvtui.cli import main


def sweep(*arguments, **options):
    return CliRunner().invoke(main, ["sweep", *arguments], **options)


def test_text_ranks_the_middle_of_a_line_first():
    result = sweep("line")
    rows = [line.split() for line in result.stdout.splitlines()[1:]]
    assert [row[1:3] for row in rows] == [["B–C", "6"], ["C–D", "6"], ["A–B", "4"], ["D–E", "4"]]
    assert (rows[2][3], result.stderr, result.exit_code) == ("15", "", 0)


def test_json_of_nodes():
    failures = json.loads(sweep("line", "--nodes", "--horizon", "split", "--format", "json").stdout)[
        "failures"
    ]
    assert [failure["pairs_cut_off"] for failure in failures] == [4, 3, 3, 0, 0]
    assert (failures[0]["action"], failures[0]["counted_to_infinity"]) == ("fail C", False)


def test_a_limit_is_in_the_rows_and_in_a_warning():
    result = sweep("line", "--limit", "5", "--format", "csv")
    assert {(row["stopped"], row["duration"]) for row in csv.DictReader(result.stdout.splitlines())} == {
        ("limit", "5")
    }
    assert "4 runs stopped at the limit" in result.stderr


def test_markdown():
    assert (
        sweep("five-nodes", "--format", "markdown")
        .stdout.splitlines()[2]
        .startswith("| 1 | 4–5 | 4 | \\>91 |")
    )


def test_nothing_to_fail():
    assert "no live link to fail" in sweep("-", input="nodes: [A]").stderr
