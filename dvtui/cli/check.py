"""`dvtui check`: marks a student's tables."""

import sys

import click

from dvtui.analysis.checking import check
from dvtui.cli.commentary import Commentary
from dvtui.cli.inputs import format_option, network_input
from dvtui.cli.progress import Progress
from dvtui.cli.scripts import script_input
from dvtui.cli.streams import FAILED, as_shown, complain, text_width
from dvtui.formats.answers.reading import read_answers
from dvtui.formats.reports.marks import write_marks_json, write_marks_text
from dvtui.formats.reports.pages.text import TextPage
from dvtui.formats.reports.playing import play
from dvtui.formats.reports.run.selection import names_in
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario


@click.command("check")
@click.option(
    "--round", type=click.IntRange(0, 10**9), metavar="N", help="Check against the tables after round N."
)
@click.option("--partial", is_flag=True, help="Let entries be missing.")
@format_option("json")
@network_input
@click.argument("answers", type=click.Path(readable=False, allow_dash=True))
@script_input
def command(scenario: Scenario, answers: str, round: int | None, partial: bool, format: str) -> None:
    """Compare ANSWERS with the tables that 'dvtui run NETWORK' ends with, and explain each difference.

    ANSWERS is the CSV or JSON that run writes, or a matrix of costs. Any equally cheap next hop is right. The
    exit status is 0 if the answers pass, 1 if they do not, and 2 for bad input.

    \b
      dvtui check net.yaml mine.csv
      dvtui check net.yaml mine.csv --round 2 --partial
    """
    if answers == "-" == click.get_current_context().params["network"]:
        raise DvtuiError("NETWORK and ANSWERS cannot both be standard input", "Put one of them in a file.")
    with Progress() as progress:
        commentary = Commentary(progress)
        outcome = play(scenario, commentary)
        session = outcome.session
        names = names_in(scenario).difference(session.state.network.hosts)
        sheets, assumptions = read_answers(answers, list(session.state.network.nodes), names)
        doubts = [*assumptions, *map(str, outcome.cut_short), *(str(error) for _, error in outcome.failures)]
        for doubt in doubts:
            complain(doubt, "Warning")
        markings = check(session, sheets, round, partial, lambda: progress.show("checking"))
    if format == "json":
        write_marks_json(sys.stdout, markings, partial, [*outcome.warnings, *doubts])
    else:
        write_marks_text(TextPage(sys.stdout, text_width(), as_shown), markings, partial)
    sys.exit(0 if all(marking.passes(partial) for marking in markings) else FAILED)
