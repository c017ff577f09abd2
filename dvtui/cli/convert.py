"""`dvtui convert`: writes a network in another format."""

import sys

import click

from dvtui.cli.inputs import SectionedCommand, network_input
from dvtui.formats.files import fingerprint
from dvtui.formats.saving import OUTPUT_FORMATS, output_format, render, save_scenario, without_refused_script
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario


@click.command("convert", cls=SectionedCommand)
@network_input
@click.argument("output", type=click.Path(readable=False, allow_dash=True))
@click.option(
    "--format",
    type=click.Choice(OUTPUT_FORMATS, case_sensitive=False),
    metavar="FORMAT",
    help=f"Write this, whatever OUTPUT ends in: {', '.join(OUTPUT_FORMATS)}.",
)
@click.option("--force", is_flag=True, help="Replace OUTPUT without asking.")
def command(scenario: Scenario, output: str, format: str | None, force: bool) -> None:
    """Write NETWORK to OUTPUT, or to standard output for -.

    The suffix chooses the format: .yaml, .graphml, .dot, .json, .csv or .mmd (Mermaid).

    \b
      dvtui convert Geant2012.graphml geant.yaml --cost distance
      dvtui convert abilene - --format dot | neato -Tsvg > abilene.svg
    """
    format = output_format(output, format)
    left_out: tuple[str, ...] = ()
    if format == "yaml":  # A flag may have changed what the script can do.
        scenario, left_out = without_refused_script(scenario)
    if output == "-":
        text, notices = render(scenario, format)
        click.echo(text.encode(), nl=False)  # UTF-8 whatever the locale, like a file.
    else:
        if not force and fingerprint(output) and not _may_replace(output):
            raise DvtuiError("the file exists", "Choose another name, or replace it with --force.", output)
        notices = save_scenario(scenario, output, format=format)
    for notice in (*left_out, *notices):
        click.echo(notice, err=True)


def _may_replace(output: str) -> bool:
    can_ask = sys.stdin is not None and sys.stdin.isatty()
    return can_ask and click.confirm(f"Replace {click.format_filename(output)}?", err=True)
