"""Names of nodes and hosts: which are allowed, how they sort, and how typed ones are found."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import lru_cache

from dvtui.model.errors import DvtuiError, excerpt, listing, suggest
from dvtui.model.limits import MAX_NAME_LENGTH, MAX_NODES

# C0 and C1 controls, line separators, direction overrides, surrogates and what XML cannot hold.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_DIGITS = re.compile("([0-9]+)")

NaturalKey = tuple[tuple[str | int, ...], str]


def check_text(text: str, what: str) -> str:
    """Refuse text that would drive a terminal instead of showing on it."""
    if found := _CONTROL.search(text):
        raise DvtuiError(
            f"{what} {excerpt(text)} holds the control character U+{ord(found[0]):04X}", "Remove it."
        )
    return text


def check_name(name: str) -> str:
    if not isinstance(name, str):
        raise DvtuiError(f"the name {name!r} is not text", "Put it in quotes.")
    if not name.strip():
        raise DvtuiError("a name is empty", "Give it at least one letter or digit.")
    if len(name) > MAX_NAME_LENGTH:
        raise DvtuiError(
            f"the name {excerpt(name)} is past the limit of {MAX_NAME_LENGTH} characters", "Shorten it."
        )
    return check_text(name, "the name")


@lru_cache(maxsize=2 * MAX_NODES)
def natural_key(name: str) -> NaturalKey:
    """Sorts 2 before 10 and a before B; names that still tie sort as plain text."""
    parts = _DIGITS.split(name.casefold())
    return tuple(int(part) if index % 2 else part for index, part in enumerate(parts)), name


def in_order(names: Iterable[str]) -> list[str]:
    return sorted(names, key=natural_key)


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def lookup(typed: str, names: Collection[str]) -> str | None:
    """The name as written, or the only one that differs from it in letter case alone."""
    if typed in names:
        return typed
    folded = _fold(check_name(typed))
    fitting = [name for name in names if _fold(name) == folded]
    if len(fitting) > 1:
        raise DvtuiError(
            f"{excerpt(typed)} could be {listing(in_order(fitting), last='or')}",
            "Type its exact letter case.",
        )
    return fitting[0] if fitting else None


def resolve(typed: str, names: Collection[str], what: str = "node") -> str:
    if (name := lookup(typed, names)) is None:
        mend = suggest(typed, in_order(names)) or "The network is empty: add a link first."
        raise DvtuiError(f"there is no {what} named {excerpt(typed)}", mend)
    return name
