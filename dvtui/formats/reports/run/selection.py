"""Which part of the tables a report shows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dvtui.engine.events import Route
from dvtui.engine.interface import Engine
from dvtui.model import actions
from dvtui.model.names import in_order, lookup, resolve
from dvtui.model.scenario import Scenario


def names_in(scenario: Scenario) -> set[str]:
    """Every node and host that the network has, or that its script may create."""
    names = {*scenario.network.nodes, *scenario.network.hosts}
    for action in scenario.script:
        match action.action if isinstance(action, actions.At) else action:
            case actions.Link(a, b):
                names.update(name for name in (a, b) if lookup(name, names) is None)
            case actions.Add(name) | actions.Host(name) | actions.Rename(_, name):
                names.add(name)
    return names


@dataclass(frozen=True)
class Selection:
    """No names means all. A host stands for its node."""

    only_nodes: tuple[str, ...] = ()
    only_destinations: tuple[str, ...] = ()

    @classmethod
    def of(cls, scenario: Scenario, nodes: Sequence[str], destinations: Sequence[str]) -> "Selection":
        names = names_in(scenario)
        return cls(
            _with_other_names([resolve(name, names) for name in nodes], scenario),
            _with_other_names([resolve(name, names) for name in destinations], scenario),
        )

    def nodes(self, engine: Engine) -> Sequence[str]:
        return _narrowed(engine, list(engine.network.nodes), self.only_nodes)

    def destinations(self, engine: Engine) -> Sequence[str]:
        return _narrowed(engine, engine.destinations(), self.only_destinations)

    def size(self, engine: Engine) -> int:
        return len(self.nodes(engine)) * len(self.destinations(engine))

    def tables(self, engine: Engine) -> Iterator[tuple[str, dict[str, Route]]]:
        """One node's routes at a time."""
        wanted = self.destinations(engine)
        for node in self.nodes(engine):
            if self.only_destinations:
                yield node, {name: route for name in wanted if (route := engine.route(node, name))}
            else:
                yield node, engine.table(node)


def _with_other_names(chosen: Sequence[str], scenario: Scenario) -> tuple[str, ...]:
    """A node stays chosen through a rename. A name that passes to another node goes with it."""
    histories = {name: [name] for name in (*scenario.network.nodes, *scenario.network.hosts)}
    for action in scenario.script if chosen else ():
        match action.action if isinstance(action, actions.At) else action:
            case actions.Rename(old, new):
                old = lookup(old, histories) or old
                histories[new] = [*histories.pop(old, [old]), new]
            case actions.Link(a, b):
                histories |= {name: [name] for name in (a, b) if lookup(name, histories) is None}
            case actions.Add(name) | actions.Host(name):
                histories.setdefault(name, [name])
    others = (
        name
        for last, names in histories.items()
        if last in chosen or any(name in chosen and name not in histories for name in names)
        for name in names
        if name == last or name not in histories
    )
    return tuple(dict.fromkeys([*chosen, *others]))


def _narrowed(engine: Engine, present: Sequence[str], only: Sequence[str]) -> Sequence[str]:
    if not only:
        return present
    return in_order({engine.network.hosts.get(name, name) for name in only}.intersection(present))
