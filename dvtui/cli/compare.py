"""`dvtui compare`."""

import shutil
from dataclasses import replace

import click

from dvtui.analysis.compare import CURES, compare, variants_of
from dvtui.cli.inputs import given_settings, network_input
from dvtui.cli.progress import Progress
from dvtui.cli.streams import as_shown, lossless_stdout
from dvtui.formats.reports.comparison import (
    comparison_csv,
    comparison_json,
    comparison_lines,
    comparison_markdown,
)
from dvtui.model.actions import At, Back, Converge, Set
from dvtui.model.errors import DvtuiError, located
from dvtui.model.language import parse_action
from dvtui.model.scenario import Scenario, origin_of, script_place

_WRITERS = {"json": comparison_json, "csv": comparison_csv, "markdown": comparison_markdown}


@click.command("compare")
@click.option("--do", "typed", multiple=True, metavar="ACTION", help="An edit to recover from. May repeat.")
@click.option("--no-script", is_flag=True, help="Leave out the edits in the file's script.")
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=A,B,...",
    help="Compare these values of a setting. Repeat it for every combination.",
)
@click.option("--format", "output", type=click.Choice(["text", *_WRITERS]), default="text")
@network_input
def command(
    scenario: Scenario, typed: tuple[str, ...], no_script: bool, vary: tuple[str, ...], output: str
) -> None:
    """Run one scenario under several settings, side by side.

    Each variant converges at the start and after each edit. Unless --vary says otherwise, the variants are
    plain distance vector, split horizon, poison reverse, path vector, Babel and link state.
    """
    with located("--vary"):
        variants = variants_of(vary) if vary else CURES
    for key in sorted(given_settings().keys() & variants[0].settings.keys()):
        raise DvtuiError(f"{key} is both given and varied", "Drop its flag, or --vary another setting.")
    script = [] if no_script else list(scenario.script)
    origin = origin_of(scenario)
    places = [script_place(scenario, index) for index in range(len(script))]
    for text in typed:
        with located("--do"):
            action = parse_action(text)
        script += [action] if isinstance(action, At | Back | Set) else [Converge(), action]
        places += [("--do", None)] * (len(script) - len(places))
    scenario = replace(scenario, script=tuple(script), _origin=replace(origin, script_places=tuple(places)))
    with Progress() as progress:
        comparison = compare(scenario, variants, lambda done, total: progress.show("comparing", done, total))
    if output in _WRITERS:
        lossless_stdout().write(_WRITERS[output](comparison))
    else:
        block = "█" if as_shown("█") == "█" else "#"
        print("\n".join(comparison_lines(comparison, shutil.get_terminal_size().columns, block)))
