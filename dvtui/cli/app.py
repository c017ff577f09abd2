"""`dvtui [NETWORK]`: the app."""

import gc
import sys
from dataclasses import replace

import click

from dvtui.cli.inputs import given_settings, optional_network_input
from dvtui.formats.loading import load
from dvtui.model.scenario import Scenario
from dvtui.model.settings import with_settings

_FIRST_SIGHT = "abilene"


@click.command("app")
@optional_network_input
@click.option("--ascii", "ascii_only", is_flag=True, help="Draw with ASCII characters only.")
@click.option("--light", is_flag=True, help="Start in the light theme.")
def command(scenario: Scenario | None, ascii_only: bool, light: bool) -> None:
    """Open NETWORK in the full-screen app."""
    gc.disable()  # Start-up makes many objects and no garbage, and collecting would slow it by a tenth.
    from dvtui.tui.app import Dvtui
    from dvtui.tui.terminal import check_terminal, wants_ascii

    check_terminal()
    if scenario is None:
        scenario = load(_FIRST_SIGHT)
        scenario = replace(scenario, settings=with_settings(scenario.settings, given_settings()))
    name = click.get_current_context().params["network"] or _FIRST_SIGHT
    app = Dvtui(scenario, name, ascii_only=ascii_only or wants_ascii(), light=light)
    gc.freeze()
    gc.set_threshold(20_000)  # A repaint makes thousands of short-lived objects.
    gc.enable()
    app.run()
    if app.return_code == 1:  # A fault of our own must not cost the user their work.
        app.rescue()
    sys.exit(app.return_code)
