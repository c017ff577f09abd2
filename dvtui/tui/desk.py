"""What is open, and what is selected in it. All panes share one desk."""

from pathlib import Path
from typing import NamedTuple

from dvtui.engine.events import Change, Changes, Moment
from dvtui.model import actions
from dvtui.model.network import Pair
from dvtui.model.scenario import Scenario, origin_of
from dvtui.simulation.session import Session
from dvtui.simulation.timeline import Done, Record

_FIRST_SCREEN = 7  # The first destination is a far one, but near enough for the table to open at its top.


class Item(NamedTuple):
    """A row of the topology list: a 'node' or a 'host' by name, or a 'link' by its ends."""

    kind: str
    names: tuple[str, ...]


class LogFilter(NamedTuple):
    node: str | None = None
    destination: str | None = None
    kind: str = "usual"


class Desk:
    def __init__(self, session: Session, title: str) -> None:
        self.session, self.title = session, title
        origin, nodes = origin_of(session.scenario), list(session.state.network.nodes)
        self.file = Path(origin.file) if origin.file and origin.format == "yaml" else None
        self.fingerprint: object = None
        self.edited = False  # By the user, as a lesson's edits are in its file already.
        self._saved: object = self._work()

        self.node = nodes[0] if nodes else None
        self.destination = nodes[:_FIRST_SCREEN][-1] if nodes else None
        self.nodes = nodes
        self.destinations = nodes  # With removed nodes, while they are selected or linger in the table.
        self.item = Item("node", (nodes[0],)) if nodes else None
        self.trace_ends: Pair | None = None  # As typed, so they may be hosts.
        self.log_filter = LogFilter()
        self.was_counting = False

        self.script_done = 0
        self.lesson_journal: list[Record] = []
        self.note, self.note_start = "", 0

        self._marked: object = None
        self._marks: dict[tuple[str | None, str | None], list[Changes]] = {}

    # Unsaved work

    @property
    def unsaved(self) -> bool:
        return self.edited and self._work() != self._saved

    def _work(self) -> object:
        state = self.session.state
        return state.network, state.settings, state.agenda, self.edits_ahead()

    def edits_ahead(self) -> list[Record]:
        """Those that a rewind has left in the future."""
        timeline = self.session.timeline
        return [record for record in timeline.journal[timeline.position :] if isinstance(record, Done)]

    def whole_work(self) -> Scenario:
        """The session as a script, which runs on past a rewind if there are edits ahead."""
        return self.session.as_script(with_future=bool(self.edits_ahead()))

    def mark_saved(self) -> None:
        self._saved = self._work()

    def mark_unsaved(self) -> None:
        self.edited, self._saved = True, None

    # The lesson

    @property
    def present_note(self) -> str:
        """The lesson's note, while the run is within the part that it tells of."""
        within = self.note_start < self.session.timeline.position <= len(self.lesson_journal)
        return self.note if within else ""

    def lesson_progress(self) -> tuple[int, int]:
        """How many of the script's parts have been played, and how many it has. A note begins a part."""
        script = self.session.scenario.script
        starts = [at for at, action in enumerate(script) if not at or isinstance(action, actions.Note)]
        return sum(at < self.script_done for at in starts), len(starts)

    @property
    def lesson_goes_on(self) -> bool:
        return self.script_done < len(self.session.scenario.script)

    # Selection

    def select(self, item: Item) -> None:
        self.item = item
        if item.kind == "node":
            self.select_entry(item.names[0], self.destination)

    def select_entry(self, node: str | None, destination: str | None) -> None:
        if (node, destination) != (self.node, self.destination):
            self.trace_ends = None
        if node is not None and node != self.node:
            self.item = Item("node", (node,))
        self.node, self.destination = node, destination

    def shift(self, nodes: int, destinations: int) -> None:
        """Select the node and the destination that many places on."""
        node = _along(self.nodes, self.node, nodes)
        self.select_entry(node, _along(self.destinations, self.destination, destinations))

    def exists(self, item: Item) -> bool:
        network = self.session.state.network
        if item.kind == "link":
            return network.link(*item.names) is not None
        return item.names[0] in (network.nodes if item.kind == "node" else network.hosts)

    def mend_selection(self) -> None:
        """After an edit or a rewind, select only what exists."""
        network = self.session.state.network
        if self.node not in network.nodes:
            self.node = next(iter(network.nodes), None)
        if self.destination not in network.nodes and not self._lingers(self.destination):
            self.destination = next(reversed(list(network.nodes)), None)
        if self.item is None or not self.exists(self.item):
            self.item = Item("node", (self.node,)) if self.node else None
        if self.trace_ends:
            nodes = tuple(network.hosts.get(name, name) for name in self.trace_ends)
            self.trace_ends = self.trace_ends if nodes == (self.node, self.destination) else None
        engine, self.nodes = self.session.engine, list(network.nodes)
        self.destinations = [
            name
            for name in engine.destinations()
            if name in network.nodes or name == self.destination or engine.route(self.node or "", name)
        ]

    def _lingers(self, name: str | None) -> bool:
        return name is not None and name in self.session.engine.destinations()

    # What the last step changed

    def change(self, node: str, destination: str, *, by_node: bool = True) -> Change | None:
        """The net change of an entry. `by_node` says which way the caller reads, so what to keep at hand."""
        latest = self.session.state.latest
        if latest is not self._marked or len(self._marks) > 64:
            self._marked, self._marks = latest, {}
        key = (node, None) if by_node else (None, destination)
        if key not in self._marks:
            self._marks[key] = [found for moment in latest if (found := _select(moment, key))]
        changes = [change for found in self._marks[key] for change in found.select(node, destination)]
        if not changes or changes[0].old == changes[-1].new:
            return None
        return changes[0]._replace(new=changes[-1].new)


def _select(moment: Moment, key: tuple[str | None, str | None]) -> Changes | None:
    return moment.changes.select(*key) if moment.changes else None


def _along(names: list[str], name: str | None, distance: int) -> str | None:
    if name not in names or name is None:
        return name
    return names[max(0, min(names.index(name) + distance, len(names) - 1))]
