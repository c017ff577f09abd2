"""A step that has been taken but is hidden, and the user's predictions of one node's table after it."""

import heapq
from typing import NamedTuple

from dvtui.analysis.grade import Mark, mark
from dvtui.diagnosis.explain import show_route
from dvtui.model import actions
from dvtui.model.errors import DvtuiError
from dvtui.model.language import split_words
from dvtui.model.numbers import INFINITY_WORDS, parse_number, show_number
from dvtui.simulation.narration import name_when
from dvtui.simulation.session import Session
from dvtui.tui.drawing.lines import Line
from dvtui.tui.views.base import Window
from dvtui.tui.views.text import as_cursor, clip, tabulate, wrap

_MOST_QUESTIONS = 8
_MOST_OFFERS = 8
_MOST_EVENTS = 20_000


class _Answered(NamedTuple):
    typed: str
    mark: Mark


class Quiz:
    def __init__(self, session: Session, node: str) -> None:
        """Takes the step: a round, or in `async`, events until the node's table changes."""
        self._session, self.node = session, node
        self._before = session.engine.table(node)
        for _ in range(_MOST_EVENTS if session.state.timed else 1):
            self.is_last = session.step(actions.Step()).stopped != "steps" or session.state.at_rest
            if self.is_last or any(moment.changes.select(node) for moment in session.state.latest):
                break
        after, state = session.engine.table(node), session.state
        quiet = self.is_last and not state.timed
        self.when = name_when(state.now + quiet, state.timed)
        names = [name for name in state.network.nodes if name != node and node in state.network.nodes]
        changed_first = sorted(names, key=lambda name: self._before.get(name) == after.get(name))
        asked = set(changed_first[:_MOST_QUESTIONS])
        self._questions = [name for name in names if name in asked]
        self._answers: list[_Answered] = []
        self._window = Window()

    @property
    def question(self) -> str | None:
        return next(iter(self._questions[len(self._answers) :]), None)

    def answer(self, typed: str) -> bool:
        """Mark a cost, perhaps with a next hop: '5', '5 B', '5 via B', '5/B' or 'inf'."""
        assert self.question is not None
        words = split_words(typed.replace("/", " ", 1) if "/" in typed.partition(" ")[0] else typed)
        words = [words[0], words[2]] if len(words) == 3 and words[1].casefold() == "via" else words
        if not words:
            raise DvtuiError("there is no answer yet", "Type a cost, such as 5, or 5 B, or inf.")
        none = words[0].casefold() in {*INFINITY_WORDS, "-"}
        cost = None if none else parse_number(words[0].replace(",", "."), "the cost")
        marked = mark(self._session, self.node, self.question, cost, " ".join(words[1:]) or None)
        self._answers.append(_Answered(typed, marked))
        return marked.right

    def lines(self, width: int, height: int) -> list[Line]:
        rules = self._session.engine.rules
        setting = f"horizon {rules.horizon}, infinity {show_number(rules.infinity)}"
        top = wrap(f"Predict the table of {self.node} after {self.when} ({setting}).", width, "strong")
        bottom = [*self._verdict(width), *self._asking(width)]
        heading, *rows = self._table(width)
        in_sight = self._window.around(len(self._answers), len(rows), max(1, height - len(top + bottom) - 1))
        lines = [*top, heading, *(rows[index] for index in in_sight)]
        bottom = bottom[max(0, len(lines + bottom) - height) :]
        return lines + [[]] * (height - len(lines + bottom)) + bottom

    def _table(self, width: int) -> list[Line]:
        rows = [[clip(name, 16), show_route(self._before.get(name)), "", ""] for name in self._questions]
        for row, (typed, marked) in zip(rows, self._answers, strict=False):
            row[2:] = [clip(typed, 16), "✓" if marked.right else f"✗ {show_route(marked.explanation.route)}"]
        lines = tabulate(["to", "before", "you said", "mark"], rows)
        for index, (_, marked) in enumerate(self._answers, 1):
            lines[index] = [(lines[index][0][0], "good" if marked.right else "bad")]
        if self.question is not None:
            lines[1 + len(self._answers)] = as_cursor(lines[1 + len(self._answers)], width)
        return lines

    def _verdict(self, width: int) -> list[Line]:
        if not self._answers:
            return []
        marked = self._answers[-1].mark
        found = marked.explanation
        words = (
            f"{'✓ Right' if marked.right else '✗ Not so'}: {found.equation}. {' '.join(found.reasons[:-1])}"
        )
        return [[], *wrap(words, width, "good" if marked.right else "bad", "  ")]

    def _asking(self, width: int) -> list[Line]:
        if self.question is None:
            onward = "Nothing more will change. Press r" if self.is_last else "Press enter to go on, or r"
            return [[], *wrap(f"{onward} for a fresh random network.", width, "accent")]
        offers = self._session.engine.offers(self.node, self.question)
        shown = heapq.nsmallest(
            _MOST_OFFERS, offers, key=lambda offer: (offer.total is None, offer.total or 0)
        )
        heard = [
            f"{offer.neighbour} (link {show_number(offer.link_cost)}) says "
            + ("nothing" if offer.withheld == "split" else show_number(offer.advertised))
            + f", but {offer.refused}" * bool(offer.refused)
            for offer in offers
            if offer in shown
        ]
        news = "; ".join(heard) or "it has no neighbour"
        asked = f"What is {self.node}'s cost to {self.question} now?"
        return [[], *wrap(f"News of {self.question}: {news}. {asked}", width, "accent")]
