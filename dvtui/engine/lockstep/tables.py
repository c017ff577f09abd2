"""The state of the lockstep engine, as arrays: the links, the origins, and every node's routing table."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np

from dvtui.engine.interface import Offer, ProgressCallback
from dvtui.engine.lockstep.packing import Array, Packing, Repacking, keys_nbytes
from dvtui.model.destinations import Origins
from dvtui.model.numbers import from_millionths, to_millionths

# For each live node, its cost in millionths to each neighbour that it can reach.
LinkCosts = Mapping[str, Mapping[str, int]]

CHUNK_SIZE = 1 << 16  # Entries handled at once, so that temporary arrays stay in the processor's cache.
_OBJECT_BYTES = 400  # A batch and its three arrays, when they are empty.

NodeAndNeighbour = tuple[str, str]
VectorEntry = tuple[str, str, str]  # The receiver, the sender and the destination.


# The live links as arrays. A link is two arcs, one from each end.


class Arcs:
    """Every arc, from its `near` end to its `far` end, sorted by those two columns. It never changes.

    Added to the cost in the far end's key, `outward` gives the key of the near end's route across the arc.
    `inward` does the same in the other direction.
    """

    def __init__(self, links: LinkCosts, packing: Packing, earlier: Arcs | None = None) -> None:
        """With `earlier`, `links` holds only the nodes that changed. The other nodes' arcs are taken over."""
        near = packing.columns_of(links).repeat([len(costs) for costs in links.values()])
        far = packing.columns_of(chain.from_iterable(links.values()))
        costs = np.fromiter(chain.from_iterable(costs.values() for costs in links.values()), np.int64)
        cost_bits = (costs // packing.unit).astype(packing.dtype) << packing.cost_shift
        outward = cost_bits + far.astype(packing.dtype)
        if earlier is not None:
            is_unchanged = np.ones(packing.node_count, bool)
            is_unchanged[packing.columns_of(links)] = False
            kept = is_unchanged[earlier.near]
            near = np.concatenate([earlier.near[kept], near])
            far = np.concatenate([earlier.far[kept], far])
            outward = np.concatenate([earlier.outward[kept], outward])

        order = np.argsort(near * packing.node_count + far)
        self.near: Array = near[order]
        self.far: Array = far[order]
        self.offsets = self.far - self.near  # From the near end's position in a row to the far end's.
        self.outward: Array = outward[order]
        opposite_arcs = np.argsort(self.far * packing.node_count + self.near)
        self.inward = self.outward[opposite_arcs]
        self.degrees = np.bincount(self.near, minlength=packing.node_count)
        self.stops = self.degrees.cumsum()  # Where each node's arcs end.

    def __len__(self) -> int:
        return len(self.near)

    def leaving(self, columns: Array) -> tuple[Array, Array]:
        """List the arcs that leave these nodes. Return each one's index in `columns`, and its own index."""
        degrees = self.degrees.take(columns)
        owners = np.arange(len(columns)).repeat(degrees)
        arcs = (self.stops.take(columns) - degrees.cumsum()).take(owners)
        arcs += np.arange(len(arcs))
        return owners, arcs

    @cached_property
    def by_degree(self) -> ArcsByDegree:
        """The same arcs, in the order that suits recomputing many destinations at once."""
        return ArcsByDegree(self)

    def nbytes(self) -> int:
        """Return about how much memory the arrays take."""
        return 64 * len(self) + 24 * len(self.degrees)


class ArcsByDegree:
    """Every arc, grouped by the degree of its near end.

    A group holds the first arc of each of its nodes, then the second of each, and so on. It is therefore a
    rectangle, and one NumPy call finds the best offer for all of its nodes.
    """

    def __init__(self, arcs: Arcs) -> None:
        degrees = arcs.degrees.take(arcs.near)
        place_at_node = np.arange(len(arcs)) - (arcs.stops.take(arcs.near) - degrees)
        order = np.lexsort((place_at_node, degrees))
        self.near = arcs.near[order].astype(np.int32)
        self.far = arcs.far[order]
        self.outward = arcs.outward[order]
        self._groups = [
            (degree, np.flatnonzero(arcs.degrees == degree)) for degree in sorted(set(degrees.tolist()))
        ]

    def take_minimum(self, offers: Array, best: Array) -> None:
        """Write each node's lowest offer to `best`. `offers` has a line an arc, and `best` a line a node."""
        start = 0
        for degree, columns in self._groups:
            stop = start + degree * len(columns)
            best[columns] = offers[start:stop].reshape(degree, len(columns), -1).min(axis=0)
            start = stop


# Changed table entries, as arrays.
#
# A key is a cost and a next hop packed into one integer. A position is an index into the flattened tables.
# `packing.py` has the details.


@dataclass(frozen=True, slots=True)
class Batch:
    """The positions of some entries, with the key of each before and after.

    The positions are 32-bit integers. Whoever makes a batch fills it in and sorts it; then it never changes.
    """

    positions: Array
    old: Array
    new: Array

    @staticmethod
    def empty(packing: Packing, length: int = 0) -> Batch:
        """Return a batch with no entries, or with room for `length` that are yet to be filled in."""
        key_type = packing.dtype
        return Batch(np.empty(length, np.int32), np.empty(length, key_type), np.empty(length, key_type))

    @staticmethod
    def joined(
        batches: Sequence[Batch], packing: Packing, on_progress: ProgressCallback = lambda: None
    ) -> Batch:
        """Return the entries of these batches, one after the other."""
        if len(batches) == 1:
            return batches[0]
        whole = Batch.empty(packing, sum(map(len, batches)))
        start = 0
        for batch in batches:
            on_progress()
            stop = start + len(batch)
            whole.positions[start:stop] = batch.positions
            whole.old[start:stop] = batch.old
            whole.new[start:stop] = batch.new
            start = stop
        return whole

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, selection: slice | Array) -> Batch:
        return Batch(self.positions[selection], self.old[selection], self.new[selection])

    def count_below(self, position: int) -> int:
        """Return how many of the positions are below this one."""
        # Searching for a wider type would convert the whole array.
        return int(self.positions.searchsorted(np.int32(position)))

    def find(self, positions: Array) -> tuple[Array, Array]:
        """Return the index at which each of these positions belongs in the batch, and whether it is there."""
        indexes = self.positions.searchsorted(positions.astype(np.int32))
        if not self:
            return indexes, np.zeros(len(positions), bool)
        return indexes, self.positions.take(indexes, mode="clip") == positions

    def sorted(self) -> Batch:
        """Return the same entries, with their positions in rising order."""
        is_sorted = (self.positions[1:] > self.positions[:-1]).all()
        return self if is_sorted else self[self.positions.argsort(kind="stable")]

    def without_unchanged(self) -> Batch:
        """Return only the entries whose keys differ."""
        return self[np.flatnonzero(self.old != self.new)]

    def followed_by(self, later: Batch) -> Batch:
        """Return both batches as one: the keys before this one, and the keys after the later one."""
        if not self or not later:
            return self or later
        indexes, found = self.find(later.positions)
        new = self.new.copy()
        new[indexes[found]] = later.new[found]
        gaps = indexes[~found]
        added = later[~found]
        return Batch(
            np.insert(self.positions, gaps, added.positions),
            np.insert(self.old, gaps, added.old),
            np.insert(new, gaps, added.new),
        )

    def repacked(self, repacking: Repacking) -> Batch:
        """Return the same changes with new keys and positions, as an edit that adds a node requires."""
        chunks = (self[start : start + CHUNK_SIZE] for start in range(0, len(self), CHUNK_SIZE))
        converted = [
            Batch(repacking.positions(chunk.positions), repacking.keys(chunk.old), repacking.keys(chunk.new))
            for chunk in chunks
        ]
        return Batch.joined(converted, repacking.new).sorted()

    def nbytes(self) -> int:
        """Return about how much memory the batch takes."""
        return _OBJECT_BYTES + self.positions.nbytes + 2 * keys_nbytes(self.new)


