"""`dvtui draw`: a figure of one moment, for slides and papers."""

import click

from dvtui.cli.inputs import SectionedCommand, network_input, script_input
from dvtui.cli.progress import Progress, StatusReporter
from dvtui.cli.streams import lossless_stdout, print_note, print_warning
from dvtui.model.scenario import Scenario
from dvtui.reports.drawing import FORMAT_BY_SUFFIX, figure_format, figure_text, save_figure
from dvtui.simulation.player import play


@click.command("draw", cls=SectionedCommand)
@click.option(
    "--to", metavar="B", help="Show each node's cost and next hop to this destination, and any loop."
)
@click.option(
    "--format",
    type=click.Choice(list(FORMAT_BY_SUFFIX.values()), case_sensitive=False),
    help="Write this, whatever OUTPUT ends in.",
)
@network_input
@click.argument("output", type=click.Path(readable=False, allow_dash=True))
@script_input
def command(scenario: Scenario, output: str, to: str | None, format: str | None) -> None:
    """Draw NETWORK at the moment that 'dvtui run' ends with, in OUTPUT: .svg, .tex (TikZ), or - for SVG.

    \b
      dvtui draw abilene abilene.svg
      dvtui draw line loop.tex --no-script --to A --do converge --do "fail A B" --do "step 2"
    """
    format = format or ("svg" if output == "-" else figure_format(output))
    with Progress() as progress:
        outcome = play(scenario, StatusReporter(progress))
    for warning in [*outcome.cut_short, *(failure for _, failure in outcome.failures)]:
        print_warning(warning)
    if any(action.kind == "note" for action in scenario.script):
        print_note("The figure shows the end of the file's lesson. --no-script leaves the lesson out.")
    text = figure_text(outcome.session.state, to, format)
    if output == "-":
        lossless_stdout().write(text)
        return
    for notice in save_figure(text, output):
        print_note(notice)
