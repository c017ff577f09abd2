"""Practice: a step is taken but hidden, and the user predicts a table after it."""

import heapq
from typing import NamedTuple

from dvtui.analysis.check import EntryKey, Mark, mark
from dvtui.diagnosis.explain import format_route
from dvtui.engine.events import Route
from dvtui.engine.interface import Offer
from dvtui.layout.scene import Scene
from dvtui.model.errors import DvtuiError
from dvtui.model.language import split_words
from dvtui.model.numbers import INFINITY_WORDS, format_number, parse_number
from dvtui.model.width import max_width, truncate_distinct, truncate_middle
from dvtui.model.words import sentences
from dvtui.reports.run.rules import describe_attachments, describe_links
from dvtui.teaching.practice import Task, suits_exam
from dvtui.tui.lines import (
    ASCII_ONLY,
    Line,
    as_cursor,
    blank_lines,
    line_width,
    plain,
    side_by_side,
    tabulate,
    wrap,
)
from dvtui.tui.map.viewport import Viewport
from dvtui.tui.views.marks import cost_text
from dvtui.tui.views.status import horizon_words
from dvtui.tui.views.view import Window

_MAX_OFFERS = 6
_MAX_NAME_WIDTH = 20
_ANSWERS_WIDTH = 31  # The table of answers, without its four names.
_TEXT_HEIGHT = 7  # The task, a verdict and the question.


class _Answer(NamedTuple):
    typed: str
    mark: Mark


