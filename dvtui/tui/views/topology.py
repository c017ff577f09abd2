"""The list of nodes, links, subnets and hosts. Only the rows in sight are built, as there may be 600,000."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from dvtui.model.destinations import routers_of
from dvtui.model.network import Network, pair
from dvtui.model.numbers import format_number
from dvtui.model.width import align_left, max_width, width_of
from dvtui.model.words import plural
from dvtui.tui.lines import Line, as_cursor, line_width, wrap
from dvtui.tui.views.view import View, Window, clamp, position_caption
from dvtui.tui.workspace import Item, ItemKind, Workspace, items_of_kind

_MARKER_WIDTH = 2
_MAX_LINKS_FOR_SUBNET_DETAIL = 2000


@dataclass(eq=False)
class _Section:
    """The items of one kind, below a heading. They are listed only once they are needed."""

    network: Network
    kind: ItemKind
    count: int
    rows_per_item: int = 1

    @cached_property
    def items(self) -> list[Item]:
        return items_of_kind(self.network, self.kind)

    @cached_property
    def index(self) -> dict[Item, int]:
        return {item: index for index, item in enumerate(self.items)}

    @property
    def height(self) -> int:
        return 1 + self.count * self.rows_per_item


class _Row(NamedTuple):
    """A section's heading, or one line of an item."""

    section: _Section
    item: Item | None = None
    line: int = 0


def _sections_of(network: Network) -> list[_Section]:
    sections = [
        _Section(network, "node", len(network.nodes)),
        _Section(network, "link", len(network.links)),
        _Section(network, "subnet", len(network.subnet_names)),
        _Section(network, "host", len(network.hosts)),
    ]
    return [section for section in sections if section.count]


def items_of(network: Network) -> list[Item]:
    """Return every item of the list, in order."""
    return [item for section in _sections_of(network) for item in section.items]


def _have_same_items(a: Network, b: Network) -> bool:
    return (
        a.nodes.keys() == b.nodes.keys()
        and a.links.keys() == b.links.keys()
        and a.subnet_names == b.subnet_names
        and a.hosts.keys() == b.hosts.keys()
    )


