"""The event log. It may hold millions of events, so it is read from the end, and only as far as is shown."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Literal, NamedTuple

from dvtui.engine.events import Change, Changes, EventBatch, Notice, PacketEvent
from dvtui.model.numbers import format_timestamp
from dvtui.model.words import plural
from dvtui.simulation.log import Log, Summary
from dvtui.simulation.narration import describe_change, describe_packet_event, split_traffic
from dvtui.tui.lines import Line, Role, wrap
from dvtui.tui.views.view import HorizontalScroll, View
from dvtui.tui.workspace import LogFilter, Workspace

EventKind = Literal["edit", "note", "route", "message"]

# What each choice of the filter lets through. In sync, 'usual' leaves out messages, which are all alike.
LOG_KINDS: dict[str, set[EventKind]] = {
    "usual": {"edit", "note", "route", "message"},
    "all": {"edit", "note", "route", "message"},
    "routes": {"route"},
    "messages": {"message"},
    "edits": {"edit"},
    "notes": {"note"},
}
_NOTICE_ROLES: dict[str, Role] = {
    "edit": "accent",
    "protocol": "warn",
    "counting": "warn",
    "note": "muted",
    "result": "strong",
    "warning": "bad",
}

_Event = Notice | Change | PacketEvent
_Events = Sequence[_Event] | Changes


class _Contents(NamedTuple):
    """Which events there are to show. The view returns to the newest when this changes."""

    log: Log
    total: int
    filter: LogFilter


class _Request(NamedTuple):
    """All that a drawing depends on."""

    contents: _Contents
    newer_events: int
    hidden_note: str
    width: int
    height: int


class EventsView(View):
    """The events that pass the filter, with the newest last."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._horizontal = HorizontalScroll()
        self._newer_events = 0  # How many have been scrolled off the bottom.
        self._hidden_note = ""
        self._request: _Request | None = None
        self._lines: list[Line] = []

    def draw(self, width: int, height: int) -> list[Line]:
        log = self._workspace.session.state.log
        wanted = self._workspace.log_filter
        self.title = _title(wanted)
        contents = _Contents(log, log.total, wanted)
        if self._request is None or contents != self._request.contents:
            self._newer_events = 0
        # The banner already shows the lesson's note.
        self._hidden_note = self._workspace.present_note if wanted.kind == "usual" else ""
        request = _Request(contents, self._newer_events, self._hidden_note, width, height)
        if request != self._request:
            self._lines = self._lines_in_sight(width, height)
            self._request = request._replace(newer_events=self._newer_events)
        self.caption = f"↓ {self._newer_events:,} newer" if self._newer_events else ""
        if self._lines:
            return self._horizontal.apply(self._lines, width)
        is_filtered = wanted != LogFilter()
        return wrap("No events match the filter (f)." if is_filtered else "No events yet.", width, "muted")

    def move(self, dx: int, dy: int) -> None:
        self._newer_events = max(0, self._newer_events - dy)
        self._horizontal.move(dx)

    def _lines_in_sight(self, width: int, height: int) -> list[Line]:
        lines, total = self._read_back(width, height)
        if (
            len(lines) < height and self._newer_events
        ):  # Scrolled past the oldest event, so put it at the top.
            self._newer_events = max(0, total - height)
            lines, _ = self._read_back(width, height)
            while len(lines) > height and self._newer_events < total - 1:
                self._newer_events += 1
                lines, _ = self._read_back(width, height)
        # An event is shown whole or not at all, unless it is the only one.
        while len(lines) > height and (second := _start_of_second_event(lines)):
            del lines[:second]
        return lines[:height]

    def _read_back(self, width: int, height: int) -> tuple[list[Line], int]:
        """Return enough lines to fill the pane, and how many events were passed on the way."""
        lines: list[Line] = []
        passed = 0
        for when, events in self._newest_first():
            to_skip = max(0, self._newer_events - passed)
            for index in reversed(range(len(events) - to_skip)):
                lines[:0] = self._describe(when, events[index], width)
                if len(lines) >= height:
                    return lines, passed + len(events) - index
            passed += len(events)
        return lines, passed

    def _describe(self, when: float, event: _Event, width: int) -> list[Line]:
        stamp = f"{format_timestamp(when, self._workspace.session.state.is_async):<3} "
        if isinstance(event, Notice):
            first, *rest = wrap(event.brief or event.text, width - len(stamp), _NOTICE_ROLES[event.kind])
        elif isinstance(event, Change):
            text = describe_change(event, self._workspace.session.state.network)
            first, *rest = wrap(text, width - len(stamp), "" if event.new else "bad", "  ")
        else:
            first = [(describe_packet_event(event), "bad" if event.fate in ("lost", "dropped") else "muted")]
            rest = []
        return [[(stamp, "muted"), *first], *([(" " * len(stamp), ""), *line] for line in rest)]

    def _newest_first(self) -> Iterator[tuple[float, _Events]]:
        """Yield groups of events that pass the filter, each with its time. A group is oldest first."""
        state = self._workspace.session.state
        wanted = self._workspace.log_filter
        kinds = LOG_KINDS[wanted.kind]
        if wanted.kind == "usual" and (state.engine.settings.schedule == "sync" or wanted.destination):
            kinds = kinds - {"message"}
        batches: Iterator[EventBatch | Summary] = chain(
            reversed(state.log.batches), reversed(state.log.summaries)
        )
        for batch in batches:
            groups: list[_Events] = [[notice for notice in batch.notices if self._passes(notice, kinds)]]
            if isinstance(batch, EventBatch):
                groups += self._routes_and_messages(batch, kinds)
            elif batch.changes and "route" in kinds:
                groups.append([Notice("note", f"{plural(batch.changes, 'change')}, no longer listed")])
            yield from ((batch.when, group) for group in reversed(groups) if len(group))

    def _passes(self, notice: Notice, kinds: set[EventKind]) -> bool:
        wanted = self._workspace.log_filter
        is_edit = notice.kind == "edit"
        return (
            ("edit" if is_edit else "note") in kinds
            and notice.text != self._hidden_note
            and notice.brief != ""
            and (wanted.node is None or wanted.node in notice.nodes)
            and (is_edit or wanted.destination in (None, notice.destination))
        )

    def _routes_and_messages(self, batch: EventBatch, kinds: set[EventKind]) -> list[_Events]:
        """Return the batch's arrivals, the changes that they caused, and what was sent as a result."""
        node = self._workspace.log_filter.node
        destination = self._workspace.log_filter.destination
        changes: _Events = ()
        if "route" in kinds:
            changes = batch.changes.select(node, destination) if node or destination else batch.changes
        if "message" not in kinds:
            return [changes]
        traffic = batch.traffic
        arrival_count = split_traffic(batch)
        arrived = traffic if arrival_count == len(traffic) else traffic[:arrival_count]
        sent = [traffic[index] for index in range(arrival_count, len(traffic))]
        if node:
            return [_involving(node, arrived), changes, _involving(node, sent)]
        return [arrived, changes, sent]

    def choose(self) -> str:
        return "filter_events"


def _start_of_second_event(lines: list[Line]) -> int | None:
    """Return the number of the second line that has a timestamp."""
    return next((number for number, line in enumerate(lines) if number and line[0][0].strip()), None)


def _involving(node: str, events: Sequence[PacketEvent]) -> list[PacketEvent]:
    return [event for event in events if node in (event.packet.sender, event.packet.receiver)]


def _title(wanted: LogFilter) -> str:
    terms = ["Events"]
    if wanted.node:
        terms.append(wanted.node)
    if wanted.destination:
        terms.append(f"to {wanted.destination}")
    if wanted.kind != "usual":
        terms.append(wanted.kind)
    return " · ".join(terms)
