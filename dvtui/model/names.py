"""Names of nodes, hosts and subnets: which are allowed, how they sort, and how typed ones are found."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import lru_cache

from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_NAME_LENGTH
from dvtui.model.words import excerpt, join_words, suggest

# C0 and C1 controls, line separators, direction overrides, surrogates and what XML cannot hold.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_DIGITS = re.compile("([0-9]+)")
# One name of a comma-separated list. As in CSV, it may be in double quotes, where "" stands for a quote.
_LIST_ITEM = re.compile(r'\s*(?:"(?P<quoted>(?:[^"]|"")*)"\s*|(?P<bare>[^,]*))(?:,|$)')

NaturalKey = tuple[tuple[str | int, ...], str]


def check_text(text: str, what: str) -> str:
    """Return the text, or raise if it has a character that would control a terminal."""
    if found := _CONTROL.search(text):
        raise DvtuiError(
            f"{what} {excerpt(text)} contains the control character U+{ord(found[0]):04X}", "Remove it."
        )
    return text


def check_name(name: str) -> str:
    """Return the name, or raise if it is not text, is empty or too long, or has a control character."""
    if not isinstance(name, str):
        raise DvtuiError(f"the name {name!r} is not text", "Put it in quotes.")
    if not name.strip():
        raise DvtuiError("a name is empty", "Give it at least one letter or digit.")
    if len(name) > MAX_NAME_LENGTH:
        raise DvtuiError(
            f"the name {excerpt(name)} is past the limit of {MAX_NAME_LENGTH} characters", "Shorten it."
        )
    if name.isprintable():  # Much quicker than the search, and nearly always true.
        return name
    return check_text(name, "the name")


@lru_cache(maxsize=20_000)
def natural_key(name: str) -> NaturalKey:
    """Return the sort key for node order: 2 before 10, and a before B. Ties sort as plain text."""
    parts: list[str | int] = list(_DIGITS.split(name.casefold()))
    parts[1::2] = map(int, parts[1::2])  # Text and digits alternate.
    return tuple(parts), name


def sorted_names(names: Iterable[str]) -> list[str]:
    """Return the names in node order."""
    return sorted(names, key=natural_key)


def lookup(typed: str, names: Collection[str]) -> str | None:
    """Return the name that was typed, or the only one that differs from it in letter case, or None."""
    if typed in names:
        return typed
    wanted = caseless(check_name(typed))
    matches = [name for name in names if caseless(name) == wanted]
    if len(matches) > 1:
        raise DvtuiError(
            f"{excerpt(typed)} could be {join_words(sorted_names(matches), last='or')}",
            "Type its exact letter case.",
        )
    return matches[0] if matches else None


def resolve(typed: str, names: Collection[str], what: str = "node") -> str:
    """Return the name that `lookup` finds, or raise an error that suggests a similar one."""
    name = lookup(typed, names)
    if name is None:
        hint = suggest(typed, sorted_names(names)) or "The network is empty: add a link first."
        raise DvtuiError(f"there is no {what} named {excerpt(typed)}", hint)
    return name


def split_names(text: str) -> list[str]:
    """Split a comma-separated list. A name that contains a comma is written in double quotes."""
    names = []
    for item in _LIST_ITEM.finditer(text):
        if item["quoted"] is not None:
            names.append(item["quoted"].replace('""', '"'))
        elif item["bare"].strip():
            names.append(item["bare"].strip())
    return names


def join_names(names: Iterable[str], keywords: Collection[str] = ()) -> str:
    """Return the text that `split_names` reads back. A name that spells one of `keywords` is quoted."""
    items = []
    for name in names:
        if "," in name or name.startswith('"') or name != name.strip() or name.casefold() in keywords:
            items.append('"' + name.replace('"', '""') + '"')
        else:
            items.append(name)
    return ",".join(items)


def caseless(name: str) -> str:
    """Return the form in which two names are equal if they differ only in letter case."""
    return unicodedata.normalize("NFC", name).casefold()
