"""Views that are plain pages: the trace, the why, the packets, and a protocol's own tables."""

from itertools import pairwise

from dvtui.diagnosis.explain import Explanation, show_route
from dvtui.diagnosis.trace import Trace, follow, loop_of, trace
from dvtui.model.errors import plural
from dvtui.model.numbers import show_number
from dvtui.simulation.narration import describe_message
from dvtui.tui.desk import Desk
from dvtui.tui.drawing.lines import Line
from dvtui.tui.views.base import Page, View, Window, clamp, place
from dvtui.tui.views.table import VERDICT_MARKS
from dvtui.tui.views.text import as_cursor, tabulate, wrap, wrap_equation

_MOST_OFFERS = 200


def selected_trace(desk: Desk) -> Trace | None:
    if desk.node is None or desk.destination is None:
        return None
    state = desk.session.state
    return trace(state.engine, state.truth, *(desk.trace_ends or (desk.node, desk.destination)))


class _DeskPage(Page):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk


class TraceView(_DeskPage):
    def text(self, width: int) -> list[Line]:
        if (found := selected_trace(self._desk)) is None:
            self.title = "Trace"
            return wrap("A packet's way will show here.", width, "muted")
        self.title = f"Trace {found.source} to {found.destination}"
        sign, role = ("✓", "good") if found.outcome == "delivered" else ("✗", "bad")
        return [
            *wrap(f"{sign} {found.summary}", width, role, "  "),
            *(wrap(" → ".join(found.path), width, "strong") if len(found.path) > 1 else ()),
            *(line for step in found.steps for line in wrap(step, width, "muted", "  ")),
        ]


class WhyView(_DeskPage):
    def text(self, width: int) -> list[Line]:
        desk, self.title = self._desk, "Why"
        if desk.node is None or desk.destination is None:
            return wrap("There is no entry to explain yet.", width, "muted")
        found = desk.session.why(desk.node, desk.destination)
        self.title = f"Why {found.node} to {found.destination}: {show_route(found.route)}"
        lines = [
            *wrap_equation(found.equation, width),
            *wrap(found.judgement, width, VERDICT_MARKS[found.verdict][1]),
            *wrap(" ".join(found.reasons), width),
            *self._the_loop(found, width),
        ]
        offers = desk.session.engine.offers(found.node, found.destination)[:_MOST_OFFERS]
        if not offers or found.node == found.destination:
            return lines
        rows = [
            [
                offer.neighbour,
                *map(show_number, (offer.link_cost, offer.advertised, offer.total)),
                "chosen"
                if found.route and found.route.next_hop == offer.neighbour
                else {"split": "withheld", "poison": "poisoned", None: "refused" * bool(offer.refused)}[
                    offer.withheld
                ],
            ]
            for offer in offers
        ]
        return [*lines, [], *tabulate(["neighbour", "link", "+ it said", "= total", ""], rows)]

    def _the_loop(self, found: Explanation, width: int) -> list[Line]:
        engine, truth = self._desk.session.engine, self._desk.session.state.truth
        if found.verdict != "looping" or not engine.counts_to_infinity:
            return []
        loop = loop_of(follow(engine, truth, found.node, found.destination)[1])
        trust = ", ".join(f"{node} believes {hop}" for node, hop in pairwise([*loop, loop[0]]))
        cause = "A vector holds costs, not paths, so a node cannot see that an offer leads back to itself."
        return wrap(f"{trust}. {cause}", width, "warn")


class StateView(_DeskPage):
    def text(self, width: int) -> list[Line]:
        node, engine = self._desk.node, self._desk.session.engine
        self.title = f"Protocol state of {node}" if node else "Protocol state"
        lines: list[Line] = []
        for sheet in engine.sheets(node) if node else ():
            lines += [*wrap(sheet.title, width, "strong"), *tabulate(sheet.headings, sheet.rows), []]
        return lines[:-1] or wrap(
            "There is nothing here beyond the table. Under link-state, this shows the node's database and "
            "its Dijkstra steps; under babel, its source table. Press s to change the protocol.",
            width,
            "muted",
        )


class PacketsView(View):
    title = "Packets in flight"

    def __init__(self, desk: Desk) -> None:
        self._desk, self._window, self._cursor = desk, Window(), 0

    def draw(self, width: int, height: int) -> list[Line]:
        state = self._desk.session.state
        packets, self.caption = state.engine.packets(), ""
        if not packets:
            idle = "Packets take time only on the async schedule. Press s to choose it."
            return wrap("No packet is in flight." if state.timed else idle, width, "muted")
        self._cursor = clamp(self._cursor, len(packets))
        room = max(1, height * 2 // 3 - 1)
        self.caption = place(self._cursor, len(packets), room) or plural(len(packets), "packet")
        in_sight = self._window.around(self._cursor, len(packets), room)
        rows = [
            [f"{due:.3f}s", f"{sender} → {receiver}", message.kind, describe_message(message)[:width]]
            for sender, receiver, message, due in (packets[index] for index in in_sight)
        ]
        lines = tabulate(["arrives", "link", "kind", "holds"], rows)
        row = 1 + in_sight.index(self._cursor)
        lines[row] = as_cursor(lines[row], width)
        return [*lines, [], *wrap(describe_message(packets[self._cursor].message), width, "accent")][:height]

    def move(self, dx: int, dy: int) -> None:
        self._cursor = max(0, self._cursor + dy)
