"""`dvtui examples`."""

import click

from dvtui.formats.bundled import bundled
from dvtui.formats.loading import load


@click.command("examples")
def command() -> None:
    """List the bundled topologies."""
    scenarios = {name: load(path) for name, path in bundled().items()}
    listing = click.HelpFormatter()
    listing.write_dl([(name, " ".join(found.description.split())) for name, found in scenarios.items()])
    listing.write_paragraph()
    listing.write_text("Open one with 'dvtui NAME', or print its run with 'dvtui run NAME'.")
    print(listing.getvalue(), end="")