# The origins' own routes, as arrays.


class OriginRoutes:
    """The position and the key of each entry that an origin holds whatever it hears. It never changes."""

    def __init__(self, origins: Origins, packing: Packing) -> None:
        keys_by_position = {
            packing.position(router, destination): packing.key(cost, router)
            for destination, costs in origins.items()
            for router, cost in costs.items()
        }
        positions = sorted(keys_by_position)
        self.positions = np.array(positions, np.intp)
        self.keys: Array = np.array([keys_by_position[position] for position in positions], packing.dtype)
        self.are_all_free = not any(any(costs.values()) for costs in origins.values())
        self._node_count = packing.node_count
        row_starts = np.arange(len(packing.destinations) + 1) * packing.node_count
        self._first_in_row: list[int] = self.positions.searchsorted(row_starts).tolist()

    def write_into(self, keys: Array, rows: range) -> None:
        """Put the origins' routes into `keys`, which holds just these rows of the tables."""
        part = slice(self._first_in_row[rows.start], self._first_in_row[rows.stop])
        keys.put(self.positions[part] - rows.start * self._node_count, self.keys[part])


# The tables, with the counts that say how long each vector is


class Tables:
    """The routing tables, as `keys[destination, node]`.

    Code that writes to `keys` directly must pass its changes to `update_counts`.
    """

    def __init__(self, packing: Packing) -> None:
        self.packing = packing
        shape = (len(packing.destinations), packing.node_count)
        self.keys: Array = np.full(shape, packing.no_route, packing.dtype)
        self.route_counts = np.zeros(packing.node_count, np.intp)  # For each node.
        self._count_type = np.min_scalar_type(len(packing.destinations)).type
        # How many of a node's routes use each next hop, at `node × node_count + next hop`.
        # Only split horizon needs it.
        self._counts_by_hop: Array | None = None

    def key(self, node: str, destination: str) -> int:
        """Return the key of a node's entry for a destination."""
        key: int = self.keys.item(self.packing.rows[destination], self.packing.columns[node])
        return key

    def write(self, positions: Array, keys: Array) -> Batch:
        """Put these keys at these positions, and return the changes."""
        flat = self.keys.ravel()
        batch = Batch(positions.astype(np.int32), flat[positions], keys.astype(self.packing.dtype)).sorted()
        flat[positions] = keys
        self.update_counts(batch)
        return batch

    def update_counts(self, batch: Batch) -> None:
        """Bring the counts of routes up to date with changes that have been made to `keys`."""
        packing = self.packing
        for keys, change in ((batch.old, 1), (batch.new, -1)):  # The routes gained, then the routes lost.
            indexes = (keys == packing.no_route).nonzero()[0]
            if len(indexes):
                np.add.at(self.route_counts, packing.columns_at(batch.positions.take(indexes)), change)
        if self._counts_by_hop is not None:
            columns = packing.columns_at(batch.positions).astype(np.intp)
            one = self._count_type(1)
            np.subtract.at(self._counts_by_hop, self._hop_indexes(columns, batch.old), one)
            np.add.at(self._counts_by_hop, self._hop_indexes(columns, batch.new), one)

    def vector_sizes(self, arcs: Arcs, horizon: str) -> Array:
        """Return how many entries the far end of each arc sends to the near end."""
        sizes: Array = self.route_counts.astype(self._count_type).take(arcs.far)
        if horizon == "split":
            sizes -= self._routes_via_near_end(arcs)
        else:
            self._counts_by_hop = None
        return sizes

    def _routes_via_near_end(self, arcs: Arcs) -> Array:
        """Return how many routes of each arc's far end have the near end as their next hop."""
        packing = self.packing
        if packing.node_count > 2 * len(packing.destinations):
            # A count for each pair of nodes would be far larger than the tables, so count afresh.
            counts = np.zeros(len(arcs), self._count_type)
            for row in self.keys:
                counts += packing.next_hops(row).take(arcs.far) == arcs.near
            return counts
        if self._counts_by_hop is None:
            self._counts_by_hop = np.zeros(packing.node_count**2, self._count_type)
            for rows in self._chunks():
                indexes = self._hop_indexes(np.arange(packing.node_count), self.keys[rows])
                np.add.at(self._counts_by_hop, indexes, self._count_type(1))
        pairs: Array = arcs.far * packing.node_count + arcs.near
        return self._counts_by_hop[pairs]

    def _hop_indexes(self, columns: Array, keys: Array) -> Array:
        """Return where in `_counts_by_hop` each of the routes among these keys is counted."""
        packing = self.packing
        indexes: Array = (columns * packing.node_count + packing.next_hops(keys))[keys != packing.no_route]
        return indexes

    def max_cost(self) -> int:
        """Return the highest finite cost in millionths, or 0."""
        return max((self.packing.max_cost(self.keys[rows]) for rows in self._chunks()), default=0)

    def repacked(self, repacking: Repacking) -> Tables:
        """Return the same tables in another packing."""
        tables = Tables(repacking.new)
        # An empty table may be a removed node's, whose name and column a renamed node has now taken.
        old_columns = np.flatnonzero(self.route_counts)
        new_columns = repacking.new_columns.astype(np.intp)[old_columns]
        tables.route_counts[new_columns] = self.route_counts[old_columns]
        for rows in self._chunks():
            converted = repacking.keys(self.keys[rows].take(old_columns, axis=1))
            for new_row, keys in zip(repacking.new_rows[rows], converted, strict=True):
                tables.keys[new_row][new_columns] = keys
        return tables

    def _chunks(self) -> list[slice]:
        """Return runs of rows that are each small enough for the processor's cache."""
        row_count = 1 + CHUNK_SIZE // (1 + self.packing.node_count)
        return [slice(start, start + row_count) for start in range(0, len(self.keys), row_count)]

    def copy(self) -> Tables:
        """Return tables that can be changed without changing these."""
        twin = copy.copy(self)
        twin.keys = self.keys.copy()
        twin.route_counts = self.route_counts.copy()
        twin._counts_by_hop = copy.copy(self._counts_by_hop)
        return twin

    def nbytes(self) -> int:
        """Return about how much memory the arrays take."""
        by_hop = 0 if self._counts_by_hop is None else self._counts_by_hop.nbytes
        return keys_nbytes(self.keys) + self.route_counts.nbytes + by_hop


