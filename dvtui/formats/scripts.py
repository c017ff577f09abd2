"""Rewrites a scenario's script, keeping each action with the place that its errors name."""

from collections.abc import Sequence
from dataclasses import replace

from dvtui.model.actions import Action
from dvtui.model.scenario import Scenario, origin_of, script_place

Placed = tuple[Action, tuple[str | None, int | None]]  # With its file and line.


def placed_script(scenario: Scenario) -> list[Placed]:
    return [(action, script_place(scenario, index)) for index, action in enumerate(scenario.script)]


def with_script(scenario: Scenario, script: Sequence[Placed]) -> Scenario:
    origin = replace(origin_of(scenario), script_places=tuple(place for _, place in script))
    return replace(scenario, script=tuple(action for action, _ in script), _origin=origin)
