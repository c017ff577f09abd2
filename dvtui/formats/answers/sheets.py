"""Entries as a file states them, and how they are gathered into one sheet for each round."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from operator import itemgetter
from typing import NamedTuple

from dvtui.analysis.check import Answer, SheetKey
from dvtui.formats.answers.vocabulary import Vocabulary, moment_words, read_cost
from dvtui.formats.text.cells import number_text
from dvtui.model.errors import DvtuiError
from dvtui.model.names import natural_key
from dvtui.model.numbers import parse_whole
from dvtui.model.words import excerpt

LAYOUT_HINT = (
    "Give rows of node, destination, cost and next hop, or a matrix with a row for each node. "
    'Or describe a line with --pattern, such as "to {destination} via {next_hop} cost {cost}".'
)

_OWN_ENTRY_MARKS = ("-", "--", "–", "—", "x", "X")
_TWO_NUMBERS = re.compile(r"([0-9]+),([0-9]+)")

Table = dict[str, Answer]
# A line's number, and the values of one entry as typed.
Record = tuple[int, Sequence[str]]


class Title(NamedTuple):
    """Whose table follows, or the routes to which destination. Names are as typed."""

    node: str = ""
    destination: str = ""


class Layout(NamedTuple):
    """What lines of the same kind have in common.

    Attributes:
        roles: The role of each value, or None where no word gives it one.
        source: What gave the roles, for the note that says how the file was read.
        wording: The words before each value, if the line is a sentence.
        has_other_words: Whether it has words that tables do not commonly use, so that it may be prose.
    """

    roles: tuple[str | None, ...]
    source: str = ""
    wording: tuple[str, ...] = ()
    has_other_words: bool = False
    is_matrix: bool = False


@dataclass(eq=False)
class Block:
    """Entries that follow each other, in one layout. `table` counts the titles and headers above them."""

    title: Title
    table: int
    layout: Layout
    records: list[Record] = field(default_factory=list)
    # Once they are settled, the role of each value, and the reason if it is not obvious. Prose has none.
    roles: Sequence[str | None] = ()
    reason: str = ""

    @property
    def line(self) -> int:
        """The number of its first line."""
        return self.records[0][0]


def read_round(text: str) -> int:
    """Return the number of a round."""
    return parse_whole(number_text(text), "the round", 0)


class SheetBuilder:
    """Collects answers. `sheets` holds them by round, and under None those that name no round.

    A program often prints a table again each time that it changes. Only the last one counts.
    """

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.sheets: dict[SheetKey, dict[str, Table]] = {}
        self.has_replaced_tables = False
        self.unmarked_headings: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self._vocabulary = vocabulary
        self._moments = vocabulary.network.asked.moments if vocabulary.network.asked else {}
        self._line: int | None = None
        self._round: SheetKey = None
        self._current: dict[str, Table] = {}  # What each node has from the present table of the file.
        self._answers: dict[tuple[str, str], Answer] = {}  # Shared, since a large file repeats them.

    def knows(self, text: str) -> bool:
        """Return whether the exercise has a moment with this heading or label."""
        return moment_words(text) in self._moments

    def key_of(self, text: str, otherwise: SheetKey) -> SheetKey:
        """Return the key of the exercise's moment with this heading or label."""
        return self._moments.get(moment_words(text), otherwise)

    def skip(self, error: DvtuiError) -> None:
        """Pass over what cannot be read. That costs an exercise only its points; otherwise it is refused."""
        if self._vocabulary.network.asked is None:
            raise error
        self.warnings[f"Not read: {DvtuiError(error.cause, line=error.line or self._line)}."] = None

    def begin(self, round: SheetKey, *, is_rewind: bool = False) -> None:
        """Begin another table of the file. A rewind discards the tables of this round and of later ones."""
        for other in list(self.sheets):
            is_undone = other is None or (
                isinstance(round, int) and isinstance(other, int) and other >= round
            )
            # Tables that come before a round are not the final ones.
            if (other is None and round is not None) or (is_rewind and is_undone):
                del self.sheets[other]
        self.sheets.setdefault(round, {})
        self._round = round
        self._current = {}

    def add_records(self, roles: Sequence[str | None], records: Iterable[Record], title: Title) -> None:
        """Add entries whose values have these roles. The title says what they leave out."""
        # A value that the records lack is taken from the end of these.
        defaults = {"node": title.node, "destination": title.destination, "cost": "", "next_hop": ""}
        from_end = enumerate(defaults, -len(defaults))
        entry_of = itemgetter(*(roles.index(role) if role in roles else index for index, role in from_end))
        clock = "round" if "round" in roles else "time" if "time" in roles and not title.node else None
        last_time = None
        for line, values in records:
            self._line = line
            try:
                node, destination, cost, next_hop = entry_of([*values, *defaults.values()])
                if clock:
                    time = values[roles.index(clock)]
                    if time != last_time:
                        self.begin(
                            self._round_in(time) if clock == "round" else None, is_rewind=clock == "time"
                        )
                    if not self._round and (time != last_time or node == destination):
                        self._restart_if_repeated(node, destination)
                    last_time = time
                self.add(node, destination, cost, next_hop)
            except DvtuiError as error:
                error.line = line
                raise

    def _round_in(self, cell: str) -> SheetKey:
        if self.knows(cell) or cell.casefold() == "final":
            return self.key_of(cell, None)
        return read_round(cell)

    def _restart_if_repeated(self, node: str, destination: str) -> None:
        """If round 0 comes again, the run was reset, and only its last part counts."""
        node = self._vocabulary.name(node)
        if self._vocabulary.name(destination) in self.sheets[self._round].get(node, ()):
            # The tables come in node order, so those just above are of nodes that were added meanwhile.
            added = takewhile(lambda other: natural_key(other) < natural_key(node), reversed(self._current))
            self._current = {other: self._current[other] for other in added}
            self.sheets = {self._round: {other: dict(table) for other, table in self._current.items()}}

    def add(self, node: str, destination: str, cost: str, next_hop: str = "") -> None:
        """Add one entry, as typed. An empty cost is no answer."""
        node = self._vocabulary.name(node)
        destination = self._vocabulary.name(destination)
        sheet = self.sheets[self._round]
        if node not in self._current:
            self._current[node] = {}
            sheet.setdefault(node, {})
        try:
            answer = self._answers.get((cost, next_hop)) or self._read_answer(
                node, destination, cost, next_hop
            )
        except DvtuiError as error:
            self.skip(error)
            return
        if answer is None:
            return
        current = self._current[node]
        if destination in sheet[node]:
            if len(current) > 1 and destination == next(iter(current)):  # The table starts again.
                current.clear()
            if destination not in current:
                sheet[node] = dict(current)
                self.has_replaced_tables = True
            elif current[destination] != answer:
                raise DvtuiError(
                    f"there are two different answers for {node} to {destination}",
                    "Keep one. For several rounds, put a title such as 'Round 2' above each.",
                )
        current[destination] = sheet[node][destination] = answer

    def _read_answer(self, node: str, destination: str, cell: str, typed_next_hop: str) -> Answer | None:
        vocabulary = self._vocabulary
        cost, next_hop_in_cell = vocabulary.split_entry(cell.strip())
        if not cost:
            return None
        if node == destination and cost in _OWN_ENTRY_MARKS:
            return Answer(0)
        typed = typed_next_hop or next_hop_in_cell
        numbers = _TWO_NUMBERS.fullmatch(cost)
        asked = vocabulary.network.asked
        may_hold_next_hop = not typed and (asked is None or asked.next_hops)
        parts = numbers.groups() if numbers and may_hold_next_hop else ()
        if any(vocabulary.could_be_next_hop(node, part) for part in parts):
            raise DvtuiError(
                f"{excerpt(cell)} could be a cost and a next hop, in either order, or one decimal number",
                "Write cost/next hop, such as 3/2, and decimals with a point.",
            )
        answer = Answer(read_cost(cost), vocabulary.read_next_hop(typed, node, destination))
        is_alike_everywhere = (
            not numbers and cost not in _OWN_ENTRY_MARKS and (not typed or vocabulary.find(typed))
        )
        if is_alike_everywhere:
            self._answers[cell, typed_next_hop] = answer
        return answer