# The vectors that the routers last received, which only the distance table needs.


@dataclass(frozen=True, slots=True)
class ReceivedVectors:
    """A vector is not stored: it is the sender's table, with the unsent changes taken back.

    This holds the rest: the horizon rule that they were sent under, and the exceptions that edits have made.
    """

    horizon: str

    new_links: frozenset[NodeAndNeighbour] = frozenset()
    """Where no vector has arrived yet."""

    early_costs: Mapping[VectorEntry, int] = field(default_factory=dict)
    """The costs that given routes and `on_change: direct` have put into vectors."""

    def with_new_links(self, links: Set[NodeAndNeighbour]) -> ReceivedVectors:
        """Return these vectors, with nothing received across these links."""
        early_costs = {entry: cost for entry, cost in self.early_costs.items() if entry[:2] not in links}
        return ReceivedVectors(self.horizon, self.new_links | links, early_costs)

    def with_costs(self, costs: Mapping[VectorEntry, int]) -> ReceivedVectors:
        """Return these vectors, with some more costs that nodes have heard ahead of the next round."""
        return replace(self, early_costs={**self.early_costs, **costs})

    def renamed(self, new_name: Callable[[str], str]) -> ReceivedVectors:
        """Return the same vectors under new names."""
        return ReceivedVectors(
            self.horizon,
            frozenset((new_name(node), new_name(neighbour)) for node, neighbour in self.new_links),
            {
                (new_name(node), new_name(neighbour), new_name(destination)): cost
                for (node, neighbour, destination), cost in self.early_costs.items()
            },
        )

    def nodes_with_exceptions(self) -> set[str]:
        """Return the nodes that hold something other than each neighbour's last vector."""
        return {node for node, _ in self.new_links} | {node for node, _, _ in self.early_costs}

    def offers(
        self,
        node: str,
        destination: str,
        *,
        links: Mapping[str, int],
        tables: Tables,
        unsent: Batch,
        infinity: float,
    ) -> list[Offer]:
        """Return the offer across each of a node's `links`, in node order."""
        packing = tables.packing
        neighbours = sorted(links, key=packing.columns.__getitem__)
        keys = [packing.no_route] * len(neighbours)
        if destination in packing.rows:
            positions = packing.rows[destination] * packing.node_count + packing.columns_of(neighbours)
            keys = sent_keys(tables, unsent, positions).tolist()
        offers = []
        for neighbour, key in zip(neighbours, keys, strict=True):
            offer = Offer(neighbour, from_millionths(links[neighbour]), advertised=None, total=None)
            cost = self.early_costs.get((node, neighbour, destination))
            if cost is None and key != packing.no_route and (node, neighbour) not in self.new_links:
                if self.horizon != "none" and packing.is_via(key, node):
                    offer = offer._replace(withheld="split" if self.horizon == "split" else "poison")
                else:
                    cost = packing.cost(key)
            if cost is not None:
                offer = offer._replace(advertised=from_millionths(cost))
                if links[neighbour] + cost < to_millionths(infinity):
                    offer = offer._replace(total=from_millionths(links[neighbour] + cost))
            offers.append(offer)
        return offers


def sent_keys(tables: Tables, unsent: Batch, positions: Array) -> Array:
    """Return the key that was last sent for each of these entries."""
    keys: Array = tables.keys.take(positions)
    indexes, found = unsent.find(positions)
    keys[found] = unsent.old[indexes[found]]
    return keys
