"""`dvtui worksheet`: an exercise to hand out, or its solution."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import click

from dvtui.cli.inputs import (
    SectionedCommand,
    book_has_vector_tables,
    format_option,
    network_input,
    typed_script,
)
from dvtui.cli.outputs import OutputFiles
from dvtui.cli.progress import Progress, StatusReporter
from dvtui.cli.streams import AT_LIMIT, as_shown, lossless_stdout, text_width
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import MAX_EXERCISE_ROUNDS, Scenario, with_exercise
from dvtui.reports.pages.text import TextPage
from dvtui.teaching.questions import exercise_run, questions_of, self_contained
from dvtui.teaching.sheet import write_sheet


@click.command("worksheet", cls=SectionedCommand)
@click.option("--solution", is_flag=True, help="Fill in the answers.")
@format_option("markdown", "latex", "csv")
@click.option(
    "--save",
    "save_to",
    type=click.Path(readable=False),
    metavar="FILE",
    help="Also write the network, its settings and this exercise to FILE.",
)
@click.option("--node", multiple=True, metavar="A", help="Only this node's table. Repeatable.")
@click.option("--to", multiple=True, metavar="B", help="Only the routes to this destination. Repeatable.")
@click.option("--do", multiple=True, metavar="ACTION", help="Add an edit, or any other action. Repeatable.")
@click.option("--script", is_flag=True, help="Follow the file's script, without its notes.")
@click.option(
    "--rounds",
    type=click.IntRange(1, MAX_EXERCISE_ROUNDS),
    metavar="N",
    help="Ask for N rounds after the start or the last edit, even past convergence. "
    "Default: up to convergence, and at most 20 after an edit.",
)
@click.option(
    "--tables",
    type=click.Choice(["rounds", "final"], case_sensitive=False),
    help="Ask for the tables of every round (default), or only the final ones.",
)
@click.option("--next-hops/--no-next-hops", default=None, help="Ask for next hops (default), or costs alone.")
@click.option("--distance-tables", is_flag=True, help="Add each node's costs through each neighbour.")
@click.option("--vector-tables", is_flag=True, help="Add each node's own vector and its neighbours'.")
@click.option("--details", is_flag=True, help="Add the protocol's own tables, such as Dijkstra's steps.")
@network_input
def command(
    scenario: Scenario,
    solution: bool,
    format: str,
    save_to: str | None,
    do: tuple[str, ...],
    next_hops: bool | None,
    **keys: Any,
) -> None:
    """Print an exercise on NETWORK: its links, the rules, and an empty table for each round.

    The sheet runs from round 0 to the first convergence. After an edit given with --do, it goes on until the
    network has converged again. If NETWORK has an exercise, that is printed, and a flag overrides its key.
    --format csv is a form for the answers.

    \b
      dvtui worksheet net.yaml --format latex > sheet.tex
      dvtui worksheet net.yaml --format latex --solution > solution.tex
      dvtui worksheet line --to A --do "fail A B" --rounds 6 --save exercise.yaml
    """
    keys["vector_tables"] |= book_has_vector_tables()
    given = {key: value for key, value in keys.items() if value}
    scenario = with_exercise(scenario, typed_script(do) or None, next_hops=next_hops, **given)
    if save_to is not None:
        _save(scenario, save_to)
    with Progress() as progress:
        out = progress.wrap_stream(sys.stdout if format == "text" else lossless_stdout())
        text_page = partial(TextPage, width=text_width(), as_shown=as_shown)
        outcome = write_sheet(out, scenario, format, solution, [StatusReporter(progress)], text_page)
    sys.exit(AT_LIMIT if outcome.at_limit else 0)


def _save(scenario: Scenario, path: str) -> None:
    """Save the exercise, if it can be played. This comes first, since the reader may close the pipe."""
    files = OutputFiles(None, path, ())
    if Path(path).suffix.casefold() not in (".yaml", ".yml", ""):
        raise DvtuiError("only YAML can hold an exercise", "End the name in .yaml.", path)
    questions_of(exercise_run(scenario))
    files.save(self_contained(scenario))
    if files.errors:
        raise files.errors[0]
