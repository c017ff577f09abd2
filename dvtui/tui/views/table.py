"""The selected node's routing table, with its distance table beside it and a short why beneath."""

from typing import NamedTuple

from dvtui.diagnosis.explain import Verdict, explain, judge
from dvtui.engine.events import Change, Route
from dvtui.engine.interface import Offer
from dvtui.model.numbers import show_number
from dvtui.tui.desk import Desk
from dvtui.tui.drawing.lines import Line, plain, shorten
from dvtui.tui.views.base import View, Window, clamp, place
from dvtui.tui.views.text import as_cursor, left, right, widest, wrap, wrap_equation

VERDICT_MARKS: dict[Verdict, tuple[str, str]] = {
    "right": ("✓", "good"),
    "not-learned": ("not yet", "muted"),
    "too-high": ("high", "warn"),
    "too-low": ("stale", "bad"),
    "looping": ("loop", "bad"),
    "hidden": ("hidden", "warn"),
}
_HUB = 60  # With more neighbours than this, only the selected row of the distance table is filled in.
_LEAST_NAME = 7


class _Column(NamedTuple):
    heading: str
    cells: list[tuple[str, str]]
    numeric: bool = False

    @property
    def width(self) -> int:
        return widest([self.heading, *(text for text, _ in self.cells)])


def change_mark(change: Change | None) -> tuple[str, str]:
    """A sign for what happened to an entry, and its role."""
    if change is None:
        return " ", ""
    if change.old is None or change.new is None:
        return ("+", "good") if change.new else ("✗", "bad")
    if change.old.cost == change.new.cost:
        return "~", "accent"
    return ("▲", "warn") if change.new.cost > change.old.cost else ("▼", "good")


def _cost(route: Route | None) -> str:
    return show_number(route.cost if route else None)


def _least_term(offers: list[Offer], route: Route | None) -> str:
    """The Bellman-Ford line with the winning term alone, where there is no room for the others."""
    usable = [offer for offer in offers if offer.total is not None and not offer.refused]
    if not usable:
        return "= min(…) = ∞"
    best = min(usable, key=lambda offer: (offer.total, not route or offer.neighbour != route.next_hop))
    term = f"{best.neighbour}: {show_number(best.link_cost)}+{show_number(best.advertised)}"
    return f"= min({term}{', …' * (len(offers) > 1)}) = {show_number(best.total)}"


