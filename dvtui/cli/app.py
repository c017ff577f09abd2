"""`dvtui [NETWORK]`: the app."""

import gc
import os
import sys
from dataclasses import replace

import click

from dvtui.cli.inputs import NetworkFlags, SectionedCommand, network_flags, router_option
from dvtui.cli.streams import can_ask
from dvtui.formats.bundled import FIRST_LESSON
from dvtui.formats.files import expanded
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import FileOrigin, Scenario
from dvtui.tui.workspace import Source

_YAML_SUFFIXES = (".yaml", ".yml")


@click.command("app", cls=SectionedCommand)
@click.argument("network", required=False, type=click.Path(readable=False, allow_dash=True))
@router_option
@network_flags
@click.option("--ascii", "ascii_only", is_flag=True, help="Draw with ASCII characters only.")
@click.option("--light", is_flag=True, help="Start in the light theme.")
def command(
    network: str | None, flags: NetworkFlags, router: str | None, ascii_only: bool, light: bool
) -> None:
    """Open NETWORK in the full-screen app.

    NETWORK is a file, the name of a bundled topology, or a new .yaml file to start.
    """
    flags = replace(flags, lists_settings=False)
    source = Source(
        network or FIRST_LESSON,
        flags.input_format,
        flags.columns,
        flags.changes,
        flags.apply_settings,
        flags.textbook,
        flags.link_patterns,
        flags.cost,
    )
    refusal = None
    try:
        scenario = _open(network, flags)
    except DvtuiError as error:
        if not (can_ask() and sys.stdout.isatty() and source.may_be_misread(error)):
            raise
        scenario, refusal = flags.apply_settings(Scenario()), error
    flags.warn_of_overruled(scenario.settings)
    gc.disable()  # Start-up makes many objects and no garbage, and collecting would slow it by a tenth.
    from dvtui.tui.app import Dvtui
    from dvtui.tui.terminal import check_terminal, ignore_exported_size, wants_ascii

    check_terminal()
    ignore_exported_size()
    app = Dvtui(
        scenario, source, ascii_only=ascii_only or wants_ascii(), light=light, router=router, refusal=refusal
    )
    gc.freeze()
    gc.enable()
    app.run()
    sys.exit(app.return_code)


def _open(network: str | None, flags: NetworkFlags) -> Scenario:
    """Return the scenario to show: that of NETWORK, an empty one for a new file, or else the default."""
    if network == "-":
        raise DvtuiError("the app needs standard input for the keyboard", "Save the network to a file first.")
    if network is None:
        flags.refuse_reading_flags()
        return flags.load(FIRST_LESSON)
    if _is_new_file(network) and _agrees_to_start(network):
        flags.refuse_reading_flags()
        return flags.apply_settings(Scenario(_origin=FileOrigin(file=str(expanded(network)))))
    return flags.load(network)


def _is_new_file(name: str) -> bool:
    """Return whether the name is that of a YAML file which does not exist, in a folder which does."""
    path = expanded(name)
    has_folder = os.path.isdir(path.parent)  # noqa: PTH112 (Path's own raises on a name that is too long)
    return path.suffix.lower() in _YAML_SUFFIXES and has_folder and not os.path.lexists(path)


def _agrees_to_start(name: str) -> bool:
    question = f"{click.format_filename(name)} does not exist. Start a new network in it?"
    return can_ask() and click.confirm(question, default=True, err=True)
