"""Recognises the values in a file of answers: the network's names, costs and next hops."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple

from dvtui.analysis.check import NEXT_HOP_SEPARATOR, NO_NEXT_HOP, SheetKey
from dvtui.formats.answers.keywords import is_keyword
from dvtui.formats.text.cells import is_no_value, is_numeric, number_text
from dvtui.formats.text.escaping import from_csv_cell
from dvtui.model.errors import DvtuiError
from dvtui.model.names import check_name, resolve
from dvtui.model.words import excerpt

UNREACHABLE = re.compile(
    r"unreachable|not reachable|no route|no path|infinite|\$?\\?infty\$?|oo|---?", re.IGNORECASE
)
DIRECT = re.compile(r"direct(ly)?( connected)?|connected|local|self|given", re.IGNORECASE)

_COST_AND_NEXT_HOP = re.compile(
    r"(?P<cost>[^\s(]+?|no route)\s*(/|\s[Vv]ia\s|,(?=\s*[^\s\d]))\s*(?P<next_hop>.*)"
    r"|(?P<cost_before>[^\s(]+)\s*\((via )?(?P<in_brackets>.*)\)"
    r"|\((?P<first>[^\s,]+), ?(?P<second>[^,]+)\)"
)
_COST_TOUCHING_NAME = re.compile(r"(?P<cost>[0-9]+)(?P<name>[^\W\d_]\w*)")  # 3B, as homework has it.
_NAME_PREFIX = re.compile(r"(node|router|server|vertex|host)[ _#-]?|[rn](?=\d+$)", re.IGNORECASE)
_BETWEEN_NEXT_HOPS = re.compile(r"\s*(?:[/,;|]|\bor\b)\s*")
_BETWEEN_LINK_ENDS = re.compile(r"\s*(?:-*>|[-–→,])\s*")
_NO_NEXT_HOP = re.compile("-1|none|null|nil", re.IGNORECASE)  # A dash or a blank may only be left unanswered.
_MIN_LENGTH_OF_TYPO = 4
_MAX_NAMES_IN_CELL = 100


class Asked(NamedTuple):
    """What an exercise asks for. `moments` has the key of each heading and label, by its `moment_words`."""

    nodes: Sequence[str]
    destinations: Sequence[str]
    moments: Mapping[str, SheetKey]
    next_hops: bool


def moment_words(text: str) -> str:
    """Return a heading without what a locale or a spreadsheet may change, such as its arrow."""
    return " ".join(re.findall(r"[\w.]+", text.casefold()))


@dataclass(frozen=True)
class NetworkOutline:
    """The network's names and links. It has no route, so the right answers cannot sway a reading.

    Attributes:
        nodes: The rows of a matrix without labels, in order.
        destinations: Its columns.
        names: Every name that an answer may use, also those that exist for only part of the run.
        neighbours: For each node, those that it is ever linked to, each with the link's first cost.
        asked: What the exercise asks for, if the answers are to one.
    """

    nodes: Sequence[str]
    destinations: Sequence[str]
    names: Collection[str]
    neighbours: Mapping[str, Mapping[str, float | None]]
    asked: Asked | None = None


class CostAndNextHop(NamedTuple):
    """The two parts of a cell such as `3/B`, as typed. `next_hop` may be empty."""

    cost: str
    next_hop: str = ""


def is_cost(text: str) -> bool:
    """Return whether the text is a number, or a way to write that there is no route."""
    return is_numeric(text) or is_no_value(text) or UNREACHABLE.fullmatch(text) is not None


def is_zero(text: str) -> bool:
    """Return whether the text is the number 0."""
    return text.startswith("0") and not text.strip("0.,")


def read_cost(text: str) -> float | None:
    """Return a cost, or None for unreachable."""
    if not is_cost(text):
        raise DvtuiError(
            f"the cost {excerpt(text)} is not a number", "Write it like 3 or 2.5, or inf for no route."
        )
    if not is_numeric(text):
        return None
    cost = float(number_text(text))
    if cost in (-1, math.inf):
        return None
    if cost < 0:
        raise DvtuiError(f"the cost {excerpt(text)} is below 0", "Write inf for no route.")
    return int(cost) if cost.is_integer() else cost


class Vocabulary:
    """Finds the network's names in the ways that people and programs write them.

    `renumbering` maps what the answers call each node to its name, if they number the nodes differently.
    """

    def __init__(self, network: NetworkOutline, renumbering: Mapping[str, str] | None = None) -> None:
        self.network = network
        self.spellings: Mapping[str, str] = renumbering or {name: name for name in network.names}
        self.max_words = max((len(spelling.split()) for spelling in self.spellings), default=1)
        self._shapes = {_shape(spelling) for spelling in self.spellings if _is_code(spelling)}
        uses = Counter(map(_folded, self.spellings))
        self._by_folded = {
            _folded(spelling): name
            for spelling, name in self.spellings.items()
            if uses[_folded(spelling)] == 1
        }
        # Cells are trimmed, and a terminal without Unicode shows escapes.
        self._found: dict[str, str | None] = {}
        for spelling, name in self.spellings.items():
            self._found[spelling.strip()] = name
            self._found[spelling.encode("ascii", "backslashreplace").decode()] = name
        self._found.update(self.spellings)
        self._spelling_of = {name: spelling for spelling, name in self.spellings.items()}
        self.split_entry = cache(self._split_entry)

    def spelled(self, names: Sequence[str]) -> list[str]:
        """Return what the answers call each of the network's names."""
        return [self._spelling_of.get(name, name) for name in names]

    def find(self, typed: str) -> str | None:
        """Return the name that the text stands for, such as A for `a`, `'A'`, `A:` or `Router A`."""
        if typed not in self._found:
            self._found[typed] = self._search(typed)
        return self._found[typed]

    def _search(self, typed: str) -> str | None:
        unescaped = from_csv_cell(typed).strip()
        bare = unescaped.removesuffix(":").strip("'\"()[]{}<> ")
        candidates = [unescaped, bare]
        if prefix := _NAME_PREFIX.match(bare):
            candidates.append(bare[prefix.end() :])
        for candidate in candidates:
            if name := self.spellings.get(candidate) or self._by_folded.get(_folded(candidate)):
                return name
        return None

    def name(self, typed: str) -> str:
        """Return the name that the text stands for, or raise."""
        return self._found.get(typed) or self.find(typed) or self.spellings[resolve(typed, self.spellings)]

    def has_shape_of_name(self, typed: str) -> bool:
        """Return whether the text is built like the network's short names, as Q is among A and B."""
        return _shape(typed) in self._shapes and not is_keyword(typed)

    def resembles_name(self, typed: str) -> bool:
        """Return whether the text is a name, or probably a mistyped one."""
        if self.find(typed) or self.has_shape_of_name(typed):
            return True
        if len(typed) < _MIN_LENGTH_OF_TYPO or re.search("[ ,;]", typed) or is_keyword(typed.casefold()):
            return False
        return bool(get_close_matches(_folded(typed[:100]), self._by_folded, n=1, cutoff=0.75))

    def _split_entry(self, cell: str) -> CostAndNextHop:
        """Split `3`, `3/B`, `3,B`, `3 via B`, `3 (B)` or `(3, B)`. A star that marks a change is dropped."""
        unstarred = cell.rstrip("*")
        if not unstarred.strip("_"):  # A worksheet's blank.
            return CostAndNextHop("")
        parts = _COST_AND_NEXT_HOP.fullmatch(cell)
        touching = _COST_TOUCHING_NAME.fullmatch(unstarred) if self.network.asked else None
        if touching and self.find(touching["name"]) and not (self.find(unstarred) or is_cost(unstarred)):
            return CostAndNextHop(*touching.group("cost", "name"))
        if is_cost(unstarred) or not parts:
            return CostAndNextHop(unstarred)
        cost = parts["cost"] or parts["cost_before"] or parts["first"]
        next_hop = parts["next_hop"] or parts["in_brackets"] or parts["second"] or ""
        return CostAndNextHop(cost, next_hop if self.find(next_hop) else next_hop.removesuffix("*"))

    def is_entry(self, cell: str) -> bool:
        """Return whether the cell is a cost, alone or with a next hop."""
        cost, next_hop = self.split_entry(cell)
        if next_hop and not (self.is_next_hop(next_hop) or self.resembles_name(next_hop)):
            return False
        return is_cost(cost)

    def is_next_hop(self, cell: str) -> bool:
        """Return whether the cell is one of the ways to write a next hop, or to write that there is none."""
        if self.find(cell) or is_no_next_hop(cell) or DIRECT.fullmatch(cell):
            return True
        return bool(self._names_between(_BETWEEN_NEXT_HOPS, cell) or self._path(cell))

    def is_value(self, cell: str) -> bool:
        """Return whether the cell is a cost, a next hop, or a name that may be mistyped."""
        return self.is_entry(cell) or self.is_next_hop(cell) or self.resembles_name(cell)

    def could_be_next_hop(self, node: str, typed: str) -> bool:
        """Return whether the text names the node or one of its neighbours."""
        return self.find(typed) == node or self.find(typed) in self.network.neighbours.get(node, ())

    def read_next_hop(self, typed: str, node: str, destination: str) -> str | None:
        """Read a neighbour, `direct`, a link or a path (`A-B-C`), or several that tie (`B/D`).

        Anything else is returned as it is: it is a wrong answer, not a bad file.
        """
        if next_hop := self.find(typed):
            return next_hop
        if node == destination:
            return None
        if is_no_next_hop(typed):
            return NO_NEXT_HOP if _NO_NEXT_HOP.fullmatch(typed) else None
        if DIRECT.fullmatch(typed):
            is_own_route = typed.casefold() == "given" or destination not in self.network.neighbours
            return node if is_own_route else destination
        path = self._path(check_name(typed))
        if path[:1] == [node]:
            return path[1]
        if path[-1:] == [node]:
            return path[-2]
        if path[-1:] == [destination] and "," not in typed:  # With commas, it lists tied next hops.
            return path[0]
        return NEXT_HOP_SEPARATOR.join(self._names_between(_BETWEEN_NEXT_HOPS, typed)) or typed

    def _path(self, text: str) -> list[str]:
        """Return the nodes of a link or a path, or none if the text is neither."""
        nodes = self._names_between(_BETWEEN_LINK_ENDS, text)
        is_list_of_ties = len(nodes) > 2 and "," in text
        return nodes if len(nodes) >= 2 and not is_list_of_ties else []

    def _names_between(self, separator: re.Pattern[str], text: str) -> list[str]:
        """Return the names that the separator divides the text into, or none unless all parts are names.

        A name may contain the separator, so each is as long as it can be.
        """
        gaps = [gap.span() for gap in separator.finditer(text)] + [(len(text), len(text) + 1)]
        names = []
        start = 0
        while start <= len(text):
            parts = (
                (self.find(text[start:end]), after)
                for end, after in reversed(gaps[:_MAX_NAMES_IN_CELL])
                if end > start
            )
            name, start = next(((name, after) for name, after in parts if name), (None, 0))
            if name is None:
                return []
            names.append(name)
        return names


def is_no_next_hop(text: str) -> bool:
    """Return whether the text is a way to write that there is no next hop."""
    return is_no_value(text) or text == "-1" or not text.strip("_?") or bool(UNREACHABLE.fullmatch(text))


def _folded(text: str) -> str:
    return text.replace("\N{NO-BREAK SPACE}", " ").strip().casefold()


def _is_code(name: str) -> bool:
    """Return whether the name is a letter, capitals or something numbered, so that no word looks like it."""
    return len(name) == 1 or name.isupper() or any(map(str.isdigit, name))


def _shape(text: str) -> str:
    return re.sub("[0-9]+", "9", re.sub("[a-z]", "a", re.sub("[A-Z]", "A", text)))
