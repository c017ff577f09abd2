"""A user's message, which may be any ordinary value."""

import copy
from collections.abc import Mapping, Set
from dataclasses import dataclass
from enum import Enum

from dvtui.engine.events import Route
from dvtui.engine.routers.errors import Call, RouterError, explain_exception
from dvtui.model.names import sorted_names
from dvtui.model.numbers import format_number
from dvtui.model.words import printable

_IMMUTABLE = frozenset({str, int, float, bool, bytes, type(None), Route})
_COSTS = frozenset({int, float, Route})
_MAX_SHOWN_LENGTH = 200
_MAX_KIND_LENGTH = 30
_MAX_STR_SECONDS = 0.5


def copy_value(value: object) -> object:
    """Return a deep copy. The usual messages, such as a dict of costs, take a quicker way."""
    if type(value) in _IMMUTABLE:
        return value
    if type(value) is dict and _IMMUTABLE.issuperset(map(type, value.values())):
        return value.copy()
    if type(value) is tuple:
        return tuple(map(copy_value, value))
    return copy.deepcopy(value)


def as_cost(value: object) -> float | None:
    """Return a number as it is, or a route's cost. Anything else is None."""
    if isinstance(value, Route):
        value = value.cost
    if isinstance(value, int | float) and not isinstance(value, bool) and value >= 0:
        return value
    return None


def kind_of(value: object) -> str:
    """Return what the log calls a message: the text in its attribute or key `kind`, or else 'message'."""
    try:
        kind = value["kind"] if isinstance(value, dict) and "kind" in value else getattr(value, "kind", None)
    except Exception:  # It may be a property that the router itself would not read now.
        kind = None
    if isinstance(kind, Enum):
        kind = kind.name.lower()
    return printable(kind[:_MAX_KIND_LENGTH]) if isinstance(kind, str) and kind else "message"


@dataclass(frozen=True, slots=True)
class UserMessage:
    """A private copy of what a router sent. The receiver gets another, so this one never changes."""

    value: object
    kind: str

    @property
    def size(self) -> int:
        return len(self.value) if isinstance(self.value, dict | list | set) else 1

    def contents(self) -> list[str]:
        if isinstance(self.value, Mapping):
            by_name = {str(key): item for key, item in self.value.items()}
            return [f"{printable(name)}={_describe(by_name[name])}" for name in sorted_names(by_name)]
        return [_describe(self.value)]

    def cost_to(self, destination: str) -> float | None:
        """Return the cost that the message gives, if it maps destinations to costs or routes."""
        return as_cost(self.value.get(destination)) if isinstance(self.value, Mapping) else None

    def is_vector(self, destinations: Set[str]) -> bool:
        """Return whether the message is a dict that only gives costs or routes to these destinations."""
        value = self.value
        if not isinstance(value, dict) or not value.keys() <= destinations:
            return False
        return _COSTS.issuperset(map(type, value.values()))

    def covers(self, earlier: "UserMessage") -> bool:
        """Return whether this vector speaks of every destination that an earlier one does."""
        assert isinstance(self.value, dict) and isinstance(earlier.value, dict)
        return self.value.keys() >= earlier.value.keys()


def _describe(value: object) -> str:
    cost = as_cost(value)
    text = _text_of(value) if cost is None else format_number(cost)
    if len(text) > _MAX_SHOWN_LENGTH:
        text = text[:_MAX_SHOWN_LENGTH] + "..."
    return printable(text)


def _text_of(value: object) -> str:
    if type(value) in _IMMUTABLE:
        return str(value)
    try:
        return Call(lambda exception, _: explain_exception(exception, None), _MAX_STR_SECONDS).run(str, value)
    except RouterError:  # A user's `__str__` is called only when the log is read, too late to report.
        return f"<{type(value).__name__}>"
