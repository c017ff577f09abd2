"""A node's table as Kurose and Ross print it: its own vector, and the last that each neighbour sent."""

from collections.abc import Sequence

from dvtui.engine.interface import Engine

Vector = dict[str, float | None]
"""A cost for each destination. None is ∞."""


def vector_table(engine: Engine, node: str, destinations: Sequence[str]) -> dict[str, Vector]:
    """Return a row for the node, and then one for each live neighbour, without the link's cost."""
    routes = {name: engine.route(node, name) for name in destinations}
    rows: dict[str, Vector] = {node: {name: route.cost if route else None for name, route in routes.items()}}
    unheard = _unheard_neighbours(engine, node)
    for name in destinations:
        for offer in engine.offers(node, name):
            is_assumed = name == offer.neighbour and name in unheard
            rows.setdefault(offer.neighbour, {})[name] = None if is_assumed else offer.advertised
    return rows


def _unheard_neighbours(engine: Engine, node: str) -> set[str]:
    """Return the neighbours whose first vector has not arrived.

    With `start: neighbours`, the engine begins as if each had sent its own name at cost 0. A vector that was
    really sent also has a route back to the node, or withholds it.
    """
    if engine.settings.start != "neighbours":
        return set()
    on_the_way = {packet.sender for packet in engine.packets() if packet.receiver == node}
    return {
        offer.neighbour
        for offer in engine.offers(node, node)
        if offer.advertised is None and not offer.withheld
        if engine.clock == 0 or offer.neighbour in on_the_way
    }
