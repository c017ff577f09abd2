"""The columns of a list of answers, under any of their usual names."""

import re

_ALIASES = {
    "node": ("node", "from", "source", "src", "router"),
    "destination": ("destination", "dest", "dst", "to", "target"),
    "cost": ("cost", "distance", "dist", "metric"),
    "next_hop": ("nexthop", "next", "hop", "via", "gateway"),
    "round": ("round", "iteration"),
    "time": ("time",),
}
_COLUMN_OF = {alias: column for column, aliases in _ALIASES.items() for alias in aliases}
SHAPES = "Give rows of node, destination, cost and next hop, or a matrix with a row for each node."


def column_named(heading: str) -> str | None:
    return _COLUMN_OF.get(re.sub(r"[\W_]", "", heading.casefold()))