class TopologyView(View):
    """The list, with a cursor on the selected item. A link takes two lines if its ends do not fit on one."""

    title = "Topology"

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._window = Window()
        self._network = Network()
        self._sections: list[_Section] = []
        self._degrees: Counter[str] = Counter()
        self._name_width = 0
        self._rows_in_sight: list[_Row] = []

    def draw(self, width: int, height: int) -> list[Line]:
        self._follow_network()
        if not self._sections:
            self.caption = ""
            return wrap("Empty. Press a and enter to add links.", width, "muted")
        links_fit = _MARKER_WIDTH + 2 * self._name_width + len("– 9") <= width
        for section in self._sections:
            section.rows_per_item = 2 if section.kind == "link" and not links_fit else 1
        section, index = self._cursor()
        earlier = self._sections[: self._sections.index(section)]
        total_height = sum(each.height for each in self._sections)
        first_row = sum(each.height for each in earlier) + 1 + index * section.rows_per_item
        self._window.around(first_row + section.rows_per_item - 1, total_height, height)
        self._rows_in_sight = [self._row(row) for row in self._window.around(first_row, total_height, height)]
        position = sum(each.count for each in earlier) + index
        self.caption = position_caption(position, self._item_count, 0) if total_height > height else ""
        return self._lines(width)

    def move(self, dx: int, dy: int) -> None:
        """Move down the list, or with `dx`, to the first item of the next or previous section."""
        if not self._sections:
            return
        section, index = self._cursor()
        number = self._sections.index(section)
        if dx:
            number = (number + dx) % len(self._sections)
            # Back among the nodes, the cursor is on the one whose table is shown.
            index = (
                self._sections[number].index.get(Item("node", (self._workspace.node or "",)), 0)
                if number == 0
                else 0
            )
            self._window.top = sum(each.height for each in self._sections[:number])
        position = clamp(sum(each.count for each in self._sections[:number]) + index + dy, self._item_count)
        for section in self._sections:
            if position < section.count:
                self._workspace.select(section.items[position])
                return
            position -= section.count

    def click(self, x: int, y: int) -> None:
        if y < len(self._rows_in_sight) and (item := self._rows_in_sight[y].item):
            self._workspace.select(item)

    def _follow_network(self) -> None:
        network = self._workspace.session.state.network
        if network is not self._network and not _have_same_items(network, self._network):
            self._sections = _sections_of(network)
            self._degrees = Counter(end for link in network.links for end in link)
            self._name_width = max_width(network.nodes)
        self._network = network

    @property
    def _item_count(self) -> int:
        return sum(section.count for section in self._sections)

    def _cursor(self) -> tuple[_Section, int]:
        """Return the section of the selected item, and its place there."""
        item = self._workspace.item
        for section in self._sections:
            if item and item.kind == section.kind:
                return section, section.index.get(item, 0)
        return self._sections[0], 0

    def _row(self, number: int) -> _Row:
        for section in self._sections:
            if number < section.height:
                break
            number -= section.height
        if number == 0:
            return _Row(section)
        index, line = divmod(number - 1, section.rows_per_item)
        return _Row(section, section.items[index], line)

    def _lines(self, width: int) -> list[Line]:
        lines: list[Line] = []
        for section, item, line_number in self._rows_in_sight:
            if item is None:
                lines.append([(plural(section.count, section.kind), "muted")])
                continue
            line = self._item_lines(item, section.rows_per_item, width)[line_number]
            lines.append(as_cursor(line, width) if item == self._workspace.item else line)
        return lines

    def _item_lines(self, item: Item, count: int, width: int) -> list[Line]:
        """Return an item on one line, or a link on two. Its detail goes on the first that has room."""
        is_up = self._is_up(item)
        signs = ("▸" if item == self._workspace.item else "") + ("" if is_up else "✗")
        marker = align_left(signs, _MARKER_WIDTH)
        names = list(map(self._workspace.label, item.names))
        texts = [marker + "–".join(names)] if count == 1 else [marker + names[0], f"└ {names[1]}"]
        lines: list[Line] = [[(text, "" if is_up else "bad")] for text in texts]
        for detail, line in product(self._details(item, is_up, width), lines):
            gap = width - line_width(line) - width_of(detail)
            if gap > 0:
                line.append((" " * gap + detail, "muted" if is_up else "bad"))
                break
        return lines

    def _is_up(self, item: Item) -> bool:
        network = self._network
        name = item.names[0]
        if item.kind == "node":
            return network.nodes[name].up
        if item.kind == "link":
            return network.links[pair(*item.names)].up
        if item.kind == "subnet":
            has_origin = self._workspace.session.engine.origins.get(name) != {}
            return has_origin and (name not in network.subnets or network.subnets[name].up)
        return True

    def _details(self, item: Item, is_up: bool, width: int) -> list[str]:
        """Return what could stand to the right of an item, the longest first."""
        network = self._network
        name = item.names[0]
        if item.kind == "link":
            link = network.links[pair(*item.names)]
            cost = "/".join(dict.fromkeys(format_number(link.cost_from(end)) for end in item.names))
            return [cost] if is_up else [f"{cost} down", cost]
        if not is_up:
            return ["down"]
        if item.kind == "node":
            every_name_leaves_room = _MARKER_WIDTH + self._name_width + len(" 9 links") <= width
            return [plural(self._degrees[name], "link")] if every_name_leaves_room else []
        if item.kind == "host":
            return [f"on {network.hosts[name]}"]
        if len(network.links) > _MAX_LINKS_FOR_SUBNET_DETAIL:
            return []
        routers = routers_of(network, name)
        return [f"on {', '.join(routers)}", ",".join(routers)]

    def choose(self) -> str:
        return "edit"
