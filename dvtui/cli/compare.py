"""`dvtui compare`."""

import shutil

import click

from dvtui.analysis.compare import compare, cures_under, variants_of
from dvtui.cli.inputs import format_option, given_settings, network_input
from dvtui.cli.progress import Progress
from dvtui.cli.scripts import kept_script
from dvtui.cli.streams import as_shown, lossless_stdout
from dvtui.formats.reports.comparison import (
    comparison_csv,
    comparison_json,
    comparison_lines,
    comparison_markdown,
)
from dvtui.formats.scripts import with_script
from dvtui.model.actions import At, Back, Converge, Set
from dvtui.model.errors import DvtuiError, located
from dvtui.model.language import parse_action
from dvtui.model.scenario import Scenario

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
@format_option(*_WRITERS)
@network_input
def command(
    scenario: Scenario, typed: tuple[str, ...], no_script: bool, vary: tuple[str, ...], format: str
) -> None:
    """Run one scenario under several settings, side by side.

    Each variant converges at the start and after each edit. Unless --vary says otherwise, the variants are
    plain distance vector, split horizon, poison reverse, path vector, Babel and link state. --protocol and
    --horizon narrow those down.
    """
    with located("--vary"):
        variants = variants_of(vary) if vary else cures_under(given_settings())
    if vary and (both := given_settings().keys() & variants[0].settings.keys()):
        raise DvtuiError(f"{min(both)} is both given and varied", "Drop its flag, or --vary another setting.")
    script = kept_script(scenario, no_script)
    for text in typed:
        with located("--do"):
            action = parse_action(text)
        stage = [action] if isinstance(action, At | Back | Set) else [Converge(), action]
        script += [(each, ("--do", None)) for each in stage]
    scenario = with_script(scenario, script)
    with Progress() as progress:
        comparison = compare(scenario, variants, lambda done, total: progress.show("comparing", done, total))
    if format in _WRITERS:
        lossless_stdout().write(_WRITERS[format](comparison))
    else:
        block = "█" if as_shown("█") == "█" else "#"
        print("\n".join(comparison_lines(comparison, shutil.get_terminal_size().columns, block)))
