"""What the last edits changed: each route that differs from just before them, worst first."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dvtui.engine.events import Change, Route
from dvtui.engine.interface import Engine, ProgressCallback
from dvtui.engine.lockstep import Lockstep
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.names import lookup, sorted_names
from dvtui.model.network import Network, all_names
from dvtui.model.numbers import round_cost
from dvtui.model.words import join_words, plural
from dvtui.simulation.journal import ActionRecord, Record, StepRecord, is_step
from dvtui.simulation.session import Session
from dvtui.simulation.state import ignore_progress

_NO_HOP = -1
_ROWS_PER_READ = 10_000
# Names are stored as their numbers, and no route as an infinite cost.
_ROW = np.dtype(
    [
        ("node", np.int32),
        ("destination", np.int32),
        ("old_cost", np.float64),
        ("old_hop", np.int32),
        ("new_cost", np.float64),
        ("new_hop", np.int32),
    ]
)


class ChangeKind(IntEnum):
    """What became of a route, from worst to best."""

    LOST = 0
    MORE_EXPENSIVE = 1
    OTHER_NEXT_HOP = 2
    CHEAPER = 3
    NEW = 4


class TableDiff:
    """Changed entries, ordered by how much their cost rose, and then by node and destination.

    Lost routes come first, and new ones last. One failure in a large network can change millions of entries,
    so they are compared and sorted as arrays, and each becomes a `Change` only when it is read.
    """

    def __init__(self, rows: NDArray[Any], names: Sequence[str]) -> None:
        rises = np.round(rows["new_cost"] - rows["old_cost"], 6)
        self._rows = rows
        self._names = names
        self._order = np.lexsort((rows["destination"], rows["node"], -rises))
        is_finite = np.isfinite(rises)
        self.counts: Mapping[ChangeKind, int] = {
            ChangeKind.LOST: int(np.sum(rises == np.inf)),
            ChangeKind.MORE_EXPENSIVE: int(np.sum(is_finite & (rises > 0))),
            ChangeKind.OTHER_NEXT_HOP: int(np.sum(rises == 0)),
            ChangeKind.CHEAPER: int(np.sum(is_finite & (rises < 0))),
            ChangeKind.NEW: int(np.sum(rises == -np.inf)),
        }

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: int) -> Change:
        return self._change(*self._rows[self._order[index]].item())

    def __iter__(self) -> Iterator[Change]:
        for start in range(0, len(self), _ROWS_PER_READ):
            for row in self._rows[self._order[start : start + _ROWS_PER_READ]].tolist():
                yield self._change(*row)

    def _change(
        self, node: int, destination: int, old_cost: float, old_hop: int, new_cost: float, new_hop: int
    ) -> Change:
        old = self._route(old_cost, old_hop)
        new = self._route(new_cost, new_hop)
        return Change(self._names[node], self._names[destination], old, new)

    def _route(self, cost: float, hop: int) -> Route | None:
        return None if hop == _NO_HOP else Route(round_cost(cost), self._names[hop])


def diff_tables(
    before: Engine,
    after: Engine,
    on_progress: ProgressCallback,
    *,
    renames: Mapping[str, str],
    only_nodes: Collection[str] = (),
    only_destinations: Collection[str] = (),
) -> TableDiff:
    """Return the entries that differ, under their names in `after`.

    Args:
        renames: The name that `after` has for each renamed node or destination of `before`.
        only_nodes: If there are any, compare only their tables.
        only_destinations: If there are any, compare only the routes to them.
    """
    old_names = [*before.network.nodes, *before.destinations()]
    names = {*after.network.nodes, *after.destinations(), *(renames.get(name, name) for name in old_names)}
    numbers = {name: number for number, name in enumerate(sorted_names(names))}
    old_reader = _ColumnReader(before, numbers, renames)
    new_reader = _ColumnReader(after, numbers, renames={})
    is_chosen = np.array([not only_nodes or name in only_nodes for name in numbers], bool)
    parts = [np.empty(0, _ROW)]
    for destination in sorted_names(old_reader.destinations.keys() | new_reader.destinations.keys()):
        if only_destinations and destination not in only_destinations:
            continue
        on_progress()
        old_costs, old_hops = old_reader.read(destination)
        new_costs, new_hops = new_reader.read(destination)
        nodes = np.flatnonzero(((old_costs != new_costs) | (old_hops != new_hops)) & is_chosen)
        part = np.empty(len(nodes), _ROW)
        part["node"] = nodes
        part["destination"] = numbers[destination]
        part["old_cost"] = old_costs[nodes]
        part["old_hop"] = old_hops[nodes]
        part["new_cost"] = new_costs[nodes]
        part["new_hop"] = new_hops[nodes]
        parts.append(part)
    return TableDiff(np.concatenate(parts), list(numbers))


class _ColumnReader:
    """Reads every node's route to one destination, as arrays that the names' `numbers` index."""

    def __init__(self, engine: Engine, numbers: dict[str, int], renames: Mapping[str, str]) -> None:
        self._engine = engine
        self._numbers = numbers
        self._renames = renames
        self._size = len(numbers)
        self._node_numbers: NDArray[Any] | None = None  # Those of the lockstep engine's nodes.
        self.destinations = {renames.get(name, name): name for name in engine.destinations()}

    def read(self, destination: str) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return the costs, and the numbers of the next hops."""
        costs = np.full(self._size, np.inf)
        hops = np.full(self._size, _NO_HOP, np.int32)
        if destination not in self.destinations:
            return costs, hops
        if isinstance(self._engine, Lockstep):
            arrays = self._engine.route_arrays(self.destinations[destination])
            if self._node_numbers is None:
                self._node_numbers = np.array([self._number(node) for node in arrays.nodes], np.int32)
            has_route = np.isfinite(arrays.costs)
            costs[self._node_numbers[has_route]] = arrays.costs[has_route]
            hops[self._node_numbers[has_route]] = self._node_numbers[arrays.next_hops[has_route]]
        else:
            routes = self._engine.routes_to(self.destinations[destination])
            nodes = [self._number(node) for node in routes]
            costs[nodes] = [route.cost for route in routes.values()]
            hops[nodes] = [self._number(route.next_hop) for route in routes.values()]
        return costs, hops

    def _number(self, name: str) -> int:
        # A removed node can still be a next hop, though it has no table and is no destination.
        return self._numbers.setdefault(self._renames.get(name, name), len(self._numbers))


