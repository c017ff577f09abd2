"""The tables that a protocol keeps besides the routing table, such as Dijkstra's steps."""

from dvtui.tui.lines import Line, fitted_table, wrap
from dvtui.tui.views.view import TextView
from dvtui.tui.workspace import Workspace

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
            lines += [*wrap(table.title, width, "strong"), *fitted_table(table, width), []]
        return lines[:-1] or wrap(_NOTHING_TO_SHOW, width, "muted")
