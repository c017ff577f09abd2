"""The columns of a list of answers, under any of their usual names."""

import re
from collections.abc import Mapping
from functools import lru_cache

_NODE = "(node|router)?"
_HEADINGS = {
    "node": f"node|router|(from|source|src){_NODE}",
    "destination": f"(destination|dest|dst|to|target){_NODE}",
    "cost": "(total|path|least|best|min)?(cost|distance|dist|metric)",
    "next_hop": f"(next|nxt|first)(hop)?{_NODE}|nh|n?hop|via|through|gateway|gw|successor|forwardto",
    "link": "neighbou?r|(out|outgoing)?(link|line|interface)",  # The next hop, if no other column is.
    "round": "round|iteration",
    "time": "time",
}
_COLUMN = re.compile("|".join(f"(?P<{column}>{pattern})" for column, pattern in _HEADINGS.items()))
SHAPES = "Give rows of node, destination, cost and next hop, or a matrix with a row for each node."


def column_named(heading: str) -> str | None:
    found = _COLUMN.fullmatch(re.sub(r"[\W_]", "", heading.casefold()))
    return found.lastgroup if found else None


@lru_cache(maxsize=64)
def columns_of(headings: tuple[str, ...]) -> Mapping[str, int]:
    """The place of each column that is known."""
    found = [column_named(heading) for heading in headings]
    columns = {column: found.index(column) for column in found if column}
    if (link := columns.pop("link", None)) is not None:
        columns.setdefault("next_hop", link)
    return columns
