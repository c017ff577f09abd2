"""Everything a user can do, as values. `str(action)` is its text form."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from dvtui.model.errors import DvtuiError, check_type, excerpt, suggest
from dvtui.model.names import check_name, check_text
from dvtui.model.network import LINK_KEYS
from dvtui.model.numbers import exact, parse_in_range, parse_whole
from dvtui.model.settings import Value, parse_setting, setting_key, show_setting

__all__ = [
    "Action",
    "Add",
    "At",
    "Back",
    "Converge",
    "Expect",
    "Fail",
    "Host",
    "Link",
    "Lose",
    "Note",
    "Remove",
    "Rename",
    "Reset",
    "Restore",
    "Send",
    "Set",
    "Step",
    "Trace",
    "Unlink",
    "Why",
]

_NEEDS_QUOTES = re.compile(r"""\s|^["']|^silent$""", re.IGNORECASE)


def quote(name: str) -> str:
    """A name as an action must spell it."""
    if not _NEEDS_QUOTES.search(name):
        return name
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


@dataclass(frozen=True)
class Action:
    """The base of all actions."""

    def __post_init__(self) -> None:
        for word in vars(self).values():
            if isinstance(word, str):
                check_name(word)

    def __str__(self) -> str:
        return " ".join([type(self).__name__.lower(), *self._words()])

    def _words(self) -> list[str]:
        return [quote(str(word)) for word in vars(self).values() if word is not None]

    def _store(self, key: str, value: object) -> None:
        object.__setattr__(self, key, value)


@dataclass(frozen=True)
class Step(Action):
    """Run `count` steps; with `by_message`, single messages of a sequential round."""

    count: int = 1
    by_message: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        self._store("count", parse_whole(self.count, "the number of steps"))

    def _words(self) -> list[str]:
        if self.count == 1:
            return ["message"] * self.by_message
        return [str(self.count)] + ["messages"] * self.by_message


@dataclass(frozen=True)
class Converge(Action):
    limit: int | None = None

    def __post_init__(self) -> None:
        if self.limit is not None:
            self._store("limit", parse_whole(self.limit, "the limit"))


@dataclass(frozen=True)
class Back(Action):
    count: int = 1

    def __post_init__(self) -> None:
        self._store("count", parse_whole(self.count, "the number of steps"))


@dataclass(frozen=True)
class Reset(Action):
    pass


@dataclass(frozen=True)
class Link(Action):
    """Add or change a link. `options` are its other keys; None returns one to its default."""

    a: str
    b: str
    cost: float | None = None
    options: Mapping[str, float | bool | None] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        check_name(self.a)
        check_name(self.b)
        given = dict(self.options) if self.cost is None else {**self.options, "cost": self.cost}
        for key, value in given.items():
            if key not in LINK_KEYS:
                raise DvtuiError(f"a link has no key {excerpt(key)}", suggest(key, LINK_KEYS))
            given[key] = None if value is None else LINK_KEYS[key](value, f"the {key}")
        self._store("cost", None if given.get("cost") is None else given.pop("cost"))
        self._store("options", given)

    def _words(self) -> list[str]:
        cost = [] if self.cost is None else [str(self.cost)]
        options = [f"{key}={value}".lower() for key, value in self.options.items()]
        return [quote(self.a), quote(self.b), *cost, *options]


@dataclass(frozen=True)
class Unlink(Action):
    a: str
    b: str


@dataclass(frozen=True)
class Add(Action):
    name: str


@dataclass(frozen=True)
class Remove(Action):
    """Remove a node, with its links and hosts, or a host."""

    name: str


@dataclass(frozen=True)
class Rename(Action):
    old: str
    new: str


@dataclass(frozen=True)
class Host(Action):
    name: str
    node: str


@dataclass(frozen=True)
class Fail(Action):
    """Fail node `a`, or the link from `a` to `b`."""

    a: str
    b: str | None = None
    silent: bool = field(default=False, kw_only=True)

    def _words(self) -> list[str]:
        return [quote(name) for name in (self.a, self.b) if name] + ["silent"] * self.silent


@dataclass(frozen=True)
class Restore(Action):
    a: str
    b: str | None = None


@dataclass(frozen=True)
class Set(Action):
    key: str
    value: Value

    def __post_init__(self) -> None:
        self._store("key", setting_key(self.key))
        self._store("value", parse_setting(self.key, self.value))

    def _words(self) -> list[str]:
        return [self.key, show_setting(self.value)]


@dataclass(frozen=True)
class At(Action):
    """Schedule an edit for the start of round `when`, or for that second."""

    when: float
    action: Action

    def __post_init__(self) -> None:
        self._store("when", parse_in_range(self.when, "the time", 0, 10**9))
        if not isinstance(self.action, Edit | Set | Send | Lose) or restarts(self.action):
            raise DvtuiError(
                f"{excerpt(self.action)} cannot be scheduled",
                "Schedule an edit, such as: at 5 fail A B",
            )

    def _words(self) -> list[str]:
        return [str(self.when), str(self.action)]


@dataclass(frozen=True)
class Send(Action):
    sender: str
    receiver: str | None = None


@dataclass(frozen=True)
class Lose(Action):
    sender: str
    receiver: str


@dataclass(frozen=True)
class Trace(Action):
    source: str
    destination: str


@dataclass(frozen=True)
class Why(Action):
    node: str
    destination: str


@dataclass(frozen=True)
class Expect(Action):
    """Assert an entry. A cost of `math.inf` means no route."""

    node: str
    destination: str
    cost: float
    via: str | None = None

    def __post_init__(self) -> None:
        if self.cost != math.inf:
            self._store("cost", exact(parse_in_range(self.cost, "the expected cost", 0, 10**15)))
        super().__post_init__()

    def _words(self) -> list[str]:
        via = ["via", quote(self.via)] if self.via else []
        return [quote(self.node), quote(self.destination), str(self.cost), *via]


@dataclass(frozen=True)
class Note(Action):
    text: str

    def __post_init__(self) -> None:
        check_type(self.text, str, "the note")
        self._store("text", check_text(" ".join(self.text.split()), "the note"))

    def _words(self) -> list[str]:
        return [self.text]


Edit = Link | Unlink | Add | Remove | Rename | Host | Fail | Restore


def restarts(action: Action) -> bool:
    """Whether the action can return the run to round 0."""
    return isinstance(action, Reset) or (isinstance(action, Set) and action.key in ("protocol", "schedule"))
