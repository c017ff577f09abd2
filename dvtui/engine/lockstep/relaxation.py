"""One round of Bellman-Ford, in time proportional to what changed in the round before.

An entry is the best of what its node last received, so only a change can move it. Each changed entry is
*pushed* to its node's neighbours, which take it if it beats what they hold. That is enough for good news. An
entry is *dirty*, and is *pulled* afresh from all neighbours, if its next hop's cost rose or its node's links
changed.

Only pulls apply the horizon rule. A route offered back to its own next hop costs more than that hop last
advertised, so it could win only where the hop's cost has risen since. Such entries are pulled too.

Where much of a destination's row has changed, as when counting to infinity, the whole row is simply pulled.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from dvtui.engine.interface import ProgressCallback
from dvtui.engine.lockstep.packing import Array
from dvtui.engine.lockstep.tables import Arcs, Batch, OriginRoutes, Tables
from dvtui.model.limits import core_count
from dvtui.model.numbers import to_millionths
from dvtui.model.settings import ResolvedSettings

# The sizes of a block, in offers. The usual one fits the processor's cache, yet keeps threads from queueing
# for Python's lock. The largest takes some tens of milliseconds, so that a round can be cancelled promptly.
USUAL_BLOCK_SIZE = 1 << 18
MAX_BLOCK_SIZE = 1 << 22

_MAX_THREADS = 4  # More would mostly wait for Python's lock.

# What the three ways to relax a block cost, as measured. The unit is one entry of a row that is pulled alone.
PUSH_COST = 4
PUSH_OVERHEAD = 4_000
ROW_OVERHEAD = 1_000
COST_PER_BYTE_PULLED_TOGETHER = 0.12
MIN_ROWS_PULLED_TOGETHER = 8

_SCANS_PER_SORT = 100  # About how many flags can be scanned in the time that it takes to sort one number.


# Divides a round into blocks of destinations, and shares the blocks among the cores.
#
# Destinations do not affect each other, and NumPy lets other threads run while it works.


class Block(NamedTuple):
    """Some consecutive rows of the tables, and the changes in them that have not been sent yet."""

    rows: range
    unsent: Batch


def divide_round(tables: Tables, arcs: Arcs, unsent: Batch, dirty_columns: Array) -> list[Block]:
    """Return blocks that cover every unsent change, and every row if any node is dirty."""
    row_count, node_count = tables.keys.shape
    offers_per_row = node_count + len(arcs) + 1
    max_changes = 1 + USUAL_BLOCK_SIZE * node_count // offers_per_row
    max_rows = 1 + MAX_BLOCK_SIZE // offers_per_row
    needs_every_row = len(dirty_columns) > 0
    if needs_every_row:
        dirty_offers = len(dirty_columns) + int(arcs.degrees[dirty_columns].sum())
        max_rows = min(max_rows, 1 + USUAL_BLOCK_SIZE // dirty_offers)
    elif unsent:
        row_count = unsent.positions.item(-1) // node_count + 1
    else:
        return []

    blocks = []
    stop = 0
    while stop < row_count:
        start = stop if needs_every_row else unsent.positions.item(0) // node_count
        stop = min(row_count, start + max_rows)
        if len(unsent) > max_changes:
            stop = min(stop, unsent.positions.item(max_changes) // node_count + 1)
        if stop == row_count:
            blocks.append(Block(range(start, stop), unsent))
        else:
            count = unsent.count_below(stop * node_count)
            blocks.append(Block(range(start, stop), unsent[:count]))
            unsent = unsent[count:]
    return blocks


def run_blocks(
    tables: Tables, blocks: Sequence[Block], relax: Callable[[Block], Batch], on_progress: ProgressCallback
) -> Batch:
    """Call `relax`, which changes `tables.keys`, on each block. Return all of the changes.

    If `on_progress` raises, the tables are put back as they were.
    """
    if len(blocks) == 1:
        changes = relax(blocks[0])
        tables.update_counts(changes)
        return changes

    written: list[Batch] = []  # In the order in which the threads finish.
    counted: list[Batch] = []  # In the order of the blocks.

    def run(block: Block) -> Batch:
        changes = relax(block)
        written.append(changes)
        return changes

    thread_count = min(core_count(), _MAX_THREADS)
    threads = ThreadPoolExecutor(thread_count)
    map_blocks = threads.map if thread_count > 1 else map  # A thread with no core of its own only costs time.
    try:
        for changes in map_blocks(run, blocks):
            tables.update_counts(changes)
            counted.append(changes)
            on_progress()
        return Batch.joined(counted, tables.packing, on_progress)
    except BaseException:
        threads.shutdown(cancel_futures=True)
        for changes in counted:
            tables.write(changes.positions, changes.old)
        for changes in written:  # Some blocks had finished, but were not counted yet.
            tables.keys.put(changes.positions, changes.old)
        raise
    finally:
        threads.shutdown()


# The round itself


class _Pushed(NamedTuple):
    """The offers that beat the entries at `positions`, and the positions of entries that became dirty."""

    positions: Array
    offers: Array
    dirty: list[Array]


class Round:
    """One synchronous round. Every entry of the nodes in `dirty_columns` is recomputed."""

    def __init__(
        self,
        tables: Tables,
        arcs: Arcs,
        origins: OriginRoutes,
        settings: ResolvedSettings,
        dirty_columns: Array,
    ) -> None:
        self._tables = tables
        self._packing = tables.packing
        self._arcs = arcs
        self._origins = origins
        self._dirty_columns = dirty_columns
        self._infinity = tables.packing.lowest_key(to_millionths(settings.infinity))
        self._keeps_ties = settings.ties == "keep"
        self._has_horizon = settings.horizon != "none"

    def run(self, unsent: Batch, on_progress: ProgressCallback) -> Batch:
        """Send the changes in `unsent`, update the tables in place, and return the new changes.

        If `on_progress` raises, nothing has changed.
        """
        blocks = divide_round(self._tables, self._arcs, unsent, self._dirty_columns)
        return run_blocks(self._tables, blocks, self._relax, on_progress)

    def _relax(self, block: Block) -> Batch:
        """Update one block's rows, in whichever way is quickest. All three give the same result."""
        rows = block.rows
        node_count = self._packing.node_count
        push_cost = PUSH_COST * (len(block.unsent) + len(rows) * len(self._dirty_columns))
        if len(rows) >= MIN_ROWS_PULLED_TOGETHER:
            nbytes = len(rows) * node_count * self._tables.keys.itemsize
            if nbytes * COST_PER_BYTE_PULLED_TOGETHER < push_cost:
                return self._pull_rows(rows)
        busy_rows = self._busy_rows(block)
        if len(busy_rows) * (node_count + ROW_OVERHEAD) < push_cost + PUSH_OVERHEAD:
            return Batch.joined([self._pull_row(row) for row in busy_rows], self._packing)
        return self._push_and_pull(block)

    def _busy_rows(self, block: Block) -> range | list[int]:
        """Return the block's rows in which an entry may change."""
        rows = block.rows
        if len(rows) == 1 or len(self._dirty_columns):
            return rows
        row_starts = np.arange(rows.start, rows.stop + 1, dtype=np.int32) * self._packing.node_count
        changes_by_row = np.diff(block.unsent.positions.searchsorted(row_starts))
        busy_rows: list[int] = (changes_by_row.nonzero()[0] + rows.start).tolist()
        return busy_rows

    # Following the changes. Positions here count from the start of the block.

    def _push_and_pull(self, block: Block) -> Batch:
        """Push the block's changes, and pull the entries that are dirty."""
        rows = block.rows
        packing = self._packing
        keys = self._tables.keys[rows.start : rows.stop].ravel()
        block_start = rows.start * packing.node_count
        sources = np.subtract(block.unsent.positions, block_start, dtype=np.intp)
        improved, offers, dirty_parts = self._push(keys, sources, block.unsent)
        if len(self._dirty_columns):
            row_starts = np.arange(len(rows)) * packing.node_count
            dirty_parts.append(np.add.outer(row_starts, self._dirty_columns).ravel())

        if dirty_parts:
            dirty = _distinct(np.concatenate(dirty_parts), len(keys))
            touched = _distinct(np.concatenate([improved, dirty]), len(keys))
            old = keys.take(touched)
            pulled = self._pull(keys, dirty)
            np.minimum.at(keys, improved, offers)
            keys[dirty] = pulled
        else:
            touched = _distinct(improved, len(keys))
            old = keys.take(touched)
            np.minimum.at(keys, improved, offers)
        if self._keeps_ties:
            keys[touched] &= ~packing.tie_bit
        self._origins.write_into(keys, rows)

        changes = Batch((touched + block_start).astype(np.int32), old, keys.take(touched))
        if dirty_parts or not self._origins.are_all_free:
            return changes.without_unchanged()
        return changes

    def _push(self, keys: Array, sources: Array, unsent: Batch) -> _Pushed:
        """Offer each unsent change, which is at the same index in `sources`, to its node's neighbours."""
        packing = self._packing
        costs = unsent.new & packing.cost_mask
        owners, arcs = self._arcs.leaving(packing.columns_at(sources))
        positions = sources.take(owners)
        positions += self._arcs.offsets.take(arcs)
        offers = costs.take(owners)
        offers += self._arcs.inward.take(arcs)
        current = keys.take(positions)

        dirty = []
        has_risen = costs > unsent.old
        if has_risen.any():
            is_from_next_hop = (offers ^ current) & packing.hop_mask == 0
            dirty.append(positions[is_from_next_hop & (offers > current)])
            if self._has_horizon:
                dirty.append(sources[has_risen])
        if self._keeps_ties:
            offers = self._with_tie_bits(offers, current)
        better = ((offers < current) & (offers < self._infinity)).nonzero()[0]
        return _Pushed(positions.take(better), offers.take(better), dirty)

    def _pull(self, keys: Array, positions: Array) -> Array:
        """Return the best offer for each of these entries."""
        owners, arcs = self._arcs.leaving(self._packing.columns_at(positions))
        own_positions = positions.take(owners)
        received = keys.take(own_positions + self._arcs.offsets.take(arcs))
        offers = self._offers(received, self._arcs.outward.take(arcs), self._arcs.near.take(arcs))
        if self._keeps_ties:
            offers = self._with_tie_bits(offers, keys.take(own_positions))
        best: Array = np.full(len(positions), self._packing.no_route, self._packing.dtype)
        np.minimum.at(best, owners, offers)
        return self._as_entries(best)

    # Recomputing whole rows. It needs no lists of positions, so each entry costs far less.

    def _pull_row(self, row: int) -> Batch:
        """Recompute every node's entry for one destination."""
        arcs = self._arcs
        current = self._tables.keys[row]
        offers = self._offers(current.take(arcs.far), arcs.outward, arcs.near)
        if self._keeps_ties:
            offers = self._with_tie_bits(offers, current.take(arcs.near))
        best: Array = np.full(len(current), self._packing.no_route, self._packing.dtype)
        np.minimum.at(best, arcs.near, offers)
        return self._replace_rows(range(row, row + 1), self._as_entries(best))

    def _pull_rows(self, rows: range) -> Batch:
        """Recompute every node's entries for many destinations, moving a whole vector across each arc."""
        arcs = self._arcs.by_degree
        vectors = self._tables.keys[rows.start : rows.stop].T.copy()
        offers = self._offers(vectors.take(arcs.far, axis=0), arcs.outward[:, None], arcs.near[:, None])
        if self._keeps_ties:
            offers = self._with_tie_bits(offers, vectors.take(arcs.near, axis=0))
        best = np.full_like(vectors, self._packing.no_route)
        arcs.take_minimum(offers, best)
        return self._replace_rows(rows, self._as_entries(best).T.ravel())

    def _replace_rows(self, rows: range, new: Array) -> Batch:
        """Write new keys over these rows, apart from the origins' own routes, and return the changes."""
        self._origins.write_into(new, rows)
        keys = self._tables.keys[rows.start : rows.stop].ravel()
        changed = (new != keys).nonzero()[0]
        positions = changed + rows.start * self._packing.node_count
        changes = Batch(positions.astype(np.int32), keys.take(changed), new.take(changed))
        keys[:] = new
        return changes

    # The rules

    def _offers(self, received: Array, outward: Array, receivers: Array) -> Array:
        """Turn neighbours' keys, in place, into the keys of the routes through those neighbours."""
        packing = self._packing
        is_withheld = received & packing.hop_mask == receivers if self._has_horizon else None
        received &= packing.cost_mask
        received += outward
        if is_withheld is not None:
            np.putmask(received, is_withheld, packing.no_route)
        return received

    def _with_tie_bits(self, offers: Array, current: Array) -> Array:
        """Return the offers with the tie bit set on each that is not from the current next hop."""
        packing = self._packing
        hop_difference = (offers ^ current) & packing.hop_mask
        tie_bits = (hop_difference + packing.hop_mask) & packing.tie_bit  # Any difference carries into it.
        marked: Array = offers | tie_bits
        return marked

    def _as_entries(self, best: Array) -> Array:
        """Turn the best offers, in place, into table entries: none that reaches infinity, and no tie bit."""
        packing = self._packing
        np.putmask(best, best >= self._infinity, packing.no_route)
        if self._keeps_ties:
            best &= ~packing.tie_bit
        return best


def _distinct(numbers: Array, stop: int) -> Array:
    """Return each of the numbers, which are below `stop`, once and in rising order."""
    if stop > _SCANS_PER_SORT * len(numbers):
        ordered = np.sort(numbers.astype(np.int32))
        is_first = np.ones(len(ordered), bool)
        np.not_equal(ordered[1:], ordered[:-1], out=is_first[1:])
        return ordered.compress(is_first).astype(np.intp)
    is_present = np.zeros(stop, bool)
    is_present[numbers] = True
    return is_present.nonzero()[0]