class Quiz:
    """The questions of one task, and the answers so far."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.suits_exam = suits_exam(task.state)
        self._engine = task.state.engine
        self._map = Viewport()
        self._answers: list[_Answer] = []
        self._window = Window()

    @property
    def question(self) -> EntryKey | None:
        """The entry that is being asked about, or None once all are answered."""
        answered = len(self._answers)
        return self.task.entries[answered] if answered < len(self.task.entries) else None

    @property
    def _entry_in_sight(self) -> EntryKey:
        return self.question or self.task.entries[-1]

    def answer(self, typed: str) -> bool:
        """Record an answer to the current question, and return whether it is right."""
        assert self.question is not None
        cost, next_hop = _parse_answer(typed)
        is_route = cost is not None and cost < self._engine.settings.infinity
        if self.task.next_hops and is_route and not next_hop:
            raise DvtuiError("this exercise asks for the next hop too", "Type it after the cost, as in 5 B.")
        if next_hop:  # Its first letters will do.
            neighbours = [offer.neighbour for offer in self._engine.offers(*self.question)]
            matches = [name for name in neighbours if name.casefold().startswith(next_hop.casefold())]
            if not matches and next_hop.casefold() in ("connected", "given"):
                matches = [self.question.node]
            next_hop = matches[0] if len(matches) == 1 else next_hop
        marked = mark(
            self.task.state, *self.question, cost, None if self.task.next_hops is False else next_hop
        )
        self._answers.append(_Answer(typed, marked))
        return marked.right

    def lines(self, width: int, height: int, is_exam: bool) -> list[Line]:
        """Return the answers so far, the verdict on the last one, and the next question at the bottom.

        An exam gives the map and the last round's tables, and not the numbers to add.
        """
        engine = self._engine
        is_exam = is_exam and self.suits_exam and bool(self.task.entries)
        rules = [horizon_words(engine), f"infinity {format_number(engine.settings.infinity)}"]
        task = sentences(self.task.news, f"Predict {self.task.text} ({', '.join(filter(None, rules))})")
        top = wrap(task, width, "strong")
        if not self.task.before:  # No earlier table tells where the subnets and given routes are.
            top += _at_most(height // 4, " ".join(describe_attachments(engine.network)), width)
        bottom = [*self._verdict(width), *self._question_lines(width, shows_offers=not is_exam)]
        if is_exam:
            room = height - len(top) - len(bottom)
            return [*top, *self._exam(width, room, height), *bottom]
        top += self._answers_table(width, height - len(top) - len(bottom))
        bottom = bottom[max(0, len(top) + len(bottom) - height) :]
        return top + blank_lines(height - len(top) - len(bottom)) + bottom

    def _exam(self, width: int, height: int, whole_height: int) -> list[Line]:
        """Return the map, and beside it the last round's tables above the answers so far."""
        network = self._engine.network
        node = self._entry_in_sight.node
        scene = Scene(network, selected=node, ascii_only=ASCII_ONLY.get())
        # The map keeps its size while verdicts come and go, or it would be laid out anew for each.
        map_width = width * 9 // 20
        picture = self._map.draw(scene, map_width - 1, max(whole_height - _TEXT_HEIGHT, 1))
        links: list[Line] = []
        is_crowded = _ANSWERS_WIDTH + 4 * max_width(network.nodes) > width - map_width
        if is_crowded or not self._map.is_labelled:  # Then the links are given in words.
            picture, map_width = [], 0
            offers = self._engine.offers(node, node)
            costs = ", ".join(f"{offer.neighbour} {format_number(offer.link_cost)}" for offer in offers)
            text = describe_links(network) if self.task.is_final else f"Links of {node}: {costs}."
            links = _at_most(whole_height // 3, text, width)
        tables = [*links, *(self._last_tables(width - map_width) if self.task.before else ()), []]
        return side_by_side(picture, map_width, tables + self._answers_table(0, height - len(tables)), height)

    def _last_tables(self, width: int) -> list[Line]:
        """Return the neighbours' tables before the step, for as many of the questions as fit."""
        entry = self._entry_in_sight
        destinations = [each.destination for each in self.task.entries if each.node == entry.node]
        position = destinations.index(entry.destination)
        offers = self._engine.offers(*entry)
        shown = {offer.neighbour for offer in _best_of(offers)}
        tables = {name: table for name, table in self.task.before.items() if name in shown}
        lines: list[Line] = []
        for count in range(len(destinations), 0, -1):
            first = max(position - count + 1, 0)
            names = destinations[first : first + count]
            rows = [
                [node, *(_short_route(node, table.get(name)) for name in names)]
                for node, table in tables.items()
            ]
            lines = tabulate(["from\\to", *names], rows)
            if max(map(line_width, lines)) <= width:
                break
        return [[("Last round, as cost/via:", "muted")], *lines, *_others_line(offers, width)]

    def _answers_table(self, width: int, height: int) -> list[Line]:
        entries = self.task.entries
        is_by_node = len({entry.node for entry in entries}) > 1
        names = [entry.node if is_by_node else entry.destination for entry in entries]
        labels = truncate_distinct(names, _MAX_NAME_WIDTH)
        rows = []
        for name, (node, destination) in zip(names, entries, strict=True):
            before = self.task.before.get(node)
            rows.append(
                [labels[name], "" if before is None else format_route(before.get(destination)), "", ""]
            )
        for row, (typed, marked) in zip(rows, self._answers, strict=False):
            result = "✓" if marked.right else f"✗ {format_route(marked.explanation.route)}"
            row[2:] = [truncate_middle(typed, _MAX_NAME_WIDTH), result]
        heading, *lines = tabulate(
            ["at" if is_by_node else "to", "before" * bool(self.task.before), "you said", "mark"], rows
        )
        for index, answer in enumerate(self._answers):
            lines[index] = [(plain(lines[index]), "good" if answer.mark.right else "bad")]
        if self.question is not None:
            lines[len(self._answers)] = as_cursor(lines[len(self._answers)], width)
        in_sight = self._window.around(len(self._answers), len(lines), max(height - 1, 1))
        return [heading, *lines[in_sight.start : in_sight.stop]]

    def _verdict(self, width: int) -> list[Line]:
        if not self._answers:
            return []
        marked = self._answers[-1].mark
        found = marked.explanation
        why = f"{found.equation}. {' '.join(found.reasons)}"
        if marked.right:
            return [[], *wrap(f"✓ Right: {why}", width, "good", "  ")]
        return [[], *wrap(f"✗ Wrong: {why}", width, "bad", "  ")]

    def _question_lines(self, width: int, shows_offers: bool) -> list[Line]:
        if self.question is None:
            end = "Nothing more will change" if self.task.next_hops is None else "That was the last table"
            onward = f"{end}. Press r" if self.task.is_last else "Press enter to go on, or r"
            return [[], *wrap(f"{onward} for a new random network.", width, "accent")]
        node, destination = self.question
        offers = self._engine.offers(node, destination)
        known = _offers_table(offers, destination, width) or wrap(f"{node} has no neighbour.", width)
        asked = "cost and next hop" if self.task.next_hops else "cost"
        return [
            [],
            *(known if shows_offers else ()),
            *wrap(f"What is {node}'s {asked} to {destination} now?", width, "accent"),
        ]


def _at_most(height: int, text: str, width: int) -> list[Line]:
    """Return the text as lines. If they are too many, the last says where to find the rest."""
    lines = wrap(text, width) if text else []
    if len(lines) <= height:
        return lines
    return [*lines[: max(height - 1, 0)], [("… Press esc to see the whole network.", "muted")]]


def _parse_answer(typed: str) -> tuple[float | None, str | None]:
    """Return the cost and the next hop in '5', '5 B', '5 via B', '5/B' or 'inf'."""
    first_word, _, _ = typed.partition(" ")
    words = split_words(typed.replace("/", " ", 1) if "/" in first_word else typed)
    if not words:
        raise DvtuiError("there is no answer yet", "Type a cost, such as 5, or 5 B, or inf.")
    if len(words) == 3 and words[1].casefold() == "via":
        del words[1]
    next_hop = " ".join(words[1:]) or None
    if words[0].casefold() in {*INFINITY_WORDS, "-"}:
        return None, next_hop
    return parse_number(words[0].replace(",", "."), "the cost"), next_hop


def _offers_table(offers: list[Offer], destination: str, width: int) -> list[Line]:
    """Return what each neighbour has advertised. Of very many, the best few are shown, in node order."""
    if not offers:
        return []
    best = _best_of(offers)
    labels = truncate_distinct((offer.neighbour for offer in best), _MAX_NAME_WIDTH)
    rows = [
        [
            labels[offer.neighbour],
            format_number(offer.link_cost),
            "not sent" if offer.withheld == "split" else format_number(offer.advertised),
            f"refused: {offer.refused}" if offer.refused else "",
        ]
        for offer in offers
        if offer in best
    ]
    headings = ["neighbour", "link cost", f"its cost to {truncate_middle(destination, _MAX_NAME_WIDTH)}", ""]
    return tabulate(headings, rows) + _others_line(offers, width)


def _best_of(offers: list[Offer]) -> list[Offer]:
    return heapq.nsmallest(_MAX_OFFERS, offers, key=lambda offer: (offer.total is None, offer.total or 0))


def _others_line(offers: list[Offer], width: int) -> list[Line]:
    others = len(offers) - _MAX_OFFERS
    return wrap(f"and {others:,} more, none of them better", width, "muted") if others > 0 else []


def _short_route(node: str, route: Route | None) -> str:
    return f"{cost_text(route)}/{route.next_hop}" if route and route.next_hop != node else cost_text(route)
