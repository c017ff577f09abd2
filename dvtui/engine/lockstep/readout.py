"""What is read out of the arrays on request: changes and vectors as objects, tied next hops, and loops."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import overload

import numpy as np

from dvtui.engine.events import NO_CHANGES, Change, Changes, Packet, PacketEvent
from dvtui.engine.interface import Alternatives
from dvtui.engine.lockstep.packing import Array, Packing, keys_nbytes
from dvtui.engine.lockstep.tables import CHUNK_SIZE, Arcs, Batch, Tables, sent_keys
from dvtui.model.numbers import format_number, from_millionths

_SCANS_PER_SEARCH = 16  # About how many changes can be scanned in the time that it takes to search for one.

# The vectors' entries are kept only if there are few nodes or few destinations, and few entries in all.
_MAX_NAMES_WITH_CONTENTS = 32
_MAX_ENTRIES_WITH_CONTENTS = 4_096

_OFFERS_PER_BLOCK = 2**18


# A batch of changed entries, presented as `Change` objects.


class PackedChanges(Changes):
    """Changes that are stored by destination, but read by node first, as the messaging engine lists them."""

    def __init__(self, batch: Batch, packing: Packing) -> None:
        self._batch = batch
        self._packing = packing
        self._last_read: dict[int, Batch] = {}  # One node's changes, since they are mostly read in order.

    def __len__(self) -> int:
        return len(self._batch)

    def __getitem__(self, index: int) -> Change:
        index = range(len(self))[index]  # Checks it, and counts a negative one from the end.
        column = int(self._stops.searchsorted(index, side="right"))
        batch = self._last_read.get(column) or self._in_column(column)
        self._last_read = {column: batch}
        from_the_end = index - self._stops[column]
        return next(self._unpacked(batch[np.array([from_the_end])]))

    def __iter__(self) -> Iterator[Change]:
        node_count = self._packing.node_count
        if len(self) < _SCANS_PER_SEARCH * node_count:
            columns = self._packing.columns_at(self._batch.positions)
            order = columns.astype(np.min_scalar_type(node_count)).argsort(kind="stable")
            yield from self._unpacked(self._batch[order])
        else:
            for column in range(node_count):
                yield from self._unpacked(self._in_column(column))

    def select(self, node: str | None = None, destination: str | None = None) -> Changes:
        packing = self._packing
        if node is not None and node not in packing.columns:
            return NO_CHANGES
        if destination is None:
            return self if node is None else PackedChanges(self._in_column(packing.columns[node]), packing)
        if destination not in packing.rows:
            return NO_CHANGES
        if node is None:
            start = packing.rows[destination] * packing.node_count
            stop = start + packing.node_count
        else:
            start = packing.position(node, destination)
            stop = start + 1
        batch = self._batch
        return PackedChanges(batch[batch.count_below(start) : batch.count_below(stop)], packing)

    def max_cost(self) -> float:
        return from_millionths(self._packing.max_cost(self._batch.new))

    def nbytes(self) -> int:
        return 300 + self._batch.nbytes()

    @cached_property
    def _stops(self) -> Array:
        """For each node, how many changes belong to it and the nodes before it. It saves sorting them all."""
        counts = np.zeros(self._packing.node_count, np.intp)
        for start in range(0, len(self), CHUNK_SIZE):
            columns = self._packing.columns_at(self._batch.positions[start : start + CHUNK_SIZE])
            counts += np.bincount(columns, minlength=len(counts))
        return counts.cumsum()

    def _in_column(self, column: int) -> Batch:
        """Return the changes in one node's table."""
        packing = self._packing
        row_count = len(packing.destinations)
        if len(self) < _SCANS_PER_SEARCH * row_count:
            return self._batch[packing.columns_at(self._batch.positions) == column]
        indexes, found = self._batch.find(np.arange(row_count) * packing.node_count + column)
        return self._batch[indexes[found]]

    def _unpacked(self, batch: Batch) -> Iterator[Change]:
        packing = self._packing
        entries = zip(batch.positions.tolist(), batch.old.tolist(), batch.new.tolist(), strict=True)
        for position, old, new in entries:
            node, destination = packing.entry_at(position)
            yield Change(node, destination, packing.route(old), packing.route(new))


# The vectors of one round. No engine needs them as objects, so each is built only when it is read.


@dataclass(frozen=True, slots=True)
class _Vector:
    """A distance vector, as the log shows it."""

    size: int
    entries: tuple[str, ...]
    kind: str = "vector"

    def contents(self) -> list[str]:
        return list(self.entries)


