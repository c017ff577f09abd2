"""Names that look like a slip of punctuation, in the formats that people type."""

import re
from collections.abc import Collection

from dvtui.formats.text.cells import is_numeric
from dvtui.model.errors import excerpt, listing
from dvtui.model.names import in_order
from dvtui.model.network import Network

_STRAY = re.compile(r"""^[,;=“”‘"]|[,;=“”"]$|[^:]:$|^[(\[{][^)\]}]*$|^[^(\[{]*[)\]}]$""")
_WITH_NUMBER = re.compile(r"(.*?[^\s,;:=(])[\s,;:=(]+[0-9.]+\)?")
_BETWEEN_WORDS = re.compile(r"[\s,;–-]+")


def odd_names(network: Network) -> set[str]:
    """Those with stray punctuation, and those that seem to have swallowed a cost or other names."""
    names = network.nodes
    odd = set(filter(_STRAY.search, names))
    linked: set[str] = set()
    for link in network.links.values():
        linked.update((link.a, link.b))
        if link.cost is None:
            for name, other in ((link.a, link.b), (link.b, link.a)):
                if not name.isalnum() and _swallows(name, other, names):
                    odd.add(name)
    for name in names.keys() - linked:
        words = _BETWEEN_WORDS.split(name)
        if len(words) > 1 and all(word in names or len(word) == 1 for word in words):
            odd.add(name)
    return odd


def _swallows(name: str, other: str, names: Collection[str]) -> bool:
    """`B 3` opposite `A`, or `A B` opposite `3`, on a link with no cost."""
    if (found := _WITH_NUMBER.fullmatch(name)) and (found[1] in names or len(found[1]) == 1 == len(other)):
        return True
    words = _BETWEEN_WORDS.split(name)
    return len(words) == 2 and is_numeric(other) and any(word in names or len(word) == 1 for word in words)


def doubt_about(names: Collection[str]) -> str:
    shown = listing([excerpt(name, 30) for name in in_order(names)], most=4)
    what = "names of nodes" if len(names) > 1 else "the name of a node"
    return f"Took {shown} as {what}; if that is a slip, check the commas and blanks there." if names else ""
