"""Everything a user can do, as values. `str(action)` is its text form.

>>> str(At(5, Fail("A", "B")))
'at 5 fail A B'
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from enum import Flag, auto
from typing import Any, ClassVar, Literal

from dvtui.model.errors import DvtuiError, check_type
from dvtui.model.names import check_name, check_text
from dvtui.model.network import LINK_KEYS, parse_given_cost
from dvtui.model.numbers import parse_in_range, parse_whole, round_cost
from dvtui.model.settings import SETTINGS, Value, format_setting, parse_setting, setting_key
from dvtui.model.words import excerpt, suggest

__all__ = [
    "Action",
    "Add",
    "At",
    "Back",
    "Converge",
    "Expect",
    "Fail",
    "Given",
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
    "Subnet",
    "Trace",
    "Unlink",
    "Why",
]

# What an action does. An "edit" changes the network, a "message" sends or loses one, and a "question" reads
# the tables and changes nothing.
Kind = Literal["run", "rewind", "reset", "edit", "setting", "schedule", "message", "question", "note"]

LINK_OPTIONS = (*LINK_KEYS, "subnet")

_NEEDS_QUOTES = re.compile(r"""\s|^["']|^silent$|^subnet=none$""", re.IGNORECASE)


def quote(name: str) -> str:
    """Return a name as an action must spell it: in quotes, if it has a space or could be misread."""
    if not _NEEDS_QUOTES.search(name):
        return name
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


class Names(Flag):
    """What an argument of an action may name."""

    NOTHING = 0
    NODE = auto()
    HOST = auto()
    SUBNET = auto()
    GIVEN = auto()
    """A destination that only a given route has."""
    NEIGHBOUR = auto()
    """A neighbour of the node that the action names first."""
    NEW = auto()
    """Something that the action creates, unless it exists already."""
    ANY = NODE | HOST | SUBNET | GIVEN


@dataclass(frozen=True)
class Action:
    """The base of all actions."""

    kind: ClassVar[Kind]
    # What each field that holds a name, or several, may name. Checking, renaming and completion use it.
    _name_fields: ClassVar[Mapping[str, Names]] = {}

    def __post_init__(self) -> None:
        for key in self._name_fields:
            is_optional = hasattr(type(self), key)
            if not (is_optional and getattr(self, key) is None):
                check_name(getattr(self, key))

    def __str__(self) -> str:
        return " ".join([type(self).__name__.lower(), *self._words()])

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the nodes, hosts, subnets and destinations that it mentions, as they were typed."""
        return self._names_in(self._name_fields)

    @property
    def new_names(self) -> tuple[str, ...]:
        """Those of `names` that it creates, unless they exist already."""
        return self._names_in(key for key, kind in self._name_fields.items() if Names.NEW in kind)

    @property
    def effect(self) -> Action:
        """The action that `at` schedules; for any other action, itself."""
        return self

    @property
    def may_restart(self) -> bool:
        """Whether it is `reset`, or sets a setting whose change returns the run to round 0."""
        return False

    @property
    def names_a_subnet(self) -> bool:
        """Whether it attaches a subnet, to routers or to a link."""
        return False

    def with_names(self, translate: Callable[[str], str]) -> Action:
        """Return the action with the names of existing things passed through `translate`."""
        changes: dict[str, Any] = {}
        for key, kind in self._name_fields.items():
            value = getattr(self, key)
            if value is not None and kind is not Names.NEW:
                changes[key] = translate(value) if isinstance(value, str) else tuple(map(translate, value))
        return replace(self, **changes)

    def _names_in(self, keys: Iterable[str]) -> tuple[str, ...]:
        names: list[str] = []
        for key in keys:
            value = getattr(self, key)
            names += [value] if isinstance(value, str) else value or ()
        return tuple(names)

    def _words(self) -> list[str]:
        """Return the words that follow the verb in the text form."""
        return [quote(str(value)) for value in vars(self).values() if value is not None]

    def _store(self, key: str, value: object) -> None:
        """Replace a field by its checked value, although the class is frozen."""
        object.__setattr__(self, key, value)


def arguments_of(action_class: type[Action]) -> dict[str, Names]:
    """Return an action's arguments in the order in which they are written, and what each may name."""
    keys = [each.name for each in fields(action_class) if not each.kw_only]
    return {key: action_class._name_fields.get(key, Names.NOTHING) for key in keys}


# Running and rewinding


@dataclass(frozen=True)
class Step(Action):
    """Run `count` steps; with `by_message`, single messages of a sequential round."""

    kind = "run"

    count: int = 1
    by_message: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        self._store("count", parse_whole(self.count, "the number of steps"))

    def _words(self) -> list[str]:
        words = [] if self.count == 1 else [str(self.count)]
        if self.by_message:
            words.append("message" if self.count == 1 else "messages")
        return words


@dataclass(frozen=True)
class Converge(Action):
    """Run until nothing changes, or for at most `limit` rounds or events."""

    kind = "run"

    limit: int | None = None

    def __post_init__(self) -> None:
        if self.limit is not None:
            self._store("limit", parse_whole(self.limit, "the limit"))


