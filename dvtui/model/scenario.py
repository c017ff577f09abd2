"""A scenario is all that a file holds: a network, its settings, a script and an exercise."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import chain, repeat
from typing import Any, Literal

from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError, check_type
from dvtui.model.language import as_action
from dvtui.model.names import check_name, check_text
from dvtui.model.network import Network
from dvtui.model.numbers import parse_switch, parse_whole
from dvtui.model.settings import Settings
from dvtui.model.words import excerpt, plural

MAX_EXERCISE_ROUNDS = 10_000

# A file's name and a line in it, as far as they are known.
Place = tuple[str | None, int | None]

# An action, with the file and line that its errors name.
Placed = tuple[Action, tuple[str | None, int | None]]


@dataclass(frozen=True)
class FileOrigin:
    """Where a scenario was read from, so that errors in its script can name a file and a line."""

    file: str | None = None
    format: str = "yaml"
    script_places: tuple[Place, ...] = ()
    exercise_line: int | None = None
    exercise_places: tuple[Place, ...] = ()
    """Those of the actions in the exercise's `do`."""
    costs_could_be_chosen: bool = False
    """Whether the file states no costs, but has other data that they could be taken from."""
    doubts: tuple[str, ...] = ()
    """Those of the assumptions that say what may have been misread, in a table whose layout was guessed."""


@dataclass(frozen=True, kw_only=True)
class Exercise:
    """Which entries a worksheet asks for. By default: all of them, in each round up to convergence.

    Attributes:
        node: Only the tables of these nodes.
        to: Only the routes to these destinations.
        do: Actions, typed or as text. The network converges before a first edit, and runs on after the last.
        script: Whether the scenario's script comes before them, without its notes and checks.
        rounds: How many rounds are asked after the start or the last edit, even if the last ones are idle.
        tables: Every round, or only the final tables. The default is "rounds", and in `async` "final".
        next_hops: Whether an entry needs its next hop, besides its cost.
        distance_tables: Adds each node's costs through each neighbour, as room for working.
        vector_tables: Adds each node's own vector and its neighbours', likewise.
        details: Adds the protocol's own tables, likewise.

    >>> Exercise(to="A", do=["fail A B"], rounds=4)
    Exercise(to=['A'], do=['fail A B'], rounds=4)
    """

    node: tuple[str, ...] = ()
    to: tuple[str, ...] = ()
    do: tuple[Action, ...] = ()
    script: bool = False
    rounds: int | None = None
    tables: Literal["rounds", "final"] | None = None
    next_hops: bool = True
    distance_tables: bool = False
    vector_tables: bool = False
    details: bool = False

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            "node": tuple(map(check_name, as_list(self.node))),
            "to": tuple(map(check_name, as_list(self.to))),
            "do": tuple(map(as_action, as_list(self.do))),
        }
        if self.rounds is not None:
            checked["rounds"] = parse_whole(self.rounds, "'rounds'", 1, MAX_EXERCISE_ROUNDS)
        if self.tables is not None:
            checked["tables"] = str(self.tables).casefold()
            if checked["tables"] not in ("rounds", "final"):
                raise DvtuiError(f"'tables' is {excerpt(self.tables)}", "Write rounds or final.")
        for key in EXERCISE_KEYS:
            if isinstance(getattr(Exercise, key), bool):
                checked[key] = parse_switch(getattr(self, key), f"'{key}'")
        for key, value in checked.items():
            object.__setattr__(self, key, value)

    def __repr__(self) -> str:
        return f"Exercise({', '.join(f'{key}={value!r}' for key, value in stated_keys(self).items())})"


EXERCISE_KEYS = tuple(key.name for key in fields(Exercise))


def stated_keys(exercise: Exercise) -> dict[str, Any]:
    """Return the keys that differ from their defaults, with names and actions as lists of text."""
    values = {key: getattr(exercise, key) for key in EXERCISE_KEYS}
    return {
        key: list(map(str, value)) if isinstance(value, tuple) else value
        for key, value in values.items()
        if value != getattr(Exercise, key)
    }


def as_list(values: object) -> list[Any]:
    """Return the items of a collection, or a single value or text as a list of one."""
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


@dataclass(frozen=True)
class Scenario:
    """A network, its settings, a script of actions, which may be given as text, and perhaps an exercise.

    `assumptions` says, in words, what had to be guessed while reading a file.

    >>> Scenario(Network([("A", "B")]), script=["converge"]).script
    (Converge(limit=None),)
    """

    network: Network = field(default_factory=Network)
    settings: Settings = field(default_factory=Settings)
    script: tuple[Action, ...] = field(default=(), kw_only=True)
    name: str = field(default="", kw_only=True)
    description: str = field(default="", kw_only=True)
    exercise: Exercise | None = field(default=None, kw_only=True)
    assumptions: tuple[str, ...] = field(default=(), kw_only=True, compare=False)
    _origin: FileOrigin = field(default=FileOrigin(), kw_only=True, compare=False, repr=False)

    def __post_init__(self) -> None:
        check_type(self.network, Network, "the scenario's network")
        check_type(self.settings, Settings, "the scenario's settings")
        check_type(self.name, str, "the scenario's name")
        check_type(self.description, str, "the scenario's description")
        if self.exercise is not None:
            check_type(self.exercise, Exercise, "the scenario's exercise")
        check_text(self.name, "the name")
        for line in self.description.split("\n"):
            check_text(line.expandtabs(), "the description")
        object.__setattr__(self, "script", tuple(map(as_action, self.script)))

    def __repr__(self) -> str:
        title = f"Scenario {self.name!r}" if self.name else "Scenario"
        return f"<{title}: {self.network!r}, {self.settings!r}, {plural(len(self.script), 'action')}>"


def file_origin(scenario: Scenario) -> FileOrigin:
    """Return where the scenario was read from."""
    return scenario._origin


def script_place(scenario: Scenario, index: int) -> Place:
    """Return the file and line of the script's action at `index`."""
    origin = file_origin(scenario)
    if index < len(origin.script_places):
        return origin.script_places[index]
    return origin.file, None


def placed_script(scenario: Scenario) -> list[Placed]:
    """Return each action of the script with its file and line."""
    return [(action, script_place(scenario, index)) for index, action in enumerate(scenario.script)]


def with_script(scenario: Scenario, script: Sequence[Placed]) -> Scenario:
    """Return the scenario with another script."""
    actions = tuple(action for action, _ in script)
    places = tuple(place for _, place in script)
    return replace(scenario, script=actions, _origin=replace(file_origin(scenario), script_places=places))


def placed_exercise(scenario: Scenario) -> list[Placed]:
    """Return each action in the `do` of the scenario's exercise, with its file and line."""
    origin = file_origin(scenario)
    actions = scenario.exercise.do if scenario.exercise else ()
    places = chain(origin.exercise_places, repeat((origin.file, None)))
    return list(zip(actions, places, strict=False))


def with_exercise(scenario: Scenario, do: Sequence[Placed] | None = None, **keys: Any) -> Scenario:
    """Return the scenario with these keys of its exercise, or of the default one. None leaves a key alone."""
    given = {key: value for key, value in keys.items() if value is not None}
    origin = file_origin(scenario)
    if "node" in given or "to" in given:  # A wrong name may then not be the file's fault.
        origin = replace(origin, exercise_line=None)
    if do is not None:
        given["do"] = [action for action, _ in do]
        origin = replace(origin, exercise_places=tuple(place for _, place in do))
    return replace(scenario, exercise=replace(scenario.exercise or Exercise(), **given), _origin=origin)
