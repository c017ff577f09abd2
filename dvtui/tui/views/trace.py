"""Where a packet from the selected node to the selected destination goes."""

from dvtui.diagnosis.trace import Trace, describe_forks, trace
from dvtui.model.numbers import format_number
from dvtui.model.width import width_of
from dvtui.model.words import capitalised, plural
from dvtui.tui.lines import Line, line_width, tabulate, wrap, wrap_between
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


class TraceView(TextView):
    """The whole path and its outcome, and below them a table of the hops."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._height = 0

    def needed_height(self, width: int) -> int:
        """Return how many lines the path and the outcome take at this width."""
        found = selected_trace(self._workspace)
        return len(self._path(found, width)) + len(self._outcome(found, width)) if found else 0

    def draw(self, width: int, height: int) -> list[Line]:
        self._height = height
        return super().draw(width, height)

    def text(self, width: int) -> list[Line]:
        found = selected_trace(self._workspace)
        self.title = "Trace"
        if found is None:
            return wrap("A packet's path will show here.", width, "muted")
        label = self._workspace.label
        title = f"Trace {label(found.source)} to {found.address or label(found.destination)}"
        if width_of(title) <= width - _TITLE_MARGIN:  # If not, the path has both names.
            self.title = title
        outcome = self._outcome(found, width)
        path = _without_middle(self._path(found, width), self._height - len(outcome))
        is_forked = found.forks and found.outcome == "delivered"  # Any other outcome tells of its forks.
        forks = wrap(capitalised(describe_forks(found.forks)), width, "muted", "  ") if is_forked else []
        hops = self._hop_table(found, width)
        if hops and len(path) + len(outcome) + 1 == self._height:  # Headings alone would say nothing.
            hops.insert(0, [])
        return [*path, *outcome, *hops, *forks]

    def choose(self) -> str:
        return "trace"

    def _path(self, found: Trace, width: int) -> list[Line]:
        """Return the path, with any host or subnet at its ends. No name is broken across lines."""
        names = list(found.path)
        if found.source != names[0]:
            names.insert(0, found.source)
        if found.outcome == "delivered" and found.destination != names[-1]:
            names.append(found.destination)
        *passed, last = map(self._workspace.label, names)
        return wrap_between([*(f"{name} →" for name in passed), last], width, "strong")

    def _outcome(self, found: Trace, width: int) -> list[Line]:
        matched = (
            wrap(f"{found.address} matches {found.destination}", width, "accent") if found.address else []
        )
        if found.outcome != "delivered":
            return wrap(f"✗ {found.summary}", width, "bad", "  ") + matched
        facts = [f"cost {format_number(found.cost)}", plural(len(found.hops), "hop")]
        if self._workspace.session.state.is_async and found.delay is not None:
            facts.append(f"delay {format_number(found.delay * 1000)} ms")
        return wrap(f"✓ delivered: {', '.join(facts)}", width, "good", "  ") + matched

    def _hop_table(self, found: Trace, width: int) -> list[Line]:
        label = self._workspace.label
        rows = [
            [
                label(hop.node),
                label(hop.next_hop),
                "down" if hop.link_cost is None else format_number(hop.link_cost),
                format_number(hop.cost_left),
            ]
            for hop in found.hops
        ]
        if not rows:
            return []
        for last_heading in ("cost left", "left"):
            lines = tabulate(["at", "next hop", "link", last_heading], rows)
            if max(map(line_width, lines)) <= width:
                return lines
        # A row's next hop is where the row below it is at.
        return tabulate(["at", "link", "left"], [[node, *costs] for node, _, *costs in rows])


def _without_middle(path: list[Line], height: int) -> list[Line]:
    """Return a path in at most `height` lines, but with both of its ends."""
    if len(path) <= max(height, 3):
        return path
    return [*path[: max(height, 3) - 2], [("… →", "strong")], path[-1]]
