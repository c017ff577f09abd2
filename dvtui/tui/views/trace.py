"""Where a packet from the selected node to the selected destination goes."""

from dvtui.diagnosis.trace import Trace, trace
from dvtui.model.width import truncate_middle, width_of
from dvtui.tui.lines import Line, wrap
from dvtui.tui.views.view import TextView
from dvtui.tui.workspace import Workspace

_TITLE_MARGIN = 6  # The pane's number, and the line on each side of its title.


def selected_trace(workspace: Workspace) -> Trace | None:
    """Return the trace of the selected entry, or None if nothing is selected."""
    if workspace.node is None or workspace.destination is None:
        return None
    state = workspace.session.state
    source, destination = workspace.trace_ends or (workspace.node, workspace.destination)
    return trace(state.engine, state.shortest_paths, source, destination)


def _title(source: str, destination: str, room: int) -> str:
    """Return a title that fits. The source goes first, as the path begins with it anyway."""
    title = f"Trace {source} to {destination}"
    if width_of(title) <= room:
        return title
    return f"Trace to {truncate_middle(destination, room - len('Trace to '))}"


class TraceView(TextView):
    """The outcome with any forks, the path, and then each forwarding decision."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def text(self, width: int) -> list[Line]:
        found = selected_trace(self._workspace)
        if found is None:
            self.title = "Trace"
            return wrap("A packet's path will show here.", width, "muted")
        self.title = _title(found.source, found.address or found.destination, width - _TITLE_MARGIN)
        if found.outcome == "delivered":
            lines = wrap(f"✓ {found.summary}", width, "good", "  ")
        else:
            lines = wrap(f"✗ {found.summary}", width, "bad", "  ")
        if found.address:
            lines = wrap(f"matches {found.destination}", width, "accent") + lines
        if len(found.path) > 1:
            lines += wrap(" → ".join(found.path), width, "strong")
        for step in found.steps:
            lines += wrap(step, width, "muted", "  ")
        return lines

    def choose(self) -> str:
        return "trace"