_KIND_WORDS = {
    ChangeKind.LOST: "lost",
    ChangeKind.MORE_EXPENSIVE: "more expensive",
    ChangeKind.OTHER_NEXT_HOP: "rerouted at the same cost",
    ChangeKind.CHEAPER: "cheaper",
    ChangeKind.NEW: "new",
}


@dataclass(frozen=True)
class EditEffect:
    """The last group of edits, and the entries that differ from just before it, worst first."""

    edits: tuple[Action, ...]
    changes: TableDiff

    before: Network
    """The network as it was just before the edits."""

    is_final: bool
    """Whether the tables have stopped changing."""

    @property
    def cause(self) -> str:
        """The edits as they would be typed, such as "'fail A B' and 'fail C'"."""
        return join_words([f"'{edit}'" for edit in self.edits], 3)

    @property
    def summary(self) -> str:
        """One sentence, such as '5 routes changed: 2 lost, 3 more expensive.'."""
        so_far = "" if self.is_final else " so far"
        if not self.changes:
            return f"No route changed{so_far}."
        counts = [f"{count:,} {_KIND_WORDS[kind]}" for kind, count in self.changes.counts.items() if count]
        return f"{plural(len(self.changes), 'route')} changed{so_far}: {', '.join(counts)}."


@dataclass(frozen=True)
class _EditGroup:
    """Edits with no step between them. `first_record` begins at `position` of the journal."""

    position: int
    first_record: Record
    edits: tuple[Action, ...]


class EditComparer:
    """Compares a session's tables with those before its last edits.

    It rebuilds the earlier tables once for each group of edits, so keep one while the session steps on.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._before: Engine | None = None
        self._before_record: Record | None = None  # The record that `_before` comes just before.

    def compare(
        self,
        on_progress: ProgressCallback = ignore_progress,
        *,
        only_nodes: Collection[str] = (),
        only_destinations: Collection[str] = (),
    ) -> EditEffect | None:
        """Return what the last edits changed, or None if there has been none since the run began."""
        group = _last_edit_group(self._session)
        if group is None:
            return None
        if self._before is None or self._before_record is not group.first_record:
            self._before = self._session.timeline.state_at(group.position, on_progress).engine
            self._before_record = group.first_record
        changes = diff_tables(
            self._before,
            self._session.engine,
            on_progress,
            renames=_renames(group.edits, self._before),
            only_nodes=only_nodes,
            only_destinations=only_destinations,
        )
        return EditEffect(group.edits, changes, self._before.network, self._session.state.is_idle)


def _last_edit_group(session: Session) -> _EditGroup | None:
    """Return the current run's last edits and changes of settings, scheduled ones included."""
    timeline = session.timeline
    group: _EditGroup | None = None
    for position, record in timeline.journal.before(timeline.position):
        if isinstance(record, ActionRecord) and record.restarted:
            break
        # In async, a scheduled edit is a step of its own. In rounds, a round follows it in the same step.
        is_only_an_edit = isinstance(record, StepRecord) and record.applied and session.state.is_async
        if group and is_step(record) and not is_only_an_edit:
            break
        if record.applied:
            later_edits = group.edits if group else ()
            group = _EditGroup(position, record, (*record.applied, *later_edits))
    return group


def _renames(edits: Sequence[Action], before: Engine) -> dict[str, str]:
    """Return the name that each renamed node or destination of `before` has after the edits."""
    renames = [edit for edit in edits if isinstance(edit, actions.Rename)]
    if not renames:
        return {}
    first_names = {name: name for name in {*all_names(before.network), *before.destinations()}}
    for rename in renames:
        old = lookup(rename.old, first_names)
        if old is None or old == rename.new:
            continue
        if rename.new in first_names:  # What had that name was removed, and the engine labels it so.
            first_names[f"{rename.new} (removed)"] = first_names.pop(rename.new)
        first_names[rename.new] = first_names.pop(old)
    return {first: last for last, first in first_names.items() if first != last}
