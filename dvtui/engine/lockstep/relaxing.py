"""One round of Bellman-Ford, in time proportional to what changed in the round before.

An entry is the best of what its node last heard, so only news can move it. Each changed entry is *pushed* to
its node's neighbours, who take it if it beats what they hold. That is enough for good news. An entry is in
doubt, and is *pulled* afresh from all neighbours, if its next hop's cost rose or its node's links changed.

Only pulls apply the horizon rule. A route offered back to its own next hop costs more than that hop last
advertised, so it could win only where the hop's cost has risen since. Such entries are pulled too.

Where much of a destination's row is news, as when counting to infinity, the whole row is simply pulled.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from dvtui.engine.interface import Pulse
from dvtui.engine.lockstep.arcs import Arcs
from dvtui.engine.lockstep.batch import Batch
from dvtui.engine.lockstep.packing import Array
from dvtui.engine.lockstep.tables import Tables
from dvtui.model.numbers import to_millionths
from dvtui.model.settings import Rules

# Destinations are independent, so a round takes a few at a time. Counted in offers, a block usually fits the
# processor's cache, and at worst takes some tens of milliseconds.
USUAL_BLOCK = 1 << 16
LARGEST_BLOCK = 1 << 21

# What the two ways to relax a block cost, as measured, in entries of a row that is pulled whole.
PULLS_PER_PUSH = 4
ROW_OVERHEAD = 1_000
BLOCK_OVERHEAD = 4_000


class Round:
    """`news` is what the tables hold and have not sent. Every entry of a `stale` node is in doubt."""

    def __init__(self, tables: Tables, arcs: Arcs, rules: Rules, news: Batch, stale: Array) -> None:
        self._tables, self._arcs, self._news, self._stale = tables, arcs, news, stale
        self._packing = tables.packing
        self._keys = tables.keys.ravel()
        self._infinity = self._packing.least_key(to_millionths(rules.infinity))
        self._keeps_ties = rules.ties == "keep"
        self._has_horizon = rules.horizon != "none"

    def run(self, pulse: Pulse) -> Batch:
        """Change the tables in place. If `pulse` raises, put them back."""
        done: list[Batch] = []
        try:
            for rows, news in self._blocks():
                if done:
                    pulse()
                done.append(self._relax(rows, news))
                self._tables.count(done[-1])
            return Batch.joined(done or [Batch.empty(self._packing)], pulse)
        except BaseException:
            for batch in done:
                self._tables.write(batch.places, batch.old)
            raise

    def _blocks(self) -> Iterator[tuple[range, Batch]]:
        """Runs of destinations in which there is work, each with its news."""
        size, news, has_stale = self._packing.size, self._news, len(self._stale) > 0
        most_news = 1 + USUAL_BLOCK * size // (size + len(self._arcs) + 1)
        most_rows = 1 + LARGEST_BLOCK // (size + len(self._arcs) + 1)
        if has_stale:
            pulls = len(self._stale) + int(self._arcs.degrees[self._stale].sum())
            most_rows = min(most_rows, 1 + USUAL_BLOCK // pulls)
        row = 0
        while news or (has_stale and row < size):
            first = row if has_stale else int(news.places[0]) // size
            row = min(size, first + most_rows)
            if len(news) > most_news:
                row = min(row, int(news.places[most_news]) // size + 1)
            count = news.before(row * size)
            yield range(first, row), news[:count]
            news = news[count:]

    def _relax(self, rows: range, news: Batch) -> Batch:
        size = self._packing.size
        busy: Sequence[int] = rows
        if not len(self._stale):
            starts = news.places.searchsorted(np.arange(rows.start, rows.stop + 1, dtype=np.int32) * size)
            busy = ((starts[1:] > starts[:-1]).nonzero()[0] + rows.start).tolist()
        entries = len(news) + len(rows) * len(self._stale)
        if entries * PULLS_PER_PUSH + BLOCK_OVERHEAD > len(busy) * (size + ROW_OVERHEAD):
            return Batch.joined([self._pull_row(row) for row in busy])
        return self._push_and_pull(rows, news)

    def _push_and_pull(self, rows: range, news: Batch) -> Batch:
        keys, packing = self._keys, self._packing
        places, offers, doubts = self._push(news)
        if len(self._stale):
            doubts.append(np.add.outer(np.array(rows) * packing.size, self._stale).ravel())
        if not doubts:
            touched = _distinct(places, rows, packing.size)
            old = keys.take(touched)
            np.minimum.at(keys, places, offers)
        else:
            doubted = _distinct(np.concatenate(doubts), rows, packing.size)
            touched = _distinct(np.concatenate([places, doubted]), rows, packing.size)
            old, pulled = keys.take(touched), self._pull(doubted)
            np.minimum.at(keys, places, offers)
            keys[doubted] = pulled
        new = keys.take(touched)
        if self._keeps_ties:
            new &= ~packing.tie_bit
            keys[touched] = new
        batch = Batch(touched.astype(np.int32), old, new)
        return batch[(old != new).nonzero()[0]] if doubts else batch

    def _push(self, news: Batch) -> tuple[Array, Array, list[Array]]:
        """The places and keys of the offers that beat what is held, and the places that fall into doubt."""
        packing = self._packing
        sources, costs = news.places.astype(np.intp), news.new & packing.cost_mask
        owners, arcs = self._arcs.fan_out(packing.nodes_at(sources))
        places = sources.take(owners) + self._arcs.stride.take(arcs)
        offers = costs.take(owners) + self._arcs.inward.take(arcs)
        held = self._keys.take(places)
        doubts = []
        if (risen := costs > news.old).any():
            doubts.append(places[((offers ^ held) & packing.hop_mask == 0) & (offers > held)])
            if self._has_horizon:
                doubts.append(sources[risen])
        if self._keeps_ties:
            offers = self._yielding_to(held, offers)
        better = ((offers < held) & (offers < self._infinity)).nonzero()[0]
        return places.take(better), offers.take(better), doubts

    def _pull(self, places: Array) -> Array:
        """The best key for each of these places."""
        nodes = self._packing.nodes_at(places)
        owners, arcs = self._arcs.fan_out(nodes)
        heard = self._keys.take(places.take(owners) + self._arcs.stride.take(arcs))
        outward = self._arcs.outward.take(arcs)
        return self._choose(self._keys.take(places), owners, self._arcs.near.take(arcs), heard, outward)

    def _pull_row(self, row: int) -> Batch:
        """Recompute every node's entry for one destination. It needs no lists of places, so it is quick."""
        arcs, held = self._arcs, self._tables.keys[row]
        best = self._choose(held, arcs.near, arcs.near, held.take(arcs.far), arcs.outward)
        nodes = (best != held).nonzero()[0]
        batch = Batch((nodes + row * len(held)).astype(np.int32), held.take(nodes), best.take(nodes))
        held[:] = best
        return batch

    def _choose(self, held: Array, owners: Array, listeners: Array, heard: Array, outward: Array) -> Array:
        """The best key for each held one. The other arrays have an item an offer; `owners` index `held`."""
        packing = self._packing
        offers = (heard & packing.cost_mask) + outward
        if self._has_horizon:
            np.putmask(offers, heard & packing.hop_mask == listeners, packing.no_route)
        if self._keeps_ties:
            offers = self._yielding_to(held.take(owners), offers)
        best = np.where(held < packing.tie_bit, held, packing.no_route)  # A route to oneself stays.
        np.minimum.at(best, owners, offers)
        best[best >= self._infinity] = packing.no_route
        best &= ~packing.tie_bit
        return best

    def _yielding_to(self, held: Array, offers: Array) -> Array:
        """Set the tie bit of each offer that is not from the present next hop."""
        packing = self._packing
        # Any difference in the hop's bits carries into the bit above them.
        marked: Array = offers | (((offers ^ held) & packing.hop_mask) + packing.hop_mask) & packing.tie_bit
        return marked


def _distinct(places: Array, rows: range, size: int) -> Array:
    """In rising order. Ticking them off is quicker than sorting, unless they are far apart."""
    first, span = rows.start * size, len(rows) * size
    if span > 100 * len(places):
        ordered = np.sort(places.astype(np.int32))
        is_first = np.ones(len(ordered), bool)
        np.not_equal(ordered[1:], ordered[:-1], out=is_first[1:])
        return ordered.compress(is_first).astype(np.intp)
    ticks = np.zeros(span, bool)
    ticks[places - first] = True
    return ticks.nonzero()[0] + first
