"""A quick count of the links in a large file, so that one past the limits is refused before it is parsed."""

import re

from dvtui.formats.drafts.draft import MAX_EDGES, past_limit_error
from dvtui.model.limits import MAX_LINKS, MAX_NODES
from dvtui.model.network import pair

# A shorter file is parsed quickly enough.
_MIN_CHARACTERS = 2_000_000
# A header or a title may look like a link. The reader then makes the exact count.
_MARGIN = 100

# For each format, the usual way to write a link, with its ends as `a` and `b`.
# An alternative without them passes over text that only looks like links.
_LINK_PATTERNS = {
    "dot": r"""/\*(?s:.*?)\*/ | (?://|\#).* | =\s*"[^"]*"
        | (?<![\w.:"]) (?P<a>[\w.]+|"[^"\n]*") (?::\w+)* \s*-[->]\s* (?=(?P<b>[\w.]+|"[^"\n]*"))""",
    "gml": r"source\s+(?P<a>\S+)\s+target\s+(?P<b>[^\s\]]+)",
    "graphml": r"""<!--(?s:.*?)--> | source="(?P<a>[^"]*)"\s+target="(?P<b>[^"]*)" """,
    "json": r""" "(?:source|from)":\s*(?P<a>[^,{}]+),\s*"(?:target|to)":\s*(?P<b>"[^"]*"|[\w.]+)""",
    "yaml": r"-\ (?:\[|\{from:\ )(?P<a>[^,\n]+),\ (?:to:\ )?(?P<b>[^,\]}\n]+)",
    "routesim": r"^0\ ADD_LINK\ (?P<a>\S+)\ (?P<b>\S+)",
    "edges": r"^(?P<a>[\w.-]+) (?P<gap>[\ \t,;|]+) (?P<b>[\w.-]+) (?:(?P=gap)[0-9.]+){0,2} $",
}


def check_limits(text: str, format: str) -> None:
    """Raise if the text plainly has more nodes or links than a network may."""
    if len(text) < _MIN_CHARACTERS or format not in _LINK_PATTERNS:
        return
    nodes: set[str] = set()
    links: set[tuple[str, str]] = set()
    edge_count = 0
    for match in re.finditer(_LINK_PATTERNS[format], text, re.VERBOSE | re.MULTILINE):
        a, b = match.group("a", "b")
        if a == b:
            continue
        nodes.add(a)
        nodes.add(b)
        links.add(pair(a, b))
        edge_count += 1
        if len(nodes) > MAX_NODES + _MARGIN:
            raise past_limit_error(MAX_NODES, "nodes")
        if len(links) > MAX_LINKS + _MARGIN or edge_count > MAX_EDGES:
            raise past_limit_error(MAX_LINKS, "links")
