"""What a report of a run is asked to show, and of which nodes and destinations."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from dvtui.engine.events import Route
from dvtui.engine.interface import Alternatives, Engine
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.destinations import destination_names
from dvtui.model.errors import DvtuiError
from dvtui.model.names import lookup, resolve, sorted_names
from dvtui.model.network import all_names
from dvtui.model.scenario import Scenario
from dvtui.model.words import excerpt

_ENTRIES_PER_BLOCK = 100_000

TableChoice = Literal["final", "rounds", "changes", "none"]


def names_in(scenario: Scenario) -> set[str]:
    """Return every node, host and other destination that the network has, or that its script may create."""
    names = all_names(scenario.network)
    for action in scenario.script:
        names.update(name for name in action.effect.new_names if _is_new(name, names, action.effect))
    return names


@dataclass(frozen=True)
class Selection:
    """The nodes and destinations that `--node` and `--to` chose. No names means all."""

    only_nodes: tuple[str, ...] = ()
    only_destinations: tuple[str, ...] = ()

    @classmethod
    def of(cls, scenario: Scenario, nodes: Sequence[str], destinations: Sequence[str]) -> "Selection":
        """Return the selection for names as they were typed. Raises if the scenario never has one of them."""
        if not nodes and not destinations:
            return cls()
        names = names_in(scenario)
        network = scenario.network
        without_table = all_names(network).difference(network.nodes, network.hosts)
        chosen_nodes = [resolve(name, names) for name in nodes]
        for name in chosen_nodes:
            if name in without_table:
                raise DvtuiError(
                    f"{excerpt(name)} is only a destination, and has no table", "Use --to for it."
                )
        noun = "destination" if without_table else "node"
        chosen_destinations = [resolve(name, names, noun) for name in destinations]
        return cls(_with_renames(chosen_nodes, scenario), _with_renames(chosen_destinations, scenario))

    def check_destinations(self, engine: Engine) -> None:
        """Raise if a chosen destination exists, but the `destinations` setting leaves it out of the run."""
        if not self.only_destinations:
            return
        network = engine.network
        left_out = all_names(network).difference(engine.destinations())
        for name in self.only_destinations:
            destination = network.hosts.get(name, name)
            if destination in left_out:
                raise DvtuiError(
                    f"this run has no routes to {excerpt(name)}, which is not one of its destinations",
                    f"Name {excerpt(destination)} in --destinations, or use --destinations all.",
                )

    def initial_entry_count(self, scenario: Scenario) -> int:
        """Return about how many entries the chosen tables can hold before the script changes the network."""
        destinations = self.only_destinations or destination_names(scenario.network, scenario.settings)
        return len(self.only_nodes or scenario.network.nodes) * len(destinations)

    def nodes(self, engine: Engine) -> Sequence[str]:
        """Return the chosen nodes that exist now, in node order."""
        return _chosen(engine, list(engine.network.nodes), self.only_nodes)

    def destinations(self, engine: Engine) -> Sequence[str]:
        """Return the chosen destinations that exist now, in node order."""
        return _chosen(engine, engine.destinations(), self.only_destinations)

    def entry_count(self, engine: Engine) -> int:
        """Return how many entries the chosen tables can hold."""
        return len(self.nodes(engine)) * len(self.destinations(engine))

    def tables(self, engine: Engine) -> Iterator[tuple[str, dict[str, Route]]]:
        """Yield each chosen node with its routes to the chosen destinations."""
        destinations = self.destinations(engine)
        for node in self.nodes(engine):
            if self.only_destinations:
                yield node, {name: route for name in destinations if (route := engine.route(node, name))}
            else:
                yield node, engine.table(node)

    def alternatives(self, engine: Engine) -> Iterator[Alternatives]:
        """Yield the equal-cost next hops of each chosen node, in the order of `tables`."""
        nodes = self.nodes(engine)
        destinations = self.destinations(engine)
        block_size = 1 + _ENTRIES_PER_BLOCK // (1 + len(destinations))
        for start in range(0, len(nodes), block_size):
            yield from engine.alternatives(nodes[start : start + block_size], destinations)


def _is_new(name: str, names: Collection[str], action: Action) -> bool:
    """Return whether the action creates the name. A link or a route finds one in another letter case."""
    finds_existing = isinstance(action, actions.Link | actions.Given)
    return not finds_existing or lookup(name, names) is None


def _with_renames(chosen: Sequence[str], scenario: Scenario) -> tuple[str, ...]:
    """Return the chosen names, and the other names that their nodes have before or after a rename.

    A name that the script frees and uses again belongs to the node that has it last.
    """
    if not chosen:
        return ()
    histories = _name_histories(scenario)
    names = list(chosen)
    for last_name, history in histories.items():
        own_names = [name for name in history if name == last_name or name not in histories]
        if any(name in chosen for name in own_names):
            names += own_names
    return tuple(dict.fromkeys(names))


def _name_histories(scenario: Scenario) -> dict[str, list[str]]:
    """Return all the names that each node, host or subnet has during the script, keyed by its last one."""
    histories = {name: [name] for name in all_names(scenario.network)}
    for action in (each.effect for each in scenario.script):
        if isinstance(action, actions.Rename):
            old = lookup(action.old, histories) or action.old
            histories[action.new] = [*histories.pop(old, [old]), action.new]
        else:
            for name in action.new_names:
                if _is_new(name, histories, action):
                    histories.setdefault(name, [name])
    return histories


def _chosen(engine: Engine, present: Sequence[str], only: Sequence[str]) -> Sequence[str]:
    """Return those of the `present` names that are in `only`, where a host stands for its node."""
    if not only:
        return present
    wanted = {engine.network.hosts.get(name, name) for name in only}
    return sorted_names(wanted.intersection(present))


@dataclass(frozen=True, kw_only=True)
class ReportOptions:
    """The flags of `dvtui run` that shape its report."""

    tables: TableChoice = "final"
    selection: Selection = field(default_factory=Selection)
    distance_tables: bool = False
    vector_tables: bool = False

    details: bool = False
    """Whether to add the protocol's own columns and tables."""

    blank: bool = False
    """Whether to leave out everything that is an answer."""

    next_hops: bool = True

    is_sheet: bool = False
    """Whether it is a worksheet. That splits a wide matrix into parts, and names no two moments alike."""

    whole_step: int | None = None
    """The index in the script of a `step` whose rounds are all shown, even those after convergence."""
