"""A scenario is all that a file holds: a network, its settings and a script."""

from dataclasses import dataclass, field

from dvtui.model.actions import Action
from dvtui.model.errors import check_type
from dvtui.model.language import as_action
from dvtui.model.names import check_text
from dvtui.model.network import Network
from dvtui.model.settings import Settings


@dataclass(frozen=True)
class Origin:
    """Where a scenario was read from, so that errors in its script can name a file and a line."""

    file: str | None = None
    format: str = "yaml"
    script_places: tuple[tuple[str | None, int | None], ...] = ()


@dataclass(frozen=True)
class Scenario:
    """`assumptions` says, in words, what had to be guessed while reading the file."""

    network: Network = field(default_factory=Network)
    settings: Settings = field(default_factory=Settings)
    script: tuple[Action, ...] = field(default=(), kw_only=True)
    name: str = field(default="", kw_only=True)
    description: str = field(default="", kw_only=True)
    assumptions: tuple[str, ...] = field(default=(), kw_only=True, compare=False)
    _origin: Origin = field(default=Origin(), kw_only=True, compare=False, repr=False)

    def __post_init__(self) -> None:
        for part, kind in (("network", Network), ("settings", Settings), ("name", str), ("description", str)):
            check_type(getattr(self, part), kind, f"the scenario's {part}")
        check_text(self.name, "the name")
        for line in self.description.split("\n"):
            check_text(line.expandtabs(), "the description")
        object.__setattr__(self, "script", tuple(map(as_action, self.script)))


def origin_of(scenario: Scenario) -> Origin:
    return scenario._origin


def script_place(scenario: Scenario, index: int) -> tuple[str | None, int | None]:
    """The file and line of an action of the script, as far as they are known."""
    origin = origin_of(scenario)
    return origin.script_places[index] if index < len(origin.script_places) else (origin.file, None)
