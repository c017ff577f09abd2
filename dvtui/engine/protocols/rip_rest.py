"""When a RIP table can no longer change. Updates never stop, so an observer must work it out.

It looks ahead on the terms that chance loses no further packet, since on a lossy link any route may time out.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, cast

from dvtui.engine.messaging.router import Feed
from dvtui.engine.protocols.rip_messages import Datagram

if TYPE_CHECKING:
    from dvtui.engine.protocols.rip import Rip


def is_at_rest(node: Rip, feeds: Mapping[str, Feed]) -> bool:
    """Next hops confirm every route in time, and nobody offers a better one, now or in a packet under way."""
    told = {sender: feed.sender.metrics_for(node.name) for sender, feed in feeds.items()}
    tied = set()
    for sender, feed in feeds.items():
        link = node.links[sender]
        offers = [cast(Datagram, packet.message).metrics for packet in feed.arriving]
        for metrics in [*offers, told[sender]]:
            for name, advertised in metrics.items():
                cost, next_hop = node.table.get(name, (node.infinity, None))
                if sender == next_hop:
                    if link + advertised != cost:
                        return False
                elif link + advertised < cost:
                    return False
                elif link + advertised == cost:
                    tied.add(name)
    silences = {sender: _silences(node, feed) for sender, feed in feeds.items()}
    for name, heard_at in node.refreshed.items():
        next_hop = node.table[name][1]
        if next_hop not in feeds or name not in told[next_hop]:
            return False
        # Over a lossy link, equal routes trade places for ever. That changes no cost, and is let pass.
        may_switch = name in tied and not feeds[next_hop].link.loss
        next_refresh, longest_gap = silences[next_hop]
        if max(next_refresh - heard_at, longest_gap) >= node.rules.timeout / (2 if may_switch else 1):
            return False
    return True


def _silences(node: Rip, feed: Feed) -> tuple[float, float]:
    """At worst: when the neighbour's whole table next arrives, and the longest wait for it after that."""
    if feed.link.loss == 1:
        return math.inf, math.inf
    delay, spread = feed.link.delay, feed.link.delay * node.rules.jitter
    interval = feed.sender.longest_interval()
    due = [(packet.due or 0.0, cast(Datagram, packet.message)) for packet in feed.arriving]
    arrivals = [second for second, datagram in due if datagram.is_whole_table]
    sent = feed.sender.next_update() + feed.doomed * interval
    arrivals.append(max([sent + delay + spread, *(second for second, _ in due)]))
    return arrivals[0], max([interval + spread, *(later - earlier for earlier, later in pairwise(arrivals))])
