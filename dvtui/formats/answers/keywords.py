"""The words that say what a value is, in a column's heading or in a sentence."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

Role = Literal["node", "destination", "cost", "next_hop", "round", "time"]

_ROUTER = "(node|router|server|vertex)?(id|name|no|number)?"
_HEADINGS: dict[Role, re.Pattern[str]] = {
    "node": re.compile(f"(from|source|src|node|router|server|vertex){_ROUTER}"),
    "destination": re.compile(
        f"(destination|dest|dst|to|target|network|subnet|prefix)(network|subnet|address)?{_ROUTER}"
    ),
    "cost": re.compile(
        "(total|least|best|min|minimum|shortest)?(path|link)?(cost|distance|dist|metric)"
        "(fromsource|fromsrc|ofpath|todest|todestination|after)?|after"
    ),
    "next_hop": re.compile(
        f"((next|nxt|first)(hop)?|nh|n?hop|via|through|gateway|gw|successor|forward(to)?){_ROUTER}(after)?"
    ),
    "round": re.compile("round|iteration"),
    "time": re.compile("time"),
}
# These count only if no other column has the role.
_FALLBACK_HEADINGS: dict[Role, re.Pattern[str]] = {
    "next_hop": re.compile("neighbou?r|(out|outgoing)?(link|line|interface)"),
    "cost": re.compile("hops|hopcount|weight|delay|length"),
}

_ROLE_WORDS: dict[Role, str] = {
    "node": "from source src",
    "destination": "to dest destination dst target reach reaches network subnet",
    "cost": "cost costs distance dist metric weight length",
    "next_hop": "via through thru next nexthop hop nh gateway forward using neighbour neighbor",
}
ROLE_OF_WORD = {word: role for role, words in _ROLE_WORDS.items() for word in words.split()}

ROUND_WORD = "round|iteration|iter|step|pass|phase|cycle|exchange"
ROUND_LABEL = re.compile(rf"(?:{ROUND_WORD}) ?[0-9]{{1,15}}", re.IGNORECASE)
ROUTER_WORDS = frozenset({"router", "node", "server", "vertex", "host", "switch", "id"})
TABLE_WORDS = frozenset(
    {"table", "tables", "vector", "vectors", "dv", "routes", "distances", "costs", "paths", "info", "state"}
)
FILLER_WORDS = frozenset(
    {"a", "the", "is", "are", "of", "for", "at", "with", "and", "has", "can", "by", "its", "s"}
    | {"route", "routing", "forwarding", "path", "shortest", "least", "best", "min", "minimum", "total"}
)
# A line with one of these tells what the program did or asked, and is no entry of a table.
ACTIVITY_WORD = re.compile(
    r"updat\w*|chang\w*|sen[dt]s?|sending|receiv\w*|messages?|packets?|enter|input|please|edges?|"
    r"adde?d|adding|removed?|fail\w*|converg\w*|iterations|rounds|steps|elapsed|seconds|ms"
)


def is_keyword(word: str) -> bool:
    """Return whether a word in lower case is one that tables and their titles commonly use."""
    return word in ROLE_OF_WORD or word in ROUTER_WORDS or word in TABLE_WORDS or word in FILLER_WORDS


def _letters(heading: str) -> str:
    return re.sub(r"\(.*\)$|[\W_]", "", heading.casefold())


def heading_role(heading: str) -> Role | None:
    """Return what a column with this heading holds, if the heading is a usual one."""
    letters = _letters(heading)
    for headings in (_HEADINGS, _FALLBACK_HEADINGS):
        for role, pattern in headings.items():
            if pattern.fullmatch(letters):
                return role
    return None


@lru_cache(maxsize=64)
def column_roles(headings: tuple[str, ...]) -> Sequence[Role | None]:
    """Return the role of each column. No role is given twice."""
    roles: list[Role | None] = [None] * len(headings)
    for patterns in (_HEADINGS, _FALLBACK_HEADINGS):
        for role, pattern in patterns.items():
            matching = [
                index for index, heading in enumerate(headings) if pattern.fullmatch(_letters(heading))
            ]
            if matching and role not in roles:
                roles[matching[0]] = role
    return roles