@dataclass(frozen=True)
class Back(Action):
    """Rewind `count` steps."""

    kind = "rewind"

    count: int = 1

    def __post_init__(self) -> None:
        self._store("count", parse_whole(self.count, "the number of steps"))


@dataclass(frozen=True)
class Reset(Action):
    """Return to round 0 on the current network."""

    kind = "reset"

    @property
    def may_restart(self) -> bool:
        """Always true."""
        return True


# Edits of the network. What each one does is in `edits.py`.


@dataclass(frozen=True)
class Link(Action):
    """Add or change a link. `options` are its other keys; None returns one to its default."""

    kind = "edit"
    _name_fields: ClassVar = {"a": Names.NODE | Names.NEW, "b": Names.NODE | Names.NEW}

    a: str
    b: str
    cost: float | None = None
    options: Mapping[str, float | bool | str | None] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        options = dict(self.options)
        if self.cost is not None:
            options["cost"] = self.cost
        options = {key: _parse_link_option(key, value) for key, value in options.items()}
        if options.get("cost") is not None:
            self._store("cost", options.pop("cost"))
        self._store("options", options)

    @property
    def names(self) -> tuple[str, ...]:
        """Its two ends, and then its subnet if it names one."""
        subnet = self.options.get("subnet")
        return (self.a, self.b, subnet) if isinstance(subnet, str) else (self.a, self.b)

    @property
    def new_names(self) -> tuple[str, ...]:
        """All of `names`."""
        return self.names

    @property
    def names_a_subnet(self) -> bool:
        """Whether it puts a subnet on the link."""
        return self.options.get("subnet") is not None

    def with_names(self, translate: Callable[[str], str]) -> Action:
        """Return the action with its ends and its subnet passed through `translate`."""
        options = dict(self.options)
        if isinstance(subnet := options.get("subnet"), str):
            options["subnet"] = translate(subnet)
        return Link(translate(self.a), translate(self.b), self.cost, options)

    def _words(self) -> list[str]:
        words = [quote(self.a), quote(self.b)]
        if self.cost is not None:
            words.append(str(self.cost))
        for key, value in self.options.items():
            words.append(quote(f"{key}={value}") if isinstance(value, str) else f"{key}={value}".lower())
        return words


def _parse_link_option(key: str, value: Any) -> float | bool | str | None:
    if key not in LINK_OPTIONS:
        raise DvtuiError(f"a link has no key {excerpt(key)}", suggest(key, LINK_OPTIONS))
    if value is None:
        return None
    if key == "subnet":
        return check_name(value)
    return LINK_KEYS[key](value, f"the {key}")


@dataclass(frozen=True)
class Unlink(Action):
    """Remove the link between `a` and `b`."""

    kind = "edit"
    _name_fields: ClassVar = {"a": Names.NODE, "b": Names.NEIGHBOUR}

    a: str
    b: str


@dataclass(frozen=True)
class Add(Action):
    """Add a node without links."""

    kind = "edit"
    _name_fields: ClassVar = {"name": Names.NEW}

    name: str


@dataclass(frozen=True)
class Remove(Action):
    """Remove a host, a subnet, a given destination, or a node with all that is attached to it."""

    kind = "edit"
    _name_fields: ClassVar = {"name": Names.ANY}

    name: str


@dataclass(frozen=True)
class Rename(Action):
    """Rename a node, a host, a subnet or a given destination, everywhere at once."""

    kind = "edit"
    _name_fields: ClassVar = {"old": Names.ANY, "new": Names.NEW}

    old: str
    new: str


@dataclass(frozen=True)
class Host(Action):
    """Attach a host to a node, or move it there."""

    kind = "edit"
    _name_fields: ClassVar = {"name": Names.HOST | Names.NEW, "node": Names.NODE}

    name: str
    node: str


@dataclass(frozen=True)
class Subnet(Action):
    """Attach a subnet to `routers`, in place of any that it had."""

    kind = "edit"
    _name_fields: ClassVar = {"name": Names.SUBNET | Names.NEW, "routers": Names.NODE}

    name: str
    routers: tuple[str, ...]

    def __post_init__(self) -> None:
        check_name(self.name)
        routers = [self.routers] if isinstance(self.routers, str) else self.routers
        self._store("routers", tuple(map(check_name, routers)))
        if not self.routers:
            raise DvtuiError(f"the subnet {excerpt(self.name)} is on no router", "Name at least one.")

    @property
    def names_a_subnet(self) -> bool:
        """Always true."""
        return True

    def _words(self) -> list[str]:
        return [quote(name) for name in self.names]


@dataclass(frozen=True)
class _Entry(Action):
    """The base of actions that state an entry of a table. A cost of `math.inf` means no route."""

    node: str
    destination: str
    cost: float
    via: str | None = None

    def _words(self) -> list[str]:
        words = [quote(self.node), quote(self.destination), str(self.cost)]
        if self.via:
            words += ["via", quote(self.via)]
        return words


