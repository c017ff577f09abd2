import csv
import json

import pytest
from click.testing import CliRunner

from dvtui.cli import main
from tests.analysis.user_routers import CRASHES_ON_A_LOST_LINK, TEXTBOOK_ROUTER

FAILURE = ["line", "--no-script", "--do", "fail A B"]


def compare(*arguments, **options):
    return CliRunner(**options).invoke(main, ["compare", *arguments])


def test_the_default_variants():
    lines = compare(*FAILURE).stdout.splitlines()
    top, bottom, *rows = lines[lines.index("After fail A B") + 1 :][:8]
    assert top.split() == ["rounds", "messages", "entries", "rounds", "rounds", "final"]
    assert bottom.split() == ["taken", "sent", "sent", "looping", "dropping", "tables"]
    names = ["plain", "split horizon", "poison reverse", "path vector", "Babel", "link state"]
    assert [row[:14].strip() for row in rows] == names
    assert [row[14:].split()[0] for row in rows[:3]] == ["15", "4", "4"]


def test_bars_on_a_terminal_without_blocks():
    assert "  ####" in compare(*FAILURE, charset="latin-1").stdout


def test_each_do_is_a_stage_after_those_of_the_script():
    arguments = ("bad-news", "--do", "fail x", "--do", "restore x", "--vary", "ties=keep", "--format", "json")
    stages = json.loads(compare(*arguments).stdout)["stages"]
    assert [stage["edits"] for stage in (*stages[:2], *stages[-2:])] == [
        [],
        ["link x y 60"],
        ["fail x"],
        ["restore x"],
    ]
    assert stages[1]["variants"] == [
        {
            "name": "ties=keep",
            "settings": {"ties": "keep"},
            "stopped": "converged",
            "unit": "rounds",
            "duration": 47,
            "messages": 47 * 6,
            "entries": 47 * 6 * 3,
            "counted_to_infinity": False,
            "loops": 45,
            "black_holes": 0,
            "right": True,
            "refusal": None,
        }
    ]


def test_csv_has_every_combination():
    text = compare(
        *FAILURE, "--vary", "horizon=none,split", "--vary", "infinity=16,30", "--format", "csv"
    ).stdout
    rows = [row for row in csv.DictReader(text.splitlines()) if row["stage"] == "fail A B"]
    assert [row["duration"] for row in rows] == ["15", "29", "4", "4"]
    assert (rows[1]["variant"], rows[1]["right"]) == ("horizon=none infinity=30", "true")


@pytest.mark.parametrize("format", ["markdown", "Markdown"])
def test_markdown(format):
    words = compare(*FAILURE, "--format", format).stdout.split()
    assert "| split horizon | 4 | 24 |" in " ".join(words)


def test_changes_are_not_silently_left_out(tmp_path):
    (changes := tmp_path / "changes.txt").write_text("A B 5\n")
    result = compare("line", "--no-script", "--changes", str(changes))
    assert (result.exit_code, result.stdout) == (2, "")
    assert "--changes adds to the script, which --no-script leaves out" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--do", "fail A Z"], "--do: there is no node named 'Z'"),
        (["--do", "at 99 fail Z"], "--do: there is no node named 'Z'"),
        (["--do", "brake A"], "--do: there is no action"),
        (["--vary", "horizon=poisson"], "--vary: horizon cannot be 'poisson'. Did you mean 'poison'?"),
        (["--horizon", "split", "--vary", "horizon=none,split"], "horizon is both given and varied"),
    ],
)
def test_bad_input(arguments, said):
    result = compare("line", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert said in result.stderr


@pytest.mark.parametrize(
    ("flags", "names"),
    [
        (["--protocol", "rip"], ["RIP, plain", "RIP, split horizon", "RIP, poison reverse"]),
        (["--protocol", "dv", "--horizon", "none"], ["plain"]),
        (["--protocol", "babel", "--horizon", "split"], ["Babel"]),
    ],
)
def test_a_flag_narrows_the_default_variants(flags, names):
    report = json.loads(compare(*FAILURE, *flags, "--format", "json").stdout)
    assert [variant["name"] for variant in report["stages"][1]["variants"]] == names


def tables_of(text):
    """Return the variants under each title."""
    blocks = [block.splitlines() for block in text.split("\n\n")[:-1]]
    return {lines[0]: [line.split()[0] for line in lines[3:]] for lines in blocks}


def test_rounds_and_seconds_never_share_a_table():
    assert tables_of(compare(*FAILURE, "--vary", "protocol=dv,rip,babel").stdout) == {
        "From the start, in rounds": ["protocol=dv", "protocol=babel"],
        "From the start, in seconds": ["protocol=rip"],
        "After fail A B, in rounds": ["protocol=dv", "protocol=babel"],
        "After fail A B, in seconds": ["protocol=rip"],
    }


def test_variants_that_ignore_silent_are_set_apart_in_every_format():
    arguments = ["line", "--no-script", "--do", "fail A B silent", "--schedule", "async"]
    arguments += ["--vary", "protocol=rip,babel"]
    text = compare(*arguments).stdout
    assert tables_of(text) == {
        "From the start": ["protocol=rip", "protocol=babel"],
        "After fail A B silent": ["protocol=rip"],
        "After fail A B silent, with 'silent' ignored": ["protocol=babel"],
    }
    assert "'silent' was ignored: Babel has no time-out" in text
    assert "with 'silent' ignored" in compare(*arguments, "--format", "markdown").stdout
    rip, babel = json.loads(compare(*arguments, "--format", "json").stdout)["stages"][1]["variants"]
    assert (rip.get("ignored_silent"), babel.get("ignored_silent")) == (None, True)
    rows = csv.DictReader(compare(*arguments, "--format", "csv").stdout.splitlines())
    assert [row["ignored_silent"] for row in rows] == ["", "", "", "true"]


def test_a_horizon_leaves_one_variant_of_distance_vector_and_the_other_protocols():
    report = json.loads(compare(*FAILURE, "--horizon", "SPLIT", "--format", "json").stdout)
    names = [variant["name"] for variant in report["stages"][1]["variants"]]
    assert names[:4] == ["split horizon", "path vector", "Babel", "link state"]


def test_a_users_router_is_one_more_variant(tmp_path):
    path = tmp_path / "router.py"
    path.write_text(TEXTBOOK_ROUTER)
    result = compare(*FAILURE, "--protocol", "dv", "--router", str(path), "--format", "json")
    variants = json.loads(result.stdout)["stages"][1]["variants"]
    assert [variant["name"] for variant in variants] == [
        "plain",
        "split horizon",
        "poison reverse",
        "Textbook",
    ]
    assert variants[-1]["right"]
    assert variants[-1]["counted_to_infinity"]


def test_a_mistake_in_a_users_router_is_an_error_and_not_a_row(tmp_path):
    path = tmp_path / "router.py"
    path.write_text(CRASHES_ON_A_LOST_LINK)
    result = compare("line", "--no-script", "--do", "fail D E", "--router", str(path))
    assert (result.exit_code, result.stdout) == (2, "")
    assert "ZeroDivisionError" in result.stderr
