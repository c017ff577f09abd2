"""Names that are probably a mistake in punctuation, in the formats that people type."""

import re
from collections.abc import Collection

from dvtui.formats.text.cells import is_numeric
from dvtui.model.names import sorted_names
from dvtui.model.network import Network
from dvtui.model.words import excerpt, join_words

_STRAY_PUNCTUATION = re.compile(
    r"""^[,;=“”‘"] | [,;=“”"]$ | [^:]:$
    | ^[(\[{] [^)\]}]*$    # a bracket that is never closed
    | ^[^(\[{]* [)\]}]$    # a bracket that was never opened
    """,
    re.VERBOSE,
)
_NAME_AND_NUMBER = re.compile(r"(?P<name>.*?[^\s,;:=(])[\s,;:=(]+[0-9.]+\)?")
_BETWEEN_WORDS = re.compile(r"[\s,;–-]+")


def odd_names(network: Network) -> set[str]:
    """Return the names that have stray punctuation, or that seem to include a cost or other names."""
    names = network.nodes
    odd = {name for name in names if has_stray_punctuation(name) or _is_other_name_with_dot(name, names)}
    linked: set[str] = set()
    for link in network.links.values():
        linked.update((link.a, link.b))
        if link.cost is None:
            for name, other_end in ((link.a, link.b), (link.b, link.a)):
                if is_two_cells(name, other_end, names):
                    odd.add(name)
    odd.update(name for name in names.keys() - linked if _is_list_of_names(name, names))
    return odd


def doubt_about(names: Collection[str]) -> str:
    """Return a note that asks the user to check these odd names, or an empty string if there are none."""
    if not names:
        return ""
    shown = join_words([excerpt(name, 30) for name in sorted_names(names)], most=4)
    what = "names of nodes" if len(names) > 1 else "the name of a node"
    return f"Took {shown} as {what}; if that is a mistake, check the punctuation there."


def has_stray_punctuation(name: str) -> bool:
    """Return whether the name starts or ends with a separator, a quote or half a pair of brackets."""
    return not name.isalnum() and _STRAY_PUNCTUATION.search(name) is not None


def is_two_cells(name: str, other_end: str, names: Collection[str]) -> bool:
    """Return whether one end of a link with no cost seems to be two cells that ran together.

    Examples are `B 3` linked to `A`, and `A B` linked to `3`.
    """
    if name.isalnum():
        return False
    if found := _NAME_AND_NUMBER.fullmatch(name):
        are_letters = len(found["name"]) == 1 and len(other_end) == 1
        if found["name"] in names or are_letters:
            return True
    words = _BETWEEN_WORDS.split(name)
    return len(words) == 2 and is_numeric(other_end) and any(_could_be_name(word, names) for word in words)


def _is_other_name_with_dot(name: str, names: Collection[str]) -> bool:
    return name.endswith(".") and name.rstrip(".") in names


def _is_list_of_names(name: str, names: Collection[str]) -> bool:
    words = _BETWEEN_WORDS.split(name)
    return len(words) > 1 and all(_could_be_name(word, names) for word in words)


def _could_be_name(word: str, names: Collection[str]) -> bool:
    return word in names or len(word) == 1
