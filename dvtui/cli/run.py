"""`dvtui run`: a network without the app."""

import sys
from dataclasses import replace
from typing import get_args

import click

from dvtui.cli.headless import HeadlessRun
from dvtui.cli.inputs import (
    SectionedCommand,
    book_has_vector_tables,
    format_option,
    network_input,
    router_option,
    script_input,
)
from dvtui.cli.streams import print_note
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario, file_origin
from dvtui.model.words import join_words
from dvtui.reports.run.options import ReportOptions, Selection, TableChoice

_MAX_ENTRIES_ON_TERMINAL = 250_000  # Unless --tables asks for them.
_FILE = click.Path(readable=False)


@click.command("run", cls=SectionedCommand)
@format_option("json", "csv", "markdown", "latex")
@click.option(
    "--tables",
    type=click.Choice(get_args(TableChoice), case_sensitive=False),
    help="Print the final tables (default), those of every round, what the last edits changed, or none.",
)
@click.option("--node", multiple=True, metavar="A", help="Only this node's table. Repeatable.")
@click.option("--to", multiple=True, metavar="B", help="Only the routes to this destination. Repeatable.")
@click.option("--distance-tables", is_flag=True, help="Add each node's costs through each neighbour.")
@click.option("--vector-tables", is_flag=True, help="Add each node's own vector and its neighbours'.")
@click.option(
    "--details", is_flag=True, help="Add the protocol's own columns and tables, such as Dijkstra's steps."
)
@click.option("--blank", is_flag=True, help="Leave the answers out. See also 'dvtui worksheet'.")
@click.option("--log", type=_FILE, metavar="FILE", help="Write every event and packet to FILE.")
@click.option("--save", "save_to", type=_FILE, metavar="FILE", help="Save the final network to FILE.")
@router_option
@network_input
@script_input
def command(
    scenario: Scenario,
    format: str,
    tables: TableChoice | None,
    node: tuple[str, ...],
    to: tuple[str, ...],
    distance_tables: bool,
    vector_tables: bool,
    details: bool,
    blank: bool,
    log: str | None,
    save_to: str | None,
    router: str | None,
) -> None:
    """Run NETWORK's script, then each --do, and print what happened. With neither, converge.

    NETWORK is a file, - for standard input, or the name of a bundled topology. The exit status is 1 if an
    expect failed, 2 for bad input, and 3 if a converge ended at its limit.

    \b
      dvtui run line --tables rounds --to A
      dvtui run net.yaml --do converge --do "fail A B" --do converge
      dvtui run net.yaml --textbook peterson --format json
    """
    options = ReportOptions(
        tables=tables or "final",
        selection=Selection.of(scenario, node, to),
        distance_tables=distance_tables,
        vector_tables=vector_tables,
        details=details,
        blank=blank,
    )
    _check_options(format, options)
    if book_has_vector_tables() and format not in ("json", "csv"):
        options = replace(options, vector_tables=True)
    files = None
    if log is not None or save_to is not None:
        from dvtui.cli.outputs import OutputFiles

        files = OutputFiles(log, save_to, _input_files(scenario, router))
    if tables is None and format == "text" and _would_flood_terminal(scenario, options.selection):
        print_note(
            "The tables are too long to show. Choose some with --node or --to, or all with --tables final."
        )
        options = replace(options, tables="none")
    router_class = None
    if router is not None:
        from dvtui.protocols.router_file import load_router

        router_class = load_router(router)
    sys.exit(HeadlessRun(scenario, options, router=router_class, files=files).report(format))


def _input_files(scenario: Scenario, router: str | None) -> list[str]:
    """Return the user's files that the run reads, with `-` for standard input."""
    from dvtui.protocols.router_file import split_router_spec

    params = click.get_current_context().params
    network_file = "-" if params["network"] == "-" else file_origin(scenario).file
    router_file = router and str(split_router_spec(router)[0])
    return [path for path in (network_file, params["changes"], router_file) if path]


def _check_options(format: str, options: ReportOptions) -> None:
    """Raise if a flag would be ignored."""
    for flag, is_given, unsuited_formats in (
        ("--blank", options.blank, ["json"]),
        ("--details", options.details, ["json", "csv"]),
        ("--distance-tables", options.distance_tables, ["csv"]),
        ("--vector-tables", options.vector_tables, ["csv"]),
    ):
        if is_given and format in unsuited_formats:
            suited = [each for each in ("text", "markdown", "latex", "json") if each not in unsuited_formats]
            hint = f"Use {join_words(suited, last='or')}."
            raise DvtuiError(f"{flag} does not go with --format {format}", hint)
        if is_given and options.tables in ("changes", "none"):
            raise DvtuiError(f"{flag} does not go with --tables {options.tables}", "Give one of them.")


def _would_flood_terminal(scenario: Scenario, selection: Selection) -> bool:
    return sys.stdout.isatty() and selection.initial_entry_count(scenario) > _MAX_ENTRIES_ON_TERMINAL
