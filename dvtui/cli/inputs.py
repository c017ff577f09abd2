"""The argument and flags that the commands share."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import wraps
from typing import Any

import click

from dvtui.cli.streams import complain
from dvtui.formats.loading import INPUT_FORMATS, load
from dvtui.model.errors import DvtuiError, capitalised, located
from dvtui.model.scenario import Scenario
from dvtui.model.settings import SETTINGS, Setting, Settings, in_force, parse_setting, stated, with_settings

Command = Callable[..., Any]


def network_input(command: Command) -> Command:
    """Add NETWORK and its flags, and pass the command a loaded `scenario`."""
    return _with_input(command, required=True)


def optional_network_input(command: Command) -> Command:
    """The same for the app: `scenario` is None without a NETWORK, and standard input is refused.

    `given_settings()` has the flags for a command that then opens something itself.
    """
    return _with_input(command, required=False)


def format_option(*others: str) -> Callable[[Command], Command]:
    """--format, for a report that is text unless one of `others` is chosen."""
    choices = click.Choice(["text", *others], case_sensitive=False)
    return click.option("--format", type=choices, default="text", help="Default: text.")


def given_settings() -> dict[str, str]:
    """The settings that the running command was given as flags."""
    given = click.get_current_context().params
    return {key: given[key] for key in SETTINGS if given.get(key) is not None}


def _with_input(command: Command, *, required: bool) -> Command:
    @wraps(command)
    def loading(
        *args: Any,
        network: str | None,
        input_format: str | None,
        cost: str,
        changes: str | None,
        **others: Any,
    ) -> Any:
        settings = given_settings()
        for key, value in settings.items():
            with located(_flag(key)):
                parse_setting(key, value)
        if network == "-" and not required:
            raise DvtuiError(
                "the app needs standard input for the keyboard", "Save the network to a file first."
            )
        scenario: Scenario | None = None
        if network is not None:
            scenario = load(network, format=input_format, cost=cost, changes=changes)
            scenario = replace(scenario, settings=with_settings(scenario.settings, settings))
            for assumption in scenario.assumptions:
                click.echo(assumption, err=True)
            _warn_of_overruled(scenario.settings, settings)
        elif input_format or changes or cost != "auto":
            raise DvtuiError("--input-format, --cost and --changes need a network", "Name one.")
        return command(
            *args, scenario=scenario, **{key: others[key] for key in others if key not in SETTINGS}
        )

    parameters = [
        click.argument("network", required=required, type=click.Path(readable=False, allow_dash=True)),
        click.option(
            "--input-format",
            type=click.Choice(INPUT_FORMATS, case_sensitive=False),
            metavar="FORMAT",
            help=f"Read NETWORK as this, whatever it looks like: {', '.join(INPUT_FORMATS)}.",
        ),
        click.option(
            "--cost",
            default="auto",
            metavar="METRIC",
            help="Where link costs come from: auto, hops, bandwidth, distance or an attribute's name.",
        ),
        click.option(
            "--changes",
            type=click.Path(readable=False, allow_dash=True),
            metavar="FILE",
            help="Add link changes to the script, from rows of 'a b cost' or 'round a b cost'.",
        ),
        *(
            click.option(_flag(key), metavar=_metavar(setting), help=f"{capitalised(setting.meaning)}.")
            for key, setting in SETTINGS.items()
        ),
    ]
    decorated: Command = loading
    for parameter in reversed(parameters):
        decorated = parameter(decorated)
    return decorated


def _warn_of_overruled(settings: Settings, flags: Collection[str]) -> None:
    used = in_force(settings)
    for key in SETTINGS:
        if (key in flags or key in stated(settings)) and used[key] != (asked := getattr(settings, key)):
            complain(f"{settings.protocol} always runs with {key} {used[key]}, not {asked}.", "Warning")


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _metavar(setting: Setting) -> str:
    numeric = setting.read is not None and len(setting.words) < 2
    return "|".join([*setting.words, *["N"] * numeric])
