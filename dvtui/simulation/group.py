"""Several edits that count as one, as those of a form or of pasted text do."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

from dvtui.engine.factory import ProtocolClass, check_fits
from dvtui.model import actions
from dvtui.model.actions import Action, Set
from dvtui.model.errors import DvtuiError
from dvtui.model.network import Network
from dvtui.model.settings import (
    Settings,
    Traits,
    resolve_settings,
    with_settings,
)
from dvtui.model.words import plural
from dvtui.protocols import traits_of

_INTERDEPENDENT_SETTINGS = ("protocol", "schedule", "memory", "infinity")


@dataclass(frozen=True)
class Group(Action):
    """Edits and settings that are made, undone and redone together. A script has them one by one.

    With `restart`, the run then starts again at round 0, and keeps what is scheduled.
    """

    kind = "edit"

    actions: tuple[Action, ...]
    restart: bool = False

    def __str__(self) -> str:
        if len(self.actions) > 3:
            return f"{self.actions[0]}, and {plural(len(self.actions) - 1, 'more edit')}"
        return "; ".join(map(str, self.actions))

    @property
    def names(self) -> tuple[str, ...]:
        """Those of all its actions."""
        return tuple(name for action in self.actions for name in action.names)

    @property
    def new_names(self) -> tuple[str, ...]:
        """Those of all its actions."""
        return tuple(name for action in self.actions for name in action.new_names)


def in_workable_order(
    changes: Sequence[Set], settings: Settings, network: Network, router: ProtocolClass | None
) -> list[Action]:
    """Return changes of settings in an order in which each is allowed, or as they are if there is none.

    Some settings rule out others: `memory best` must wait until the schedule is no longer `async`.
    """
    if len({change.key for change in changes}) == len(changes):  # Otherwise the order has a meaning.
        independent = [change for change in changes if change.key not in _INTERDEPENDENT_SETTINGS]
        others = [change for change in changes if change.key in _INTERDEPENDENT_SETTINGS]
        for order in permutations(others):
            if _is_allowed(order, settings, network, router):
                return [*independent, *order]
    return list(changes)


def _is_allowed(
    changes: Sequence[Set], settings: Settings, network: Network, router: ProtocolClass | None
) -> bool:
    traits = router.traits if router else traits_of(settings.protocol)
    try:
        for change in changes:
            settings = settings_after(settings, traits, change)
            traits = router.traits if router else traits_of(settings.protocol)
            check_fits(network, resolve_settings(settings, traits, network), traits)
    except DvtuiError:
        return False
    return True


def settings_after(settings: Settings, traits: Traits, action: actions.Set) -> Settings:
    """Return settings as a `set` would leave them, or raise if the protocol has another schedule."""
    fixed_schedule = traits.fixed_settings.get("schedule")
    if action.key == "schedule" and fixed_schedule not in (None, action.value):
        raise DvtuiError(
            f"{settings.protocol} runs only on the {fixed_schedule} schedule", "Set another protocol first."
        )
    return with_settings(settings, {action.key: action.value})
