"""`dvtui check`: marks students' tables."""

import functools
import json
import sys
from collections.abc import Sequence
from typing import Any

import click

from dvtui.cli.inputs import (
    NetworkFlags,
    SectionedCommand,
    format_option,
    load_and_describe,
    network_flags,
    script_flags,
    typed_script,
    with_typed_script,
)
from dvtui.cli.progress import Progress, StatusReporter
from dvtui.cli.streams import (
    BAD_INPUT,
    FAILED,
    as_shown,
    lossless_stdout,
    print_note,
    print_warning,
    text_width,
)
from dvtui.formats.files import all_files
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.scenario import Scenario, with_exercise
from dvtui.model.width import align_left, max_width
from dvtui.model.words import join_words, plural, printable
from dvtui.reports.figures import csv_text
from dvtui.reports.marks import ClassList, write_marks_text
from dvtui.reports.pages.text import TextPage
from dvtui.teaching.checking import Checker, CheckOptions, ExerciseChecker, checker_for, parse_round
from dvtui.teaching.gradebook import Row, exercise_files, mark_class, mark_student


@click.command("check", cls=SectionedCommand)
@click.option(
    "--round",
    metavar="N|final",
    help="Check against the tables after round N; or, of several rounds in ANSWERS, mark only the last.",
)
@click.option("--partial", is_flag=True, help="Let entries be missing.")
@click.option(
    "--pattern",
    "patterns",
    multiple=True,
    metavar="TEXT",
    help="How a line of ANSWERS is written, with {node}, {destination}, {cost} and {next_hop} in place of "
    "its values. Repeatable.",
)
@format_option("json", "csv")
@click.argument("network", type=click.Path(readable=False, allow_dash=True))
@network_flags
@click.argument("answers", nargs=-1, required=True, type=click.Path(readable=False, allow_dash=True))
@script_flags
def command(
    network: str,
    flags: NetworkFlags,
    do: tuple[str, ...],
    no_script: bool,
    answers: tuple[str, ...],
    round: str | None,
    partial: bool,
    patterns: tuple[str, ...],
    format: str,
) -> None:
    """Mark the routing tables in ANSWERS, as a person or a program wrote them, and explain each mistake.

    If NETWORK has an exercise, each entry that its sheet asks is worth a point, and --do is as for
    'dvtui worksheet'. If it is a folder from 'dvtui assign', each student is marked against their own.
    Otherwise the tables are those that 'dvtui run NETWORK' ends with.

    Several files get one line each. The exit status is 0 if all pass, 1 if not, and 2 for bad input.

    \b
      dvtui check exercise.yaml sheet.txt
      dvtui check class submissions --format csv > marks.csv
      dvtui check net.yaml mine.csv --round 2 --partial
      dvtui check net.yaml class/*.out
      dvtui check net.yaml out.txt --pattern "{destination} is {cost} away"
    """
    if [network, *answers].count("-") > 1:
        raise DvtuiError("only one of NETWORK and ANSWERS can be standard input", "Put the others in files.")
    with error_location("--round"):
        chosen_round = parse_round(round)
    with error_location("--pattern"):
        options = CheckOptions(chosen_round, partial, patterns)
    if exercises := exercise_files(network):
        if do:
            raise DvtuiError("--do would change the exercises that were handed out", "Leave it out.")
        flags.refuse_reading_flags()
        with Progress() as progress:
            on_count = functools.partial(progress.show, "marking")
            rows, unowned = mark_class(exercises, answers, options, flags.apply_settings, on_count)
        if unowned:
            print_warning(f"No student's id is in the path of {printable(join_words(unowned))}.")
        sys.exit(_print_gradebook(rows, format))

    scenario = _scenario_to_mark(load_and_describe(network, flags), do, no_script)
    if format == "csv" and not scenario.exercise:
        raise DvtuiError("only an exercise has points", "Make one with: dvtui worksheet NETWORK --save FILE")
    with Progress() as progress:
        checker = checker_for(scenario, options, StatusReporter(progress))
    for warning in checker.script_warnings:
        print_warning(warning)
    paths = list(answers)
    if isinstance(checker, ExerciseChecker):
        if not (paths := all_files(answers)):
            raise DvtuiError("there is no file in it", "Check the path.", answers[0])
        if format == "csv":
            sys.exit(_print_gradebook(_mark_files(checker, paths), format))
    if len(paths) == 1 and paths == list(answers):
        sys.exit(_check_one(checker, paths[0], format))
    sys.exit(_check_many(checker, paths, format))


def _scenario_to_mark(scenario: Scenario, do: Sequence[str], no_script: bool) -> Scenario:
    if scenario.exercise is None:
        return with_typed_script(scenario, do, no_script)
    return with_exercise(scenario, typed_script(do) or None, script=False if no_script else None)


def _mark_files(checker: ExerciseChecker, paths: Sequence[str]) -> list[Row]:
    rows: list[Row] = []
    with Progress() as progress:
        for path in paths:
            progress.show("marking", len(rows), len(paths))
            rows.append(mark_student(path, checker, [path]))
    return rows


def _print_gradebook(rows: Sequence[Row], format: str) -> int:
    """Print a row for each student, and return the exit status."""
    records = [row.data() for row in rows]
    unmarked = sum(not row.is_marked for row in rows)
    if format == "json":
        print(json.dumps(records, indent=2))
    elif format == "csv":
        lossless_stdout().write(csv_text(["student", "points", "max_points", "remarks"], records))
    else:
        names = [as_shown(row.student) for row in rows]
        for name, row, record in zip(names, rows, records, strict=True):
            points = f"{row.points}/{row.max_points}".rjust(2 * len(str(row.max_points)) + 1)
            print(f"{align_left(printable(name), max_width(names))}  {points}  {record['remarks']}".rstrip())
    if unmarked:
        print_warning(
            f"{plural(unmarked, 'student has', 'students have')} 0 as nothing was marked; see the remarks."
        )
    return 0 if all(record["passed"] for record in records) else FAILED


def _check_one(checker: Checker, path: str, format: str) -> int:
    """Print how the file was read and each of its faults, and return the exit status."""
    answers = checker.read(path)
    for note in (*answers.notes, *checker.caveats(answers)):
        print_note(note)
    for warning in answers.warnings:
        print_warning(warning)
    with Progress() as progress:
        result = checker.mark(answers, lambda: progress.show("checking"))
    if format == "json":
        print(json.dumps(checker.data(answers, result), indent=2))
    else:
        write_marks_text(TextPage(sys.stdout, text_width(), as_shown), result)
    return 0 if result.passed else FAILED


def _check_many(checker: Checker, paths: Sequence[str], format: str) -> int:
    """Print one result for each file, and return the exit status. A bad file does not stop the others."""
    class_list = ClassList(paths)
    items: list[dict[str, Any]] = []
    with Progress() as progress:
        out = progress.wrap_stream(sys.stdout)
        for path in paths:
            try:
                answers = checker.read(path)
                on_progress = functools.partial(progress.show, "checking", len(items), len(paths))
                on_progress()
                result = checker.mark(answers, on_progress, is_alone=False)
            except DvtuiError as error:
                items.append({"file": path, "passed": False, "error": str(error)})
                line = class_list.add_unread(path, error)
            else:
                items.append({"file": path, **checker.data(answers, result)})
                line = class_list.add_marked(path, result, [*checker.caveats(answers), *answers.warnings])
            if format == "text":
                print(line, file=out)
    print(json.dumps(items, indent=2) if format == "json" else f"\n{class_list.summary()}")
    if class_list.unread:
        return BAD_INPUT
    return FAILED if class_list.failed else 0
