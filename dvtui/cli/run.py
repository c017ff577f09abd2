"""`dvtui run`: a network without the app."""

import shutil
import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import Any, TextIO, cast

import click

from dvtui.cli.commentary import Commentary
from dvtui.cli.inputs import format_option, network_input
from dvtui.cli.outputs import check_outputs, make_room_for_log, save_network
from dvtui.cli.progress import Progress
from dvtui.cli.scripts import script_input
from dvtui.cli.streams import AT_LIMIT, BAD_INPUT, FAILED, as_shown, complain, lossless_stdout, text_width
from dvtui.formats.reports.log import LogFile
from dvtui.formats.reports.pages.latex import LatexPage
from dvtui.formats.reports.pages.markdown import MarkdownPage
from dvtui.formats.reports.pages.page import Page
from dvtui.formats.reports.pages.text import TextPage
from dvtui.formats.reports.playing import Observer, Outcome, play
from dvtui.formats.reports.run.as_csv import write_csv
from dvtui.formats.reports.run.as_json import write_json
from dvtui.formats.reports.run.options import TABLE_CHOICES, Options
from dvtui.formats.reports.run.selection import Selection
from dvtui.formats.reports.run.story import Story
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario, origin_of

_MOST_ENTRIES_UNASKED = 250_000  # On a terminal.
_MOST_BYTES_SPOOLED_IN_MEMORY = 2**24
_FILE = click.Path(readable=False)


@click.command("run")
@format_option("json", "csv", "markdown", "latex")
@click.option(
    "--tables",
    type=click.Choice(TABLE_CHOICES, case_sensitive=False),
    help="Print the last tables (default), those of every round, or none.",
)
@click.option("--node", multiple=True, metavar="A", help="Only this node's table. Repeatable.")
@click.option("--to", multiple=True, metavar="B", help="Only the routes to this destination. Repeatable.")
@click.option("--distance-tables", is_flag=True, help="Add each node's costs by way of each neighbour.")
@click.option(
    "--details", is_flag=True, help="Add the protocol's own columns and tables, such as Dijkstra's steps."
)
@click.option("--blank", is_flag=True, help="Leave the answers out, to make a worksheet.")
@click.option("--log", type=_FILE, metavar="FILE", help="Write every event and packet to FILE.")
@click.option(
    "--save", "save_to", type=_FILE, metavar="FILE", help="Save the network as it stands at the end."
)
@network_input
@script_input
def command(
    scenario: Scenario,
    format: str,
    tables: str | None,
    node: tuple[str, ...],
    to: tuple[str, ...],
    log: str | None,
    save_to: str | None,
    **switches: Any,
) -> None:
    """Run NETWORK's script, then each --do, and print what happened. With neither, converge.

    NETWORK is a file, - for standard input, or the name of a bundled topology. The exit status is 1 if an
    expect failed, 2 for bad input, and 3 if a converge ended at its limit.

    \b
      dvtui run line --tables rounds --to A
      dvtui run net.yaml --do converge --do "fail A B" --do converge --format json
    """
    options = Options(tables=tables or "final", selection=Selection.of(scenario, node, to), **switches)
    _check_options(format, options)
    check_outputs(scenario, log, save_to)
    if tables is None and format == "text" and _would_flood_the_terminal(scenario, options.selection):
        complain(
            "The tables are too long to show. Choose some with --node or --to, or all with --tables final.",
            "Note",
        )
        options = replace(options, tables="none")
    problems: list[DvtuiError] = []
    with Progress() as progress:
        run = partial(_run, scenario, progress, log, save_to, problems)
        outcome = _report(run, scenario, format, options, progress)
    sys.stdout.flush()
    for problem in [*(error for _, error in outcome.failures), *problems]:
        complain(problem)
    if format in ("json", "csv"):
        for stopped in outcome.cut_short:
            complain(stopped, "Warning")
    sys.exit(BAD_INPUT if problems else FAILED if outcome.failures else AT_LIMIT if outcome.at_limit else 0)


def _check_options(format: str, options: Options) -> None:
    for flag, is_given, unfit in (
        ("--blank", options.blank, ["json"]),
        ("--details", options.details, ["json", "csv"]),
        ("--distance-tables", options.distance_tables, ["csv"]),
    ):
        if is_given and format in unfit:
            raise DvtuiError(f"{flag} does not go with --format {format}", "Use text, markdown or latex.")
        if is_given and options.tables == "none":
            raise DvtuiError(f"{flag} does not go with --tables none", "Give one of them.")


def _would_flood_the_terminal(scenario: Scenario, selection: Selection) -> bool:
    count = len(scenario.network.nodes)
    entries = (len(selection.only_nodes) or count) * (len(selection.only_destinations) or count)
    return entries > _MOST_ENTRIES_UNASKED and sys.stdout.isatty()


def _run(
    scenario: Scenario,
    progress: Progress,
    log: str | None,
    save_to: str | None,
    problems: list[DvtuiError],
    *observers: Observer,
) -> Outcome:
    """Files are written before the final tables. Their errors go to `problems`."""
    commentary = Commentary(progress)
    if log:
        try:
            make_room_for_log(log)
        except DvtuiError as error:
            problems.append(error)
            log = None
    with ExitStack() as stack:
        logs = [stack.enter_context(LogFile(log, commentary.pulse))] if log else []
        outcome = play(scenario, commentary, *logs, *observers)
    problems += [each.failure for each in logs if each.failure]
    if save_to:
        try:
            save_network(outcome.session.as_it_stands(), save_to, origin_of(scenario).file)
        except DvtuiError as error:
            problems.append(error)
    return outcome


def _report(
    run: Callable[..., Outcome], scenario: Scenario, format: str, options: Options, progress: Progress
) -> Outcome:
    out = progress.giving_way(sys.stdout if format == "text" else lossless_stdout())
    pulse = partial(progress.show, "writing the tables")
    if format in ("json", "csv"):
        outcome = run()
        (write_json if format == "json" else write_csv)(out, outcome, options, pulse)
        return outcome
    # Text shows as it happens. A document is held back until no action can be refused any more.
    with SpooledTemporaryFile(_MOST_BYTES_SPOOLED_IN_MEMORY, "w+", encoding="utf-8", newline="") as spool:
        page: Page
        if format == "text":
            page = TextPage(out, text_width(), as_shown)
        else:
            page = (MarkdownPage if format == "markdown" else LatexPage)(cast(TextIO, spool))
        story = Story(page, scenario, options, pulse)
        outcome = run(story)
        if format != "text":
            spool.seek(0)
            shutil.copyfileobj(spool, out)
            page.out = out
        story.finish(outcome.session)
    return outcome
