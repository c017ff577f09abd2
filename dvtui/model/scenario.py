"""A scenario is all that a file holds: a network, its settings and a script."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from dvtui.model.actions import Action
from dvtui.model.errors import check_type
from dvtui.model.language import as_action
from dvtui.model.names import check_text
from dvtui.model.network import Network
from dvtui.model.settings import Settings
from dvtui.model.words import plural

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
    costs_could_be_chosen: bool = False
    """Whether the file states no costs, but has other data that they could be taken from."""
    doubts: tuple[str, ...] = ()
    """Those of the assumptions that say what may have been misread, in a table whose layout was guessed."""


@dataclass(frozen=True)
class Scenario:
    """A network, its settings, and a script of actions, which may be given as text.

    `assumptions` says, in words, what had to be guessed while reading a file.

    >>> Scenario(Network([("A", "B")]), script=["converge"]).script
    (Converge(limit=None),)
    """

    network: Network = field(default_factory=Network)
    settings: Settings = field(default_factory=Settings)
    script: tuple[Action, ...] = field(default=(), kw_only=True)
    name: str = field(default="", kw_only=True)
    description: str = field(default="", kw_only=True)
    assumptions: tuple[str, ...] = field(default=(), kw_only=True, compare=False)
    _origin: FileOrigin = field(default=FileOrigin(), kw_only=True, compare=False, repr=False)

    def __post_init__(self) -> None:
        check_type(self.network, Network, "the scenario's network")
        check_type(self.settings, Settings, "the scenario's settings")
        check_type(self.name, str, "the scenario's name")
        check_type(self.description, str, "the scenario's description")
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
