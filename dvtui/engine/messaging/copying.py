"""Copies of a running engine, for rewinding and renaming. Both rest on the rules for state in `Router`."""

import copy
from collections import deque
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

from dvtui.model.settings import Rules

T = TypeVar("T")

_CONTAINERS = (dict, set, list, deque)


def twin_of(holder: T) -> T:
    """A copy with containers of its own. What they hold never changes, so it is shared."""
    twin = copy.copy(holder)
    vars(twin).update({key: _copied(value) for key, value in vars(holder).items()})
    return twin


def _copied(value: Any) -> Any:
    if isinstance(value, dict) and isinstance(next(iter(value.values()), None), _CONTAINERS):
        return {key: _copied(inner) for key, inner in value.items()}
    return value.copy() if isinstance(value, _CONTAINERS) else value


def relabel(holders: list[Any], old: str, new: str) -> None:
    """Replace a name throughout the holders' attributes. Shared values are rebuilt, not changed."""
    done: dict[int, tuple[Any, Any]] = {}  # Holds each original too, so that its id is not used again.

    def relabelled(value: Any) -> Any:
        if isinstance(value, str | int | float):
            return new if value == old else value
        if id(value) not in done:
            done[id(value)] = value, rebuilt(value)
        return done[id(value)][1]

    def rebuilt(value: Any) -> Any:
        if isinstance(value, dict):
            return {relabelled(key): relabelled(inner) for key, inner in value.items()}
        if isinstance(value, tuple | frozenset | set | list | deque):
            return getattr(value, "_make", type(value))(map(relabelled, value))
        if is_dataclass(value) and not isinstance(value, type | Rules):
            return type(value)(*(relabelled(getattr(value, field.name)) for field in fields(value)))
        return value

    for holder in holders:
        vars(holder).update({key: relabelled(value) for key, value in vars(holder).items()})