class Traffic(Sequence[PacketEvent]):
    """The vectors that the current tables send, in order of receiver and then sender."""

    def __init__(self, tables: Tables, arcs: Arcs, horizon: str) -> None:
        self._packing = tables.packing
        self._horizon = horizon
        self._receivers = arcs.near
        self._senders = arcs.far
        self._sizes = tables.vector_sizes(arcs, horizon)
        self._keys: Array | None = None
        keys = tables.keys
        if keys.size <= _MAX_ENTRIES_WITH_CONTENTS and min(keys.shape) <= _MAX_NAMES_WITH_CONTENTS:
            self._keys = keys.copy()

    def __len__(self) -> int:
        return len(self._sizes)

    @overload
    def __getitem__(self, index: int) -> PacketEvent: ...

    @overload
    def __getitem__(self, index: slice) -> list[PacketEvent]: ...

    def __getitem__(self, index: int | slice) -> PacketEvent | list[PacketEvent]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        sender = self._packing.nodes[self._senders[index]]
        receiver = self._packing.nodes[self._receivers[index]]
        vector = _Vector(int(self._sizes[index]), tuple(self._entries(sender, receiver)))
        return PacketEvent("delivered", Packet(sender, receiver, vector))

    def _entries(self, sender: str, receiver: str) -> Iterator[str]:
        """Yield the text of each entry of one vector, if the entries were kept."""
        if self._keys is None:
            return
        packing = self._packing
        table = packing.routes(packing.destinations, self._keys[:, packing.columns[sender]])
        for destination, route in table.items():
            if self._horizon == "none" or route.next_hop != receiver:
                yield f"{destination}={format_number(route.cost)}"
            elif self._horizon == "poison":
                yield f"{destination}={format_number(None)}"

    def entry_count(self) -> int:
        """Return how many entries the vectors carry together."""
        return int(self._sizes.sum(dtype="int64"))

    def nbytes(self) -> int:
        """Return about how much memory this round's own arrays take."""
        return 400 + self._sizes.nbytes + (0 if self._keys is None else keys_nbytes(self._keys))

    def shared_nbytes(self) -> int:
        """Return the size of the lists of senders and receivers, which rounds share until the next edit."""
        return self._senders.nbytes + self._receivers.nbytes


# The equal-cost next hops of whole tables, which would take too long to find one entry at a time.


def find_alternatives(
    nodes: Sequence[str],
    destinations: Sequence[str],
    *,
    tables: Tables,
    arcs: Arcs,
    unsent: Batch,
    horizon: str,
    infinity: int,
) -> list[Alternatives]:
    """Return each node's alternatives, given that it has received every neighbour's last vector."""
    packing = tables.packing
    row_starts = np.array([packing.rows[name] for name in destinations], np.intp) * packing.node_count
    alternatives: list[Alternatives] = [{} for _ in nodes]
    all_owners, all_arcs = arcs.leaving(packing.columns_of(nodes))
    block_size = 1 + _OFFERS_PER_BLOCK // (1 + len(row_starts))
    for start in range(0, len(all_arcs), block_size):
        owners = all_owners[start : start + block_size]
        block = all_arcs[start : start + block_size, np.newaxis]
        near = arcs.near[block]
        far = arcs.far[block]
        # These have a line for each arc, and a column for each destination.
        current = tables.keys.take(near + row_starts)
        sent = sent_keys(tables, unsent, (far + row_starts).ravel()).reshape(current.shape)
        totals = (sent >> packing.cost_shift) + (arcs.outward[block] >> packing.cost_shift)
        is_tie = (totals == current >> packing.cost_shift) & (current < packing.lowest_key(infinity))
        next_hops = packing.next_hops(current)
        is_tie &= (next_hops != far) & (next_hops != near)
        if horizon != "none":
            is_tie &= packing.next_hops(sent) != near
        lines, indexes = is_tie.nonzero()
        for owner, neighbour, index in zip(
            owners[lines].tolist(), far[lines, 0].tolist(), indexes.tolist(), strict=True
        ):
            alternatives[owner].setdefault(destinations[index], []).append(packing.nodes[neighbour])
    return alternatives


# Finds a forwarding loop in the tables, just after a round.


def find_loop(tables: Tables, changes: Batch) -> int | None:
    """Return the position of an entry on a forwarding loop, if there is one. `changes` are the round's.

    After a round, each cost is a link's plus the next hop's of the round before. So the costs on a loop add
    up to more than they did, and some node on every loop has just seen its cost rise. This follows the next
    hops from all such entries at once, until one comes back to its start or all have ended.
    """
    packing = tables.packing
    keys = tables.keys.ravel()
    has_risen = (changes.new & packing.cost_mask > changes.old) & (changes.new != packing.no_route)
    starts = changes.positions[has_risen].astype(np.intp)
    row_starts = starts - packing.columns_at(starts)
    here = starts
    while len(starts):
        entries = keys.take(here)
        following = row_starts + packing.next_hops(entries)
        goes_on = ((entries != packing.no_route) & (following != here)).nonzero()[0]
        starts = starts.take(goes_on)
        row_starts = row_starts.take(goes_on)
        here = following.take(goes_on)
        returned = (here == starts).nonzero()[0]
        if len(returned):
            return int(starts[returned[0]])
    return None
