"""`dvtui check`: marks students' tables."""

import json
import sys
from collections.abc import Sequence
from typing import Any

import click

from dvtui.cli.inputs import SectionedCommand, format_option, network_input, script_input
from dvtui.cli.progress import Progress, StatusReporter
from dvtui.cli.streams import BAD_INPUT, FAILED, as_shown, print_note, print_warning, text_width
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.scenario import Scenario
from dvtui.reports.checking import Checker, CheckOptions, ClassList, parse_round, write_marks_text
from dvtui.reports.pages.text import TextPage

_ONLY_COSTS = "Found no next hops, so marked only the costs."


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
@format_option("json")
@network_input
@click.argument("answers", nargs=-1, required=True, type=click.Path(readable=False, allow_dash=True))
@script_input
def command(
    scenario: Scenario,
    answers: tuple[str, ...],
    round: str | None,
    partial: bool,
    patterns: tuple[str, ...],
    format: str,
) -> None:
    """Compare ANSWERS with the tables that 'dvtui run NETWORK' ends with, and explain each difference.

    ANSWERS holds routing tables as a person or a program wrote them. Several files get one line each. Any
    equally cheap next hop is right. The exit status is 0 if all pass, 1 if not, and 2 for bad input.

    \b
      dvtui check net.yaml mine.csv --round 2 --partial
      dvtui check net.yaml class/*.out
      dvtui check net.yaml out.txt --pattern "{destination} is {cost} away"
    """
    if [click.get_current_context().params["network"], *answers].count("-") > 1:
        raise DvtuiError("only one of NETWORK and ANSWERS can be standard input", "Put the others in files.")
    with error_location("--round"):
        chosen_round = parse_round(round)
    with error_location("--pattern"):
        options = CheckOptions(chosen_round, partial, patterns)
    with Progress() as progress:
        checker = Checker(scenario, options, StatusReporter(progress))
    for warning in checker.script_warnings:
        print_warning(warning)
    if len(answers) == 1:
        sys.exit(_check_one(checker, answers[0], format))
    sys.exit(_check_many(checker, answers, format))


def _check_one(checker: Checker, path: str, format: str) -> int:
    """Print how the file was read and each of its faults, and return the exit status."""
    answers = checker.read(path)
    for note in answers.notes:
        print_note(note)
    if not answers.has_next_hops:
        print_note(_ONLY_COSTS)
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
                result = checker.mark(answers, lambda: progress.show(f"checking file {len(items) + 1}"))
            except DvtuiError as error:
                items.append({"file": path, "passed": False, "error": str(error)})
                line = class_list.add_unread(path, error)
            else:
                items.append({"file": path, **checker.data(answers, result)})
                caveats = [*answers.warnings] if answers.has_next_hops else [_ONLY_COSTS, *answers.warnings]
                line = class_list.add_marked(path, result, caveats)
            if format == "text":
                print(line, file=out)
    print(json.dumps(items, indent=2) if format == "json" else f"\n{class_list.summary()}")
    if class_list.unread:
        return BAD_INPUT
    return FAILED if class_list.failed else 0
