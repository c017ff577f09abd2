"""The log. It may hold millions of events, so it is read from the end, and only lines in sight are worded."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any

from dvtui.engine.events import Change, Moment, Notice, Passage
from dvtui.model.errors import plural
from dvtui.simulation.log import Summary
from dvtui.simulation.narration import describe_change, describe_passage, show_when, split_traffic
from dvtui.tui.desk import Desk
from dvtui.tui.drawing.lines import Line
from dvtui.tui.views.base import Sideways, View
from dvtui.tui.views.table import change_mark
from dvtui.tui.views.text import wrap

# What each choice of the filter lets through. In sync, 'usual' leaves out messages, which are all alike.
LOG_KINDS = {
    "usual": {"edit", "note", "route", "message"},
    "all": {"edit", "note", "route", "message"},
    "routes": {"route"},
    "messages": {"message"},
    "edits": {"edit"},
    "notes": {"note"},
}
_NOTICE_ROLES = {
    "edit": "accent",
    "protocol": "warn",
    "counting": "warn",
    "note": "muted",
    "result": "strong",
    "warning": "bad",
}

# When, how many, and how to get one of them.
_Stretch = tuple[float, int, Callable[[int], Notice | Change | Passage]]


class EventsView(View):
    def __init__(self, desk: Desk) -> None:
        self._desk, self._sideways = desk, Sideways()
        self._skipped = 0  # Events below the last one in sight.
        self._drawn: tuple[object, list[Line]] = (None, [])
        self._log: object = None
        self._note = ""

    def draw(self, width: int, height: int) -> list[Line]:
        state, wanted = self._desk.session.state, self._desk.log_filter
        terms = [wanted.node, wanted.destination and f"to {wanted.destination}"]
        self.title = " · ".join(filter(None, ["Events", *terms, wanted.kind * (wanted.kind != "usual")]))
        if (log := (state.log, state.log.total, wanted)) != self._log:
            self._log, self._skipped = log, 0
        self._note = self._desk.present_note if wanted.kind == "usual" else ""  # The banner shows it.
        if (log, self._skipped, self._note, width, height) != self._drawn[0]:
            lines, total = self._lines(width, height)
            if len(lines) < height and self._skipped:
                self._skipped = max(0, total - height)
                lines, _ = self._lines(width, height)
                while len(lines) > height and self._skipped < total - 1:
                    self._skipped += 1
                    lines, _ = self._lines(width, height)
            self._drawn = ((log, self._skipped, self._note, width, height), lines[-height:])
        self.caption = f"↓ {self._skipped:,} newer" if self._skipped else ""
        empty = "Nothing has happened yet." if self.title == "Events" else "Nothing fits the filter (f)."
        return self._sideways.applied(self._drawn[1], width) or wrap(empty, width, "muted")

    def _lines(self, width: int, height: int) -> tuple[list[Line], int]:
        """Enough lines to fill the pane, and how many events were passed on the way."""
        lines: list[Line] = []
        passed = 0
        for when, count, event in self._newest_first():
            for index in reversed(range(count - max(0, self._skipped - passed))):
                lines[:0] = self._word(when, event(index), width)
                if len(lines) >= height:
                    return lines, passed + count - index
            passed += count
        return lines, passed

    def _word(self, when: float, event: Notice | Change | Passage, width: int) -> list[Line]:
        stamp = f"{show_when(when, self._desk.session.state.timed):<3} "
        if isinstance(event, Notice):
            lines = wrap(event.text, width - len(stamp), _NOTICE_ROLES[event.kind])
        elif isinstance(event, Change):
            lines = [[(describe_change(event), "bad" if change_mark(event)[1] == "bad" else "")]]
        else:
            lines = [[(describe_passage(event), "bad" if event.fate in ("lost", "dropped") else "muted")]]
        return [[(" " * len(stamp) if row else stamp, "muted"), *line] for row, line in enumerate(lines)]

    def _newest_first(self) -> Iterator[_Stretch]:
        state, wanted = self._desk.session.state, self._desk.log_filter
        kinds = LOG_KINDS[wanted.kind]
        if wanted.kind == "usual" and (state.engine.rules.schedule == "sync" or wanted.destination):
            kinds = kinds - {"message"}
        everything: Iterator[Moment | Summary] = chain(
            reversed(state.log.moments), reversed(state.log.summaries)
        )
        for moment in everything:
            notices = [notice for notice in moment.notices if self._lets_through(notice, kinds)]
            parts: list[Any] = [notices]
            if isinstance(moment, Moment):
                parts += self._events_of(moment, kinds)
            elif moment.changes and "route" in kinds:
                notices.append(Notice("note", f"{plural(moment.changes, 'change')}, no longer listed"))
            yield from ((moment.when, len(part), part.__getitem__) for part in reversed(parts) if len(part))

    def _lets_through(self, notice: Notice, kinds: set[str]) -> bool:
        node, destination, _ = self._desk.log_filter
        return (
            ("edit" if notice.kind == "edit" else "note") in kinds
            and notice.text != self._note
            and (node is None or node in notice.nodes)
            and (notice.kind == "edit" or destination in (None, notice.destination))
        )

    def _events_of(self, moment: Moment, kinds: set[str]) -> list[object]:
        node, destination, _ = self._desk.log_filter
        changes = moment.changes.select(node, destination) if node or destination else moment.changes
        routes = changes if "route" in kinds else ()
        if "message" not in kinds:
            return [routes]
        traffic, arrivals = moment.traffic, split_traffic(moment)
        before: Sequence[Passage] = traffic if arrivals == len(traffic) else traffic[:arrivals]
        after = [traffic[index] for index in range(arrivals, len(traffic))]
        if node:
            before, after = ([item for item in part if node in item.packet[:2]] for part in (before, after))
        return [before, routes, after]

    def move(self, dx: int, dy: int) -> None:
        self._skipped = max(0, self._skipped - dy)
        self._sideways.move(dx)
