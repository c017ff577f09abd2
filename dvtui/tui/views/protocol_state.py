"""The tables that a protocol keeps besides the routing table, such as Dijkstra's steps."""

from collections.abc import Sequence
from itertools import zip_longest

from dvtui.engine.interface import StateTable
from dvtui.model import width as cells
from dvtui.tui.lines import Line, spelled, tabulate, widest, wrap
from dvtui.tui.views.view import TextView
from dvtui.tui.workspace import Workspace

_GAP = 2
_MIN_WRAPPED_WIDTH = 20

_NOTHING_TO_SHOW = (
    "This protocol keeps nothing besides its table. Link state, for one, shows Dijkstra's steps and its "
    "database here. Press s to change the protocol."
)


class ProtocolStateView(TextView):
    """The selected node's state tables, one below another."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def text(self, width: int) -> list[Line]:
        node = self._workspace.node
        self.title = f"Protocol state of {node}" if node else "Protocol state"
        lines: list[Line] = []
        for table in self._workspace.session.engine.state_tables(node) if node else ():
            lines += [*wrap(table.title, width, "strong"), *fit_table(table, width), []]
        return lines[:-1] or wrap(_NOTHING_TO_SHOW, width, "muted")


def fit_table(table: StateTable, width: int) -> list[Line]:
    """Return the table within the width.

    One long column is wrapped. Many columns are continued below in blocks, each with the first column again.
    """
    rows = [table.headings, *table.rows]
    widths = [widest(column) for column in zip(*rows, strict=True)]
    longest = widths.index(max(widths))
    room_for_longest = width - (sum(widths) - widths[longest] + _GAP * (len(widths) - 1))
    widths[longest] = min(widths[longest], max(room_for_longest, _MIN_WRAPPED_WIDTH))
    lines: list[Line] = []
    for block in _blocks(widths, width):
        headings = [table.headings[index] for index in block]
        block_widths = [widths[index] for index in block]
        wrapped = [_wrap_row([row[index] for index in block], block_widths) for row in table.rows]
        lines += [*tabulate(headings, [line for row in wrapped for line in row]), []]
    return lines[:-1]


def _blocks(widths: list[int], width: int) -> list[list[int]]:
    """Return the column numbers in groups that fit the width, each beginning with column 0."""
    blocks = [[0]]
    for index in range(1, len(widths)):
        needed = sum(widths[each] + _GAP for each in blocks[-1]) + widths[index]
        if needed > width and len(blocks[-1]) > 1:
            blocks.append([0])
        blocks[-1].append(index)
    return blocks


def _wrap_row(row: Sequence[str], widths: list[int]) -> list[Sequence[str]]:
    wrapped = [
        [text] if widest([text]) <= width else cells.wrap(spelled(text), width)
        for text, width in zip(row, widths, strict=True)
    ]
    return list(zip_longest(*wrapped, fillvalue=""))