class TableView(View):
    def __init__(self, desk: Desk) -> None:
        self._desk, self._window = desk, Window()
        self._in_sight: list[str] = []
        self._skipped = 0  # Columns to the right of the routing table that are scrolled out of sight.

    def draw(self, width: int, height: int) -> list[Line]:
        desk, state = self._desk, self._desk.session.state
        self._in_sight = []
        self.title, self.caption = f"Table of {desk.node}" if desk.node else "Table", ""
        if desk.node is None or desk.destination is None:
            return wrap("The selected node's routing table will show here.", width, "muted")
        if not state.network.nodes[desk.node].up:
            return wrap(f"{desk.node} is down, so it has no table. Select it and press x.", width, "bad")
        room = max(2 if height < 14 else 4, height - len(desk.destinations) - 2) if height > 5 else 0
        count = height - 1 - room
        cursor = desk.destinations.index(desk.destination)
        self._in_sight = names = [
            desk.destinations[index] for index in self._window.around(cursor, len(desk.destinations), count)
        ]
        self.caption = place(cursor, len(desk.destinations), count)
        lines = self._grid(desk.node, names, width)
        row = 1 + names.index(desk.destination)
        lines[row] = as_cursor(lines[row], width)
        why = self._why(desk.node, desk.destination, width, room)
        return lines + [[]] * (height - len(lines) - len(why)) + why

    def _why(self, node: str, destination: str, width: int, room: int) -> list[Line]:
        state = self._desk.session.state
        found = explain(state.engine, state.truth, node, destination)
        role = VERDICT_MARKS[found.verdict][1]
        equation, judgement = wrap_equation(found.equation, width), wrap(found.judgement, width, role)
        reasons = wrap(" ".join(found.reasons), width, "muted")
        if len(equation + reasons + judgement) <= room:
            return equation + reasons + judgement
        if len(equation + judgement) <= room:
            return equation + judgement
        most = max(room // 2, room - len(judgement))
        equation = wrap_equation(found.equation.removeprefix(f"D({node},{destination}) "), width)
        if len(equation) > most and (offers := state.engine.offers(node, destination)):
            brief = _least_term(offers, found.route) if found.route else found.reasons[0]
            equation = wrap_equation(brief, width)
        equation = _cut(equation, most, width)
        return equation + _cut(judgement, room - len(equation), width)

    def _grid(self, node: str, names: list[str], width: int) -> list[Line]:
        main, extra = self._routes(node, names), self._extras(node, names)
        widths = [column.width for column in main]
        # Names give way first: the destination's, or the next hop's, whichever is longer.
        while sum(widths) + len(widths) > width and max(widths[0], widths[2]) > _LEAST_NAME:
            widths[0 if widths[0] > widths[2] else 2] -= 1
        gap = " " if sum(widths) + 2 * len(widths) + sum(c.width + 2 for c in extra[:3]) > width else "  "
        lines = _join(main, widths, gap)
        room = width - widest([plain(lines[0])]) - 2
        self._skipped = clamp(self._skipped, len(extra))
        shown, sizes = [], []
        for column in extra[self._skipped :]:
            size = min(column.width, 12 if column.numeric else room)
            if size > room or room < 4:
                break
            shown.append(column)
            sizes.append(size)
            room -= size + len(gap)
        if hidden := len(extra) - len(shown):
            hint = f"←→ {hidden:,} more" if shown else f"z: {hidden:,} more"
            self.caption = f"{hint} {'column' if hidden == 1 else 'columns'}  {self.caption}".strip()
        if shown:
            for line, rest in zip(lines, _join(shown, sizes, gap), strict=True):
                line += [("│ ", "muted"), *rest]
        return lines

    def _routes(self, node: str, names: list[str]) -> list[_Column]:
        state = self._desk.session.state
        to, cost, via, check = _Column("   to", []), _Column("cost", [], True), _Column("via", []), []
        for name in names:
            route, change = state.engine.route(node, name), self._desk.change(node, name)
            mark, role = change_mark(change)
            hop, shown = route.next_hop if route else "–", _cost(route)
            if change and change.new == route:
                if _cost(change.old) != shown:
                    shown = f"{_cost(change.old)}→{shown}"
                if change.old and route and change.old.next_hop != hop:
                    hop = f"{change.old.next_hop}→{hop}"
            to.cells.append((f"{'▸' if name == self._desk.destination else ' '}{mark} {name}", role))
            cost.cells.append((shown, role or ("" if route else "muted")))
            via.cells.append((hop, role or ("" if route else "muted")))
            check.append(VERDICT_MARKS[judge(state.engine, state.truth, node, name)])
        return [to, cost, via, _Column("check", check)]

    def _extras(self, node: str, names: list[str]) -> list[_Column]:
        """The protocol's own columns, then the cost by way of each neighbour."""
        engine, selected = self._desk.session.engine, self._desk.destination or node
        details = [engine.detail(node, name) for name in names]
        columns = [_Column(key, [(detail.get(key, ""), "") for detail in details]) for key in details[0]]
        neighbours = [offer.neighbour for offer in engine.offers(node, selected)]
        distances = [_Column(f"by {neighbour}", [], True) for neighbour in neighbours]
        for name in names:
            wanted = name != node and (len(neighbours) <= _HUB or name == selected)
            offers = {offer.neighbour: offer for offer in engine.offers(node, name)} if wanted else {}
            route = engine.route(node, name)
            for neighbour, column in zip(neighbours, distances, strict=True):
                if (offer := offers.get(neighbour)) is None:
                    column.cells.append(("", ""))
                elif route and route.next_hop == neighbour:
                    column.cells.append((f"*{show_number(offer.total)}", "strong"))
                else:
                    total = show_number(offer.total)
                    column.cells.append((f"({total})" if offer.refused else total, "muted"))
        return columns + distances

    def move(self, dx: int, dy: int) -> None:
        self._skipped = max(0, self._skipped + dx)
        self._desk.shift(0, dy)

    def click(self, x: int, y: int) -> None:
        for name in self._in_sight[y - 1 :][: min(y, 1)]:
            self._desk.select_entry(self._desk.node, name)


def _join(columns: list[_Column], widths: list[int], gap: str) -> list[Line]:
    fitted = [
        [
            ((right if column.numeric else left)(text, width) + gap, role)
            for text, role in [(column.heading, "muted"), *column.cells]
        ]
        for column, width in zip(columns, widths, strict=True)
    ]
    return [list(line) for line in zip(*fitted, strict=True)]


def _cut(lines: list[Line], most: int, width: int) -> list[Line]:
    if len(lines) <= most or most < 1:
        return lines[:most]
    rest = " ".join([plain(lines[most - 1]), plain(lines[most]).strip()])
    return [*lines[: most - 1], [(shorten(rest, width), lines[0][0][1])]]
