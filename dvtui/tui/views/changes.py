"""What changed? Each route that differs from just before the last edit, worst first."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from dvtui.engine.events import Change, Route
from dvtui.model.destinations import origin_kind
from dvtui.model.network import Network
from dvtui.model.width import truncate_distinct
from dvtui.simulation.log import Log
from dvtui.tui.document import edits_in
from dvtui.tui.lines import Line, as_cursor, first_lines, plain, tabulate, wrap
from dvtui.tui.views.marks import change_mark, cost_text
from dvtui.tui.views.view import View, Window, clamp, position_caption
from dvtui.tui.workspace import Workspace

if TYPE_CHECKING:
    from dvtui.analysis.route_changes import EditComparer, EditEffect

_NO_EDIT = "Nothing has been edited in this run. Converge with c, fail a link with x, and converge again."
_WIDTH_WITHOUT_NAMES = 32
_MIN_NAME_WIDTH = 7


class _RunPoint(NamedTuple):
    """Tells whether the run has moved since a comparison was made."""

    log: Log
    event_count: int
    is_idle: bool


class ChangesView(View):
    """A summary, and a list with a cursor. The comparison may replay the run, so it is done as a job."""

    title = "What changed?"

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._comparer: EditComparer | None = None
        self._compared_at: _RunPoint | None = None
        self._effect: EditEffect | None = None
        self._notice = "Comparing the tables…"
        self._window = Window()
        self._cursor = 0
        self._rows_by_line: dict[int, int] = {}

    def applies(self) -> bool:
        return any(edits_in(record.action) for _, record in self._workspace.session.timeline.actions_done())

    def needs_update(self) -> bool:
        return self._compared_at != self._run_point()

    def update(self) -> None:
        # The comparison needs NumPy, which the first screen should not wait for.
        from dvtui.analysis.route_changes import EditComparer

        session = self._workspace.session
        self._comparer = self._comparer or EditComparer(session)
        self._compared_at = self._run_point()  # First, so that a cancelled comparison does not start again.
        earlier = self._effect
        try:
            self._effect = self._comparer.compare(session.listener.on_progress)
        except BaseException:
            self._effect = None
            self._notice = "The comparison was stopped. It starts again after the next step."
            raise
        self._notice = _NO_EDIT
        if not (earlier and self._effect and earlier.edits == self._effect.edits):
            self._cursor = 0

    def draw(self, width: int, height: int) -> list[Line]:
        self.caption = ""
        self._rows_by_line = {}
        if (effect := self._effect) is None:
            self.title = "What changed?"
            return wrap(self._notice, width, "muted")
        self.title = f"What changed after {effect.cause}?"
        lines = first_lines(wrap(effect.summary, width, "strong"), max(height // 3, 1), width)
        if not effect.changes:
            advice = "" if effect.is_final else "Press space for a step, or c to converge."
            return lines + wrap(advice, width, "muted")

        list_height = max(height - len(lines) - 1, 1)
        self._cursor = clamp(self._cursor, len(effect.changes))
        in_sight = self._window.around(self._cursor, len(effect.changes), list_height)
        changes = [effect.changes[index] for index in in_sight]
        heading, *rows = _table(changes, effect.before, self._workspace.session.state.network, width)
        cursor_row = in_sight.index(self._cursor)
        rows[cursor_row] = as_cursor(rows[cursor_row], width)
        self._rows_by_line = dict(enumerate(in_sight, len(lines) + 1))
        position = position_caption(self._cursor, len(effect.changes), list_height)
        self.caption = f"{position}  enter: go to the entry".strip()
        return [*lines, heading, *rows]

    def move(self, dx: int, dy: int) -> None:
        self._cursor = max(0, self._cursor + dy)

    def click(self, x: int, y: int) -> None:
        self._cursor = self._rows_by_line.get(y, self._cursor)

    def _change_at_cursor(self) -> Change | None:
        """Return the change that the cursor is on, if any are listed."""
        if self._effect is None or not self._effect.changes:
            return None
        return self._effect.changes[clamp(self._cursor, len(self._effect.changes))]

    def _run_point(self) -> _RunPoint:
        state = self._workspace.session.state
        return _RunPoint(state.log, state.log.total, state.is_idle)

    def choose(self) -> str | None:
        """Go to the entry in its table."""
        change = self._change_at_cursor()
        if change is None:
            return None
        self._workspace.select_entry(change.node, change.destination)
        return "show_table"


def _table(changes: list[Change], before: Network, after: Network, width: int) -> list[Line]:
    """Return a heading and a line for each change, with names cut only as far as the width requires."""
    names = {name for change in changes for name in (change.node, change.destination)}
    names |= {route.next_hop for change in changes for route in (change.old, change.new) if route}
    cut_width = max((width - _WIDTH_WITHOUT_NAMES) // 4, _MIN_NAME_WIDTH)
    layouts = [(name_width, " via ") for name_width in range(max(width // 2, cut_width), cut_width - 1, -1)]
    for name_width, via in [*layouts, (cut_width, "/")]:
        labels = truncate_distinct(sorted(names), name_width)
        rows = [
            [
                f"{change_mark(change.old, change.new)[0]} {labels[change.node]}",
                labels[change.destination],
                _route_text(change, change.old, before, labels, via),
                f"→ {_route_text(change, change.new, after, labels, via)}",
            ]
            for change in changes
        ]
        heading, *lines = tabulate(["  from", "to", "before", "  after"], rows)
        if all(len(plain(line)) <= width for line in lines):
            break
    roles = [role for _, role in (change_mark(change.old, change.new) for change in changes)]
    return [heading, *([(plain(line), role)] for line, role in zip(lines, roles, strict=True))]


def _route_text(
    change: Change, route: Route | None, network: Network, labels: dict[str, str], via: str
) -> str:
    if route is None:
        return "no route"
    if route.next_hop == change.node != change.destination:
        return f"{cost_text(route)}, {origin_kind(network, change.node, change.destination)}"
    return f"{cost_text(route)}{via}{labels[route.next_hop]}"
