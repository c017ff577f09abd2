"""Gathers answers, whichever kind of file they come from, and reads their names and costs."""

import math
import re
from collections.abc import Collection, Sequence
from typing import Any

from dvtui.analysis.grade import TIED, Answer
from dvtui.formats.answers.columns import columns_of
from dvtui.formats.text.cells import is_no_value, is_numeric, number_text
from dvtui.formats.text.escaping import from_csv_cell
from dvtui.model.errors import DvtuiError, excerpt
from dvtui.model.names import check_name, lookup, resolve
from dvtui.model.numbers import parse_whole

_UNREACHABLE = {"unreachable", "no route", "infinite", "infty", "oo"}
_DIRECT = {"direct", "directly", "connected", "directly connected", "local", "self"}
_BETWEEN_HOPS = re.compile(r"\s*(?:[/,;|]|\bor\b)\s*")
_BETWEEN_ENDS = re.compile(r"\s*(?:-*>|[-–→,])\s*")


def is_cost(text: str) -> bool:
    return is_numeric(text) or is_no_value(text) or text.casefold() in _UNREACHABLE


def read_cost(text: str) -> float | None:
    """None for unreachable."""
    if not is_cost(text):
        raise DvtuiError(
            f"the cost {excerpt(text)} is not a number", "Write it like 3 or 2.5, or inf for no route."
        )
    if not is_numeric(text) or (cost := float(number_text(text))) in (-1, math.inf):
        return None
    if cost < 0:
        raise DvtuiError(f"the cost {excerpt(text)} is below 0", "Write inf for no route.")
    return int(cost) if cost.is_integer() else cost


def read_round(text: str) -> int:
    return parse_whole(number_text(text), "the round", 0)


class AnswerBook:
    """`sheets` holds the answers by round. Those that name no round are under None."""

    def __init__(self, names: Collection[str]) -> None:
        self.sheets: dict[int | None, dict[str, dict[str, Answer]]] = {}
        self.ignored: dict[str, None] = {}  # The headings of columns that were not marked.
        self._names = names
        # Readers trim cells, so a name with blanks around it is also known without them.
        self._found: dict[str, str | None] = {name.strip(): name for name in names}
        self._found.update((name, name) for name in names)

    def find(self, typed: str) -> str | None:
        if typed not in self._found:
            plain = from_csv_cell(typed).replace("\xa0", " ")
            try:
                self._found[typed] = self._found.get(plain.strip()) or lookup(plain, self._names)
            except DvtuiError:
                return None
        return self._found[typed]

    def name(self, typed: str) -> str:
        return self.find(typed) or resolve(typed, self._names)

    def fields(self, headings: tuple[str, ...], values: Sequence[Any]) -> dict[str, Any]:
        """A row's values by column. Next hops must not pass unmarked for want of a known heading."""
        columns = columns_of(headings)
        for index, value in enumerate(values if len(columns) < len(headings) else ()):
            if index not in columns.values() and value:
                heading = excerpt(headings[index])
                if "next_hop" not in columns and isinstance(value, str) and self.find(value):
                    raise DvtuiError(
                        f"cannot tell what {heading} holds",
                        "If it is the next hop, call it next_hop; else remove it.",
                    )
                self.ignored[heading] = None
        return {column: values[index] if index < len(values) else "" for column, index in columns.items()}

    def _hop(self, typed: str, node: str, destination: str) -> str | None:
        """A neighbour, `direct`, the link to a neighbour (`A-B`), or several that tie (`B/D`)."""
        if hop := self.find(typed):
            return hop
        if node == destination or is_no_value(typed):
            return None
        if typed.casefold() in _DIRECT:
            return destination
        bare = check_name(typed).strip("()[]{} ")
        ends = [self.find(end) for end in _BETWEEN_ENDS.split(bare)]
        if len(ends) == 2 and node in ends and all(ends):
            return ends[ends[0] == node]
        hops = [self.find(hop) for hop in _BETWEEN_HOPS.split(bare)]
        return TIED.join(filter(None, hops)) if all(hops) else typed

    def add(self, round: int | None, node: str, destination: str, cost: str, next_hop: str = "") -> None:
        """An empty cost is no answer. A next hop that is no node is a wrong answer, not a bad file."""
        node, destination = self.name(node), self.name(destination)
        table = self.sheets.setdefault(round, {}).setdefault(node, {})
        if not cost or (node == destination and cost in ("-", "–", "—", "x", "X")):
            if cost:
                table[destination] = Answer(0)
            return
        answer = Answer(read_cost(cost), self._hop(next_hop, node, destination))
        if table.setdefault(destination, answer) != answer:
            raise DvtuiError(
                f"there are two different answers for {node} to {destination}",
                "Keep one. For several rounds, use the columns round, node, destination, cost and next_hop.",
            )
