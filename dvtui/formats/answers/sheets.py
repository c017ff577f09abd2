"""Gathers entries into tables, and tables into one sheet for each round."""

from dvtui.analysis.check import Answer
from dvtui.formats.answers.records import Context
from dvtui.formats.answers.vocabulary import Vocabulary, read_cost
from dvtui.model.errors import DvtuiError

Table = dict[str, Answer]

_OWN_ENTRY_MARKS = ("-", "--", "–", "—", "x", "X")


class SheetBuilder:
    """Collects answers. `sheets` holds them by round, and under None those that name no round.

    A program often prints a table again each time that it changes. Only the last one counts.
    """

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.sheets: dict[int | None, dict[str, Table]] = {}
        self.replaced_tables = 0
        self._vocabulary = vocabulary
        self._context = Context()
        self._current_tables: dict[str, Table] = {}  # What each node has from the present table of the file.
        self._answers: dict[tuple[str, str | None], Answer] = {}  # Shared, since a large file repeats them.

    def add(self, context: Context, node: str, destination: str, cost: str, next_hop: str = "") -> None:
        """Add one entry, as typed. An empty cost is no answer."""
        if context != self._context:
            self._enter(context)
        node = self._vocabulary.name(node)
        destination = self._vocabulary.name(destination)
        sheet = self.sheets.setdefault(context.round, {})
        table = sheet.setdefault(node, {})
        answer = self._read_answer(node, destination, cost, next_hop)
        if answer is None:
            return
        current = self._current_tables.setdefault(node, {})
        if destination in table and destination not in current:
            table = sheet[node] = dict(current)
            self.replaced_tables += 1
        if current.setdefault(destination, answer) != answer:
            raise DvtuiError(
                f"there are two different answers for {node} to {destination}",
                "Keep one. For several rounds, put a title such as 'Round 2' above each.",
            )
        table[destination] = answer

    def _enter(self, context: Context) -> None:
        if context.snapshot != self._context.snapshot:  # A rewind or a restart discards the later rounds.
            for round in list(self.sheets):
                if round is None or (context.round is not None and round >= context.round):
                    del self.sheets[round]
        if context.round is not None:
            self.sheets.pop(None, None)  # Tables that come before a round are not the final ones.
        self._current_tables = {}
        self._context = context

    def _read_answer(self, node: str, destination: str, cell: str, typed_next_hop: str) -> Answer | None:
        cost, next_hop_in_cell = self._vocabulary.split_entry(cell)
        if not cost:
            return None
        if node == destination and cost in _OWN_ENTRY_MARKS:
            return Answer(0)
        next_hop = self._vocabulary.read_next_hop(typed_next_hop or next_hop_in_cell, node, destination)
        if (cost, next_hop) not in self._answers:
            self._answers[cost, next_hop] = Answer(read_cost(cost), next_hop)
        return self._answers[cost, next_hop]
