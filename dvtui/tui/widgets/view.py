"""Pane 2: the map, or another view of the user's choice."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from textual.message import Message

from dvtui.tui.views.changes import ChangesView
from dvtui.tui.views.chart import ChartView
from dvtui.tui.views.map import MapView
from dvtui.tui.views.matrix import MatrixView
from dvtui.tui.views.packets import PacketsView
from dvtui.tui.views.protocol_state import ProtocolStateView
from dvtui.tui.views.view import View
from dvtui.tui.views.why import WhyView
from dvtui.tui.widgets.pane import Pane
from dvtui.tui.workspace import Workspace


class ViewChoice(NamedTuple):
    """A view that the pane can show, with its key and description in the menu of views."""

    create: Callable[[Workspace], View]
    key: str
    description: str


VIEWS: Mapping[str, ViewChoice] = {
    "Map": ViewChoice(MapView, "m", "the network, and each node's next hop"),
    "All tables": ViewChoice(MatrixView, "a", "every node's table, as one matrix"),
    "What changed?": ViewChoice(ChangesView, "d", "each route that differs from before the last edit"),
    "Chart": ViewChoice(ChartView, "c", "each node's cost over time"),
    "Why": ViewChoice(WhyView, "y", "the selected entry, explained"),
    "Packets": ViewChoice(PacketsView, "p", "what is in flight, on the async schedule"),
    "Protocol state": ViewChoice(ProtocolStateView, "s", "Dijkstra's steps, and other tables of a protocol"),
}


class ViewPane(Pane):
    """Shows one of `VIEWS` at a time. Each keeps its scroll position while another is shown."""

    NUMBER = 2

    class EntryFound(Message):
        """The user has selected an entry from a list, and wants to see it in its table."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(View(), id="view")
        self.open(workspace)

    def open(self, workspace: Workspace) -> None:
        """Show the map of another workspace."""
        self._workspace = workspace
        self._views = {name: choice.create(workspace) for name, choice in VIEWS.items()}
        self.switch_to("Map")

    def switch_to(self, name: str) -> None:
        """Show the view of that name in `VIEWS`."""
        self.view_name = name
        self.view = self._views[name]

    def action_choose(self) -> None:
        """Route to the node on the map, go to the entry in the list of changes, or else explain the entry."""
        workspace = self._workspace
        if isinstance(self.view, MapView):
            if workspace.node in workspace.destinations:
                workspace.select_entry(workspace.node, workspace.node)
        elif isinstance(self.view, ChangesView):
            if change := self.view.change_at_cursor():
                workspace.select_entry(change.node, change.destination)
                self.post_message(self.EntryFound())
        else:
            self.switch_to("Why")