@dataclass(frozen=True)
class Given(_Entry):
    """Give `node` a route, as an exercise states it. A cost of `math.inf` takes it back."""

    kind = "edit"
    _name_fields: ClassVar = {
        "node": Names.NODE,
        "destination": Names.ANY | Names.NEW,
        "via": Names.NEIGHBOUR,
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        self._store("cost", parse_given_cost(self.cost))


@dataclass(frozen=True)
class Fail(Action):
    """Take down the node or subnet `a`, or the link between `a` and `b`."""

    kind = "edit"
    _name_fields: ClassVar = {"a": Names.NODE | Names.SUBNET, "b": Names.NEIGHBOUR}

    a: str
    b: str | None = None
    silent: bool = field(default=False, kw_only=True)

    def _words(self) -> list[str]:
        words = [quote(name) for name in self.names]
        if self.silent:
            words.append("silent")
        return words


@dataclass(frozen=True)
class Restore(Action):
    """Bring back up the node or subnet `a`, or the link between `a` and `b`."""

    kind = "edit"
    _name_fields: ClassVar = {"a": Names.NODE | Names.SUBNET, "b": Names.NEIGHBOUR}

    a: str
    b: str | None = None


Edit = Link | Unlink | Add | Remove | Rename | Host | Subnet | Given | Fail | Restore


# Settings, scheduling and single messages


@dataclass(frozen=True)
class Set(Action):
    """Change a setting."""

    kind = "setting"

    key: str
    value: Value

    def __post_init__(self) -> None:
        self._store("key", setting_key(self.key))
        self._store("value", parse_setting(self.key, self.value))

    @property
    def may_restart(self) -> bool:
        """Whether a change of this setting returns the run to round 0."""
        return SETTINGS[self.key].restarts

    def _words(self) -> list[str]:
        return [self.key, quote(format_setting(self.value))]


@dataclass(frozen=True)
class At(Action):
    """Schedule an edit for the start of round `when`, or for that second."""

    kind = "schedule"

    when: float
    action: Action

    def __post_init__(self) -> None:
        self._store("when", parse_in_range(self.when, "the time", 0, 10**9))
        if not isinstance(self.action, Edit | Set | Send | Lose) or self.action.may_restart:
            raise DvtuiError(
                f"{excerpt(self.action)} cannot be scheduled", "Schedule an edit, such as: at 5 fail A B"
            )

    @property
    def names(self) -> tuple[str, ...]:
        """Those of the scheduled action."""
        return self.action.names

    @property
    def new_names(self) -> tuple[str, ...]:
        """Those of the scheduled action."""
        return self.action.new_names

    @property
    def effect(self) -> Action:
        """The scheduled action."""
        return self.action

    def with_names(self, translate: Callable[[str], str]) -> At:
        """Return it with the names of the scheduled action passed through `translate`."""
        return At(self.when, self.action.with_names(translate))

    def _words(self) -> list[str]:
        return [str(self.when), str(self.action)]


@dataclass(frozen=True)
class Send(Action):
    """Only `sender` sends now: to `receiver`, or to every neighbour."""

    kind = "message"
    _name_fields: ClassVar = {"sender": Names.NODE, "receiver": Names.NEIGHBOUR}

    sender: str
    receiver: str | None = None


@dataclass(frozen=True)
class Lose(Action):
    """Lose the next message from `sender` to `receiver`."""

    kind = "message"
    _name_fields: ClassVar = {"sender": Names.NODE, "receiver": Names.NEIGHBOUR}

    sender: str
    receiver: str


# Questions and notes


@dataclass(frozen=True)
class Trace(Action):
    """Follow the tables from `source` to `destination`, which may also be an IP address."""

    kind = "question"
    _name_fields: ClassVar = {"source": Names.NODE | Names.HOST, "destination": Names.ANY}

    source: str
    destination: str


@dataclass(frozen=True)
class Why(Action):
    """Explain the entry of `node` for `destination`."""

    kind = "question"
    _name_fields: ClassVar = {"node": Names.NODE | Names.HOST, "destination": Names.ANY}

    node: str
    destination: str


@dataclass(frozen=True)
class Expect(_Entry):
    """Assert an entry. A cost of `math.inf` means no route."""

    kind = "question"
    _name_fields: ClassVar = {"node": Names.NODE | Names.HOST, "destination": Names.ANY, "via": Names.NODE}

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.cost != math.inf:
            self._store("cost", round_cost(parse_in_range(self.cost, "the expected cost", 0, 10**15)))


@dataclass(frozen=True)
class Note(Action):
    """A line for the reader. In the app, each note begins a part of the lesson."""

    kind = "note"

    text: str

    def __post_init__(self) -> None:
        check_type(self.text, str, "the note")
        self._store("text", check_text(" ".join(self.text.split()), "the note"))

    def _words(self) -> list[str]:
        return [self.text]
