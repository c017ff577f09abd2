"""The list of nodes, links and hosts."""

from collections import Counter

from dvtui.model.errors import plural
from dvtui.model.network import Network, ends, ordered_links, pair
from dvtui.model.numbers import show_number
from dvtui.tui.desk import Desk, Item
from dvtui.tui.drawing.lines import Line
from dvtui.tui.views.base import View, Window, clamp, place
from dvtui.tui.views.text import as_cursor, clip, left, widest, wrap


def items_of(network: Network) -> list[Item]:
    return [
        *(Item("node", (name,)) for name in network.nodes),
        *(Item("link", ends(link)) for link in ordered_links(network)),
        *(Item("host", (name,)) for name in network.hosts),
    ]


class TopologyView(View):
    title = "Topology"

    def __init__(self, desk: Desk) -> None:
        self._desk, self._window = desk, Window()
        self._network = Network()
        self._items: list[Item] = []
        self._rows: list[Item | str] = []
        self._degrees: Counter[str] = Counter()
        self._widest_name = 0

    def _list(self, network: Network) -> None:
        old, self._network = self._network, network
        if all(getattr(old, part).keys() == getattr(network, part).keys() for part in _PARTS):
            return
        self._items, self._rows = items_of(network), []
        for kind, part in zip(("node", "link", "host"), _PARTS, strict=True):
            if count := len(getattr(network, part)):
                self._rows += [plural(count, kind), *(item for item in self._items if item.kind == kind)]
        self._widest_name = widest(network.nodes)
        self._degrees = Counter(end for key in network.links for end in key)

    def draw(self, width: int, height: int) -> list[Line]:
        if (network := self._desk.session.state.network) is not self._network:
            self._list(network)
        if (selected := self._desk.item) is None:
            self.caption = ""
            return wrap("Empty. Press a to add a link.", width, "muted")
        self.caption = place(self._index(), len(self._items), height - 2)
        cursor = self._rows.index(selected) if selected in self._rows else 0
        rows = [self._rows[index] for index in self._window.around(cursor, len(self._rows), height)]
        return [[(row, "muted")] if isinstance(row, str) else self._line(row, width) for row in rows]

    def _line(self, item: Item, width: int) -> Line:
        network, name = self._network, item.names[0]
        if item.kind == "link":
            link = network.links[pair(*item.names)]
            costs = dict.fromkeys(show_number(link.cost_from(end)) for end in item.names)
            detail, up = "/".join(costs), link.up
        elif item.kind == "node":
            up, fits = network.nodes[name].up, self._widest_name + len("  99 links ") <= width
            detail = plural(self._degrees[name], "link") if up and fits else ""
        else:
            detail, up = "", True
            name = f"{name} on {network.hosts[name]}"
        detail = detail if up else f"{detail} down".strip()
        room = width - 2 - len(detail) - bool(detail)
        if item.kind == "link":
            first = max((room - 1) // 2, room - 1 - widest(item.names[1:]))
            name = clip(name, first)
            name = f"{name}–{clip(item.names[1], room - 1 - widest([name]))}"
        marker = "▸" if item == Item("node", (self._desk.node or "",)) else " " if up else "✗"
        line = [(f"{marker} {left(name, room)}{' ' * bool(detail)}", "" if up else "bad")]
        line.append((detail, "muted" if up else "bad"))
        return as_cursor(line, width) if item == self._desk.item else line

    def _index(self) -> int:
        return self._items.index(self._desk.item) if self._desk.item in self._items else 0

    def move(self, dx: int, dy: int) -> None:
        """Left and right go to the first item of the previous or next section."""
        if not self._items:
            return
        index = self._index()
        if dx:
            starts = [self._rows[at + 1] for at, row in enumerate(self._rows) if isinstance(row, str)]
            firsts = [self._items.index(item) for item in starts if isinstance(item, Item)]
            index = firsts[(sum(first <= index for first in firsts) - 1 + dx) % len(firsts)]
            self._window.top = self._rows.index(self._items[index]) - 1
        self._desk.select(self._items[clamp(index + dy, len(self._items))])

    def click(self, x: int, y: int) -> None:
        for row in self._rows[self._window.top + y :][:1]:
            if isinstance(row, Item):
                self._desk.select(row)


_PARTS = ("nodes", "links", "hosts")
