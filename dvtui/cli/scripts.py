"""The options that give a command its script."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from dvtui.formats.scripts import Placed, placed_script, with_script
from dvtui.model import actions
from dvtui.model.errors import DvtuiError, excerpt, located
from dvtui.model.language import parse_action
from dvtui.model.scenario import Scenario, origin_of


def kept_script(scenario: Scenario, no_script: bool) -> list[Placed]:
    """What --no-script leaves of the file's script."""
    if no_script and click.get_current_context().params.get("changes"):
        raise DvtuiError("--changes adds to the script, which --no-script leaves out", "Give one of them.")
    return [] if no_script else placed_script(scenario)


def script_input(command: Callable[..., Any]) -> Callable[..., Any]:
    """Below `network_input`: the scenario's script becomes the file's, then each --do, or else `converge`."""

    @click.option(
        "--do", multiple=True, metavar="ACTION", help="Do this after the file's script. Repeatable."
    )
    @click.option("--no-script", is_flag=True, help="Leave out the file's script.")
    @wraps(command)
    def scripting(*args: Any, scenario: Scenario, do: tuple[str, ...], no_script: bool, **others: Any) -> Any:
        script = kept_script(scenario, no_script)
        for text in do:
            with located(place := f"--do {excerpt(text)}"):
                action = parse_action(text)
            quotes_itself = isinstance(action, actions.Expect)
            script.append((action, (None if quotes_itself else place, None)))
        scenario = with_script(scenario, script or [(actions.Converge(), (origin_of(scenario).file, None))])
        return command(*args, scenario=scenario, **others)

    return scripting
