"""Checks what a user's router puts in its table."""

import math
from collections.abc import Collection

from dvtui.engine.events import Entry, Route
from dvtui.engine.messaging.process import Environment
from dvtui.engine.routers.messages import as_cost
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import to_millionths
from dvtui.model.words import excerpt


def checked_entry(
    destination: str, route: object, environment: Environment, infinity: int, next_hops: Collection[str]
) -> Entry | None:
    """Return a router's route as an entry, or None if it counts as no route. Raises if it is bad."""
    if destination not in environment.destinations and destination not in environment.nodes:
        raise DvtuiError(
            f"its table has an entry for {destination!r:.60}, which is not a destination",
            "Use the names of nodes or subnets as keys, as text.",
        )
    if not isinstance(route, Route) or as_cost(route) is None:
        raise DvtuiError(
            f"its table has {route!r:.60} for {excerpt(destination)}, which is not a route",
            "Use dvtui.Route(cost, next_hop), with a cost from 0 up. Delete the entry for no route.",
        )
    if destination not in environment.destinations:
        return None  # A node, where only subnets or chosen destinations are simulated.
    if route.cost == math.inf or (cost := to_millionths(route.cost)) >= infinity:
        return None
    if not isinstance(route.next_hop, str) or route.next_hop not in next_hops:
        raise DvtuiError(
            f"its route to {destination} has the next hop {route.next_hop!r:.60}, which is not a neighbour",
            "Use a name from self.links, or self.name for the router's own destinations.",
        )
    return cost, route.next_hop
