"""The options that give a command its script, and what standard error says while it plays."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

import click

from dvtui.cli.progress import Progress
from dvtui.cli.streams import complain
from dvtui.engine.events import Moment
from dvtui.formats.reports.playing import Observer
from dvtui.model import actions
from dvtui.model.errors import DvtuiError, excerpt, located, plural
from dvtui.model.language import parse_action
from dvtui.model.scenario import Scenario, origin_of, script_place
from dvtui.simulation.narration import name_when
from dvtui.simulation.state import State


def script_input(command: Callable[..., Any]) -> Callable[..., Any]:
    """Below `network_input`: the scenario's script becomes the file's, then each --do, or else `converge`."""

    @click.option(
        "--do", multiple=True, metavar="ACTION", help="Do this after the file's script. Repeatable."
    )
    @click.option("--no-script", is_flag=True, help="Leave out the file's script.")
    @wraps(command)
    def scripting(*args: Any, scenario: Scenario, do: tuple[str, ...], no_script: bool, **others: Any) -> Any:
        if no_script and click.get_current_context().params.get("changes"):
            raise DvtuiError(
                "--changes adds to the script, which --no-script leaves out", "Give one of them."
            )
        script = [] if no_script else list(scenario.script)
        places = [script_place(scenario, index) for index in range(len(script))]
        for text in do:
            with located(place := f"--do {excerpt(text)}"):
                script.append(parse_action(text))
            places.append(
                (None if isinstance(script[-1], actions.Expect) else place, None)
            )  # It quotes itself.
        origin = replace(origin_of(scenario), script_places=tuple(places))
        scenario = replace(scenario, script=tuple(script or [actions.Converge()]), _origin=origin)
        return command(*args, scenario=scenario, **others)

    return scripting


class Commentary(Observer):
    """Progress, and each warning once."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._state: State | None = None
        self._warned: set[str] = set()

    def started(self, state: State) -> None:
        self._state = state

    def stepped(self, state: State) -> None:
        self._state = state

    def happened(self, state: State, moment: Moment) -> None:
        for notice in moment.notices:
            if notice.kind == "warning" and notice.text not in self._warned:
                self._warned.add(notice.text)
                complain(notice.text, "Warning")

    def pulse(self) -> None:
        if self._progress.is_due and (state := self._state):
            self._progress.show(
                f"{name_when(state.now, state.timed)}, {plural(state.engine.messages, 'message')}"
            )
