import csv
import json

import pytest
from click.testing import CliRunner

from dvtui.cli import main
from tests.analysis.user_routers import TEXTBOOK_ROUTER


def sweep(*arguments, **options):
    return CliRunner().invoke(main, ["sweep", *arguments], **options)


def test_text_ranks_the_middle_of_a_line_first():
    result = sweep("line")
    top, bottom, *rows = [line.split() for line in result.stdout.splitlines()]
    assert " ".join(top) == "failed node pairs routes rounds rounds messages"
    assert " ".join(bottom) == "# link cut off changed taken looping sent remarks"
    assert [row[1:3] for row in rows] == [["B–C", "6"], ["C–D", "6"], ["A–B", "4"], ["D–E", "4"]]
    assert (rows[2][4], result.stderr, result.exit_code) == ("15", "", 0)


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
    first_row = sweep("five-nodes", "--format", "markdown").stdout.splitlines()[2]
    assert " ".join(first_row.split()).startswith(r"| 1 | 4–5 | 4 | 8 | \>91 |")


def test_nothing_to_fail():
    assert "no live link to fail" in sweep("-", input="nodes: [A]").stderr


def test_chosen_destinations_rank_by_the_routes_that_are_lost():
    """On the line A to E, the failure nearest to A takes its route from the most nodes."""
    rows = list(csv.DictReader(sweep("line", "--destinations", "A", "--format", "csv").stdout.splitlines()))
    assert [row["action"] for row in rows] == ["fail A B", "fail B C", "fail C D", "fail D E"]
    assert [row["routes_lost"] for row in rows] == ["4", "3", "2", "1"]
    assert "routes lost" in sweep("line", "--destinations", "A", "--format", "markdown").stdout
    assert "routes_lost" not in sweep("line", "--format", "csv").stdout


def test_a_users_router(tmp_path):
    """It sends only when its table changes, so a failure takes fewer messages than with dv."""
    path = tmp_path / "router.py"
    path.write_text(TEXTBOOK_ROUTER)
    own, built_in = (
        {
            row["action"]: row
            for row in json.loads(sweep("line", *flags, "--format", "json").stdout)["failures"]
        }
        for flags in (["--router", str(path)], [])
    )
    assert own["fail A B"]["counted_to_infinity"]
    assert 0 < own["fail A B"]["messages"] < built_in["fail A B"]["messages"]


@pytest.mark.parametrize(("jobs", "expected_workers"), [("1", []), ("3", [3])])
def test_jobs_is_the_most_processes_to_use(monkeypatch, jobs, expected_workers):
    workers_asked = []

    def run_here(prepare, tasks, workers, on_progress):
        workers_asked.append(workers)
        return map(prepare(), tasks)

    monkeypatch.setattr("dvtui.analysis.sweep._SECONDS_ALONE", 0)
    monkeypatch.setattr("dvtui.analysis.sweep._SECONDS_WORTH_WORKERS", 0)
    monkeypatch.setattr("dvtui.analysis.sweep.run_in_workers", run_here)
    failures = json.loads(sweep("five-nodes", "--jobs", jobs, "--format", "json").stdout)["failures"]
    assert (len(failures), workers_asked) == (6, expected_workers)


@pytest.mark.parametrize("key", ["routes_changed", "routes", "Routes-changed"])
def test_sort_puts_the_link_that_most_routes_use_first(key):
    # The paths form the line B A D C. Its middle link carries 2 × 2 pairs, and each outer one 1 × 3.
    ring = "A B 1\nB C 9\nC D 1\nD A 1\n"
    result = sweep("-", "--sort", key, "--format", "json", input=ring)
    changed = {row["action"]: row["routes_changed"] for row in json.loads(result.stdout)["failures"]}
    assert list(changed.values()) == [8, 6, 6, 0]
    assert (changed["fail A D"], changed["fail B C"]) == (8, 0)


def test_an_unknown_sort_key_is_refused():
    result = sweep("line", "--sort", "damage")
    assert (result.exit_code, "routes_changed" in result.stderr) == (2, True)
