"""The conventions of well-known books and courses, each as a set of settings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from dvtui.model.errors import DvtuiError
from dvtui.model.settings import Value
from dvtui.model.words import excerpt, suggest

# Every book states all of these, so that choosing one undoes another.
_DEFAULTS: Mapping[str, Value] = {
    "protocol": "dv",
    "schedule": "sync",
    "memory": "vectors",
    "start": "neighbours",
    "on_change": "wait",
    "ties": "lowest",
    "horizon": "none",
    "infinity": "auto",
    "connected_cost": 0,
}


@dataclass(frozen=True)
class Textbook:
    """A book or a course, and the settings under which dvtui gives its numbers."""

    title: str
    summary: str
    settings: Mapping[str, Value]
    has_vector_tables: bool = False
    """Whether it prints a node's table as the node's own vector and its neighbours'."""

    def __str__(self) -> str:
        return f"{self.title}: {self.summary}."


def _textbook(title: str, summary: str, **differences: Value) -> Textbook:
    return Textbook(title, summary, {**_DEFAULTS, **differences})


TEXTBOOKS: Mapping[str, Textbook] = {
    "kurose": Textbook(
        "Kurose and Ross", "a node's table has its neighbours' vectors", _DEFAULTS, has_vector_tables=True
    ),
    "tanenbaum": _textbook("Tanenbaum", "all nodes send at once, as by default"),
    "peterson": _textbook(
        "Peterson and Davie",
        "nodes take turns, and keep only the best route",
        schedule="sequential",
        memory="best",
        on_change="drop",
        ties="keep",
        infinity=16,
    ),
    "cs168": _textbook(
        "Berkeley CS168",
        "nodes take turns from empty tables; a subnet costs 1",
        schedule="sequential",
        memory="best",
        start="self",
        on_change="drop",
        ties="keep",
        infinity=16,
        connected_cost=1,
    ),
    "cnp3": _textbook(
        "Bonaventure (CNP3)",
        "nodes take turns, and start with empty tables",
        schedule="sequential",
        memory="best",
        start="self",
        ties="keep",
        infinity=16,
    ),
    "ccna": _textbook("Cisco CCNA", "split horizon, and infinity is 16", horizon="split", infinity=16),
}


def find_textbook(typed: str) -> Textbook:
    """Return the textbook with this name. Words of its title work too, as in 'kurose-ross' or 'davie'."""
    wanted = _words(str(typed))
    for textbook in TEXTBOOKS.values():
        if wanted and wanted <= _words(textbook.title):
            return textbook
    raise DvtuiError(f"there is no textbook {excerpt(typed)}", suggest(str(typed), TEXTBOOKS))


def _words(text: str) -> set[str]:
    return set(re.findall("[a-z0-9]+", text.casefold())) - {"and"}
