"""Gathers answers, whichever kind of file they come from, and reads their names and costs."""

import math
from collections.abc import Collection

from dvtui.analysis.grade import Answer
from dvtui.formats.text.cells import is_no_value, is_numeric, number_text
from dvtui.formats.text.escaping import from_csv_cell
from dvtui.model.errors import DvtuiError, excerpt
from dvtui.model.names import check_name, lookup, resolve
from dvtui.model.numbers import parse_whole

_UNREACHABLE = {"unreachable", "no route", "infinite", "infty", "oo"}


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

    def add(self, round: int | None, node: str, destination: str, cost: str, next_hop: str = "") -> None:
        """An empty cost is no answer. A next hop that is no node is a wrong answer, not a bad file."""
        node, destination = self.name(node), self.name(destination)
        table = self.sheets.setdefault(round, {}).setdefault(node, {})
        if not cost or (node == destination and cost in ("-", "–", "—", "x", "X")):
            if cost:
                table[destination] = Answer(0)
            return
        hop = self.find(next_hop) or (None if is_no_value(next_hop) else check_name(next_hop))
        answer = Answer(read_cost(cost), None if node == destination and not self.find(next_hop) else hop)
        if table.setdefault(destination, answer) != answer:
            raise DvtuiError(
                f"there are two different answers for {node} to {destination}",
                "Keep one. For several rounds, use the columns round, node, destination, cost and next_hop.",
            )
