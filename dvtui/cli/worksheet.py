"""`dvtui worksheet`: an exercise to hand out, or its solution."""

import sys
from collections.abc import Sequence

import click

from dvtui.cli.headless import HeadlessRun
from dvtui.cli.inputs import (
    SectionedCommand,
    book_has_vector_tables,
    format_option,
    network_input,
    typed_script,
)
from dvtui.model import actions
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Placed, Scenario, placed_script, with_script
from dvtui.model.settings import effective_settings
from dvtui.protocols import traits_of
from dvtui.reports.run.options import ReportOptions, Selection, TableChoice
from dvtui.reports.run.worksheet import Worksheet

_MAX_ENTRIES_PER_ROUND = 900
_MAX_ROUNDS_AFTER_EDIT = 20  # Unless --rounds says otherwise. A count to infinity can take hundreds.


@click.command("worksheet", cls=SectionedCommand)
@click.option("--solution", is_flag=True, help="Fill in the answers.")
@format_option("markdown", "latex")
@click.option("--node", multiple=True, metavar="A", help="Only this node's table. Repeatable.")
@click.option("--to", multiple=True, metavar="B", help="Only the routes to this destination. Repeatable.")
@click.option("--do", multiple=True, metavar="ACTION", help="Add an edit, or any other action. Repeatable.")
@click.option("--script", "use_script", is_flag=True, help="Follow the file's script, without its notes.")
@click.option(
    "--rounds",
    type=click.IntRange(1, 10_000),
    metavar="N",
    help="End N rounds after the start or the last edit. Default: at convergence, or 20 after an edit.",
)
@click.option(
    "--tables",
    type=click.Choice(["rounds", "final"], case_sensitive=False),
    help="Ask for the tables of every round (default), or only the final ones.",
)
@click.option("--distance-tables", is_flag=True, help="Add each node's costs through each neighbour.")
@click.option("--vector-tables", is_flag=True, help="Add each node's own vector and its neighbours'.")
@click.option("--details", is_flag=True, help="Add the protocol's own tables, such as Dijkstra's steps.")
@network_input
def command(
    scenario: Scenario,
    solution: bool,
    format: str,
    node: tuple[str, ...],
    to: tuple[str, ...],
    do: tuple[str, ...],
    use_script: bool,
    rounds: int | None,
    tables: TableChoice | None,
    distance_tables: bool,
    vector_tables: bool,
    details: bool,
) -> None:
    """Print an exercise on NETWORK: its links, the rules, and an empty table for each round.

    The sheet runs from round 0 to the first convergence. After an edit given with --do, it goes on until the
    network has converged again. The same command with --solution prints the answers.

    \b
      dvtui worksheet net.yaml --format latex > sheet.tex
      dvtui worksheet net.yaml --format latex --solution > solution.tex
      dvtui worksheet line --to A --do "fail A B" --rounds 6
    """
    settings = effective_settings(scenario.settings, traits_of(scenario.settings.protocol))
    has_rounds = settings["schedule"] != "async"
    if rounds and not has_rounds:
        raise DvtuiError("the async schedule has no rounds", "Leave out --rounds.")
    script = placed_script(scenario) if use_script else []
    script += typed_script(do)
    scenario = with_script(scenario, _exercise_script(script, rounds, has_rounds))
    selection = Selection.of(scenario, node, to)
    entry_count = selection.initial_entry_count(scenario)
    if entry_count > _MAX_ENTRIES_PER_ROUND:
        raise DvtuiError(
            f"the sheet would have {entry_count:,} entries to fill in for each round",
            "Choose some with --node or --to.",
        )
    options = ReportOptions(
        tables=tables or ("rounds" if has_rounds else "final"),
        selection=selection,
        distance_tables=distance_tables,
        vector_tables=vector_tables or book_has_vector_tables(),
        details=details,
        blank=not solution,
        always_matrix=True,
    )
    sys.exit(HeadlessRun(scenario, options, narrative=Worksheet).report(format))


def _exercise_script(script: Sequence[Placed], rounds: int | None, has_rounds: bool) -> list[Placed]:
    """Return the script without its notes and checks, converging before a first edit and after a last one."""
    nowhere = (None, None)
    steps = [placed for placed in script if not isinstance(placed[0], actions.Note | actions.Expect)]
    kinds = [action.kind for action, _ in steps if action.kind != "question"]
    if kinds and kinds[0] == "edit" and not isinstance(steps[0][0], actions.Given):
        steps.insert(0, (actions.Converge(), nowhere))
    if rounds or not kinds or kinds[-1] not in ("run", "message"):
        if has_rounds and "edit" in kinds:
            rounds = rounds or _MAX_ROUNDS_AFTER_EDIT
        # Closing questions are about the tables that the sheet ends with.
        end = len(steps)
        while end and steps[end - 1][0].kind == "question":
            end -= 1
        steps.insert(end, (actions.Step(rounds) if rounds else actions.Converge(), nowhere))
    return steps
