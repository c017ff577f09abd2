"""What is open in the app, and what is selected in it. All panes share one workspace."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Literal, NamedTuple

from dvtui.diagnosis.trace import trace
from dvtui.engine.events import Change, Changes
from dvtui.engine.factory import is_usual_engine
from dvtui.formats.loading import cost_choices, load
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import find_link
from dvtui.model.errors import DvtuiError
from dvtui.model.names import lookup, sorted_names
from dvtui.model.network import Network, Pair, ends, ordered_links, pair
from dvtui.model.scenario import Scenario
from dvtui.model.textbooks import Textbook
from dvtui.model.width import truncate_distinct, width_of
from dvtui.simulation.player import Lesson, PlayedAction
from dvtui.simulation.session import Session
from dvtui.tui.document import Document, edits_in

if TYPE_CHECKING:
    from dvtui.engine.routers.router import Router

# The first destination is a far one, but near enough for the table to open at its top.
_FIRST_DESTINATION_RANK = 7
_MAX_CACHED_CHANGES = 64
_ANY_WIDTH = 1000

ItemKind = Literal["node", "link", "host", "subnet"]


@dataclass(frozen=True)
class Source:
    """A file or a bundled topology, and the flags that it was opened with."""

    name: str
    format: str | None = None
    columns: str | None = None
    changes: str | None = None
    apply_settings: Callable[[Scenario], Scenario] = lambda scenario: scenario
    textbook: Textbook | None = None
    patterns: tuple[str, ...] = ()
    cost: str = "auto"

    def load(self) -> Scenario:
        """Read the scenario."""
        scenario = load(
            self.name,
            format=self.format,
            cost=self.cost,
            changes=self.changes,
            columns=self.columns,
            pattern=self.patterns,
        )
        return self.apply_settings(scenario)

    def cost_choices(self) -> tuple[str, ...]:
        """Return the values of `cost` that work for this source."""
        return cost_choices(self.name, format=self.format, columns=self.columns, pattern=self.patterns)

    def may_be_misread(self, error: DvtuiError) -> bool:
        """Return whether a pattern could cure the error: it is in a foreign text whose layout was guessed."""
        from dvtui.formats.preview import Preview

        is_about_flag = self.cost != "auto" and error.line is None
        is_about_changes = self.changes is not None and error.file == self.changes
        if self.format or self.columns or self.patterns or is_about_flag or is_about_changes:
            return False
        return bool(Preview(self.name).lines)


class Item(NamedTuple):
    """A row of the topology list. A link has the names of its two ends, and anything else has one name."""

    kind: ItemKind
    names: tuple[str, ...]


def items_of_kind(network: Network, kind: ItemKind) -> list[Item]:
    """Return one section of the topology list, in order."""
    if kind == "link":
        return [Item(kind, ends(link)) for link in ordered_links(network)]
    names = {"node": network.nodes, "subnet": network.subnet_names, "host": network.hosts}[kind]
    return [Item(kind, (name,)) for name in names]


class LogFilter(NamedTuple):
    """Which events the log shows. None means any."""

    node: str | None = None
    destination: str | None = None
    kind: str = "usual"


class Workspace:
    """A session, its file and its lesson, and the selection.

    Only a job may call the methods that change the session (see `JobQueue`).
    """

    def __init__(self, session: Session, source: Source) -> None:
        self.session = session
        session.counts_from_last_edit = True  # Steps taken by hand count too.
        self.source = source
        self.router: type[Router] | None = None
        """The user's own router class, once it has been loaded."""
        self.lesson = Lesson(session)
        self.document = Document(session, source.name)

        self.nodes = list(session.state.network.nodes)
        self.destinations = list(session.engine.destinations())
        """The rows of the table. A removed destination stays while it is selected or has a route."""
        self.node = next(iter(self.nodes), None)
        self.destination = self._far_destination()
        self.item = Item("node", (self.node,)) if self.node else None
        """The row of the topology list that the cursor is on."""
        self.max_name_width = _ANY_WIDTH
        """The longest name that this screen has room for."""
        self.trace_ends: Pair | None = None
        """The ends of the trace as they were typed, if they are not simply `node` and `destination`."""
        self.log_filter = LogFilter()

        self._listed_network = session.state.network
        self._labelled_names: object = None
        self._labels: dict[int, dict[str, str]] = {}
        self._is_note_hidden = False
        self._was_counting = False
        self._cached_batches: object = None
        self._cached_changes: dict[tuple[str | None, str | None], list[Changes]] = {}

    @property
    def title(self) -> str:
        """The short name of what is open."""
        return self.document.title

    @property
    def unsaved(self) -> bool:
        """Whether the user has made edits that are in no file."""
        return self.document.unsaved

    def use_usual_engine(self) -> None:
        """Move to the engine that suits a network of any size, if the session began by avoiding NumPy."""
        if not is_usual_engine(self.session.engine):
            self.session.rebuild()

    def label(self, name: str, max_width: int = _ANY_WIDTH) -> str:
        """Return a name as the screen shows it: whole, or else shortened the same way in every pane."""
        width = min(max_width, self.max_name_width)
        if width_of(name) <= width:
            return name
        engine = self.session.engine
        if engine.origins is not self._labelled_names:
            self._labelled_names = engine.origins
            self._labels = {}
        if width not in self._labels:
            self._labels[width] = truncate_distinct([*engine.origins, *engine.network.hosts], width)
        return self._labels[width].get(name) or truncate_distinct([name], width)[name]

    # The lesson

    @property
    def has_lesson(self) -> bool:
        """Whether the file's script has notes. A script without them is a saved session."""
        return bool(self.session.scenario.script) and not self.document.is_saved_session

    @property
    def present_note(self) -> str:
        """The lesson's note, while the run is within its part."""
        return self.lesson.current_note if self.has_lesson and not self._is_note_hidden else ""

    def hide_note(self) -> None:
        """Hide the note until the next part, as an edit or an undo has made it untrue."""
        self._is_note_hidden = True

    def play_next_part(self) -> list[PlayedAction]:
        """Play the lesson's next part, and return what it did; nothing if the lesson is over."""
        if self.lesson.is_finished:
            return []
        self._replay_own_edits_ahead()
        self._is_note_hidden = False
        return self.lesson.play_part()

    def replay_previous_part(self) -> list[PlayedAction]:
        """Play the part before the last one again, and return what it did."""
        if self.lesson.progress[0] < 2:
            raise DvtuiError("there is no earlier part of a lesson", "Press n for the next one.")
        self._replay_own_edits_ahead()
        self._is_note_hidden = False
        return self.lesson.replay_previous_part()

    def _replay_own_edits_ahead(self) -> None:
        """Step past the user's edits that a rewind has undone, which playing a part would discard."""
        timeline = self.session.timeline
        positions = [
            start for start, record in timeline.actions_ahead() if record.by_user and edits_in(record.action)
        ]
        if positions:
            timeline.seek(positions[-1] + 1, self.session.listener.on_progress)

    # Editing

    def edit(self, edits: Sequence[Action]) -> None:
        """Make the user's edits, as one step of undo. Before the first step, they define round 0."""
        is_scheduling = any(edit.kind == "schedule" for edit in edits)
        self.session.do_together(edits, restart=not is_scheduling and not self._has_run_begun())
        self.hide_note()

    def _has_run_begun(self) -> bool:
        """Return whether the current run has had a step, or a `send` or a `lose`."""
        timeline = self.session.timeline
        run_start = timeline.run_start()
        in_this_run = (record.action for start, record in timeline.actions_done() if start >= run_start)
        return timeline.can_step_back or any(action.kind == "message" for action in in_this_run)

    def replay_on(self, router: "type[Router]") -> None:
        """Do all of the session again, with another router class.

        If that fails, the run stays at the step before, and the document keeps the rest for the next try.
        """
        session = self.session
        script = self.document.script()
        rewound_to = session.state.now if session.timeline.actions_ahead() else None
        session.timeline = Session(session.scenario, session.listener, router).timeline
        session.router = router
        self.router = router
        self.document.keep_unfinished_replay(())
        try:
            for action, by_user in script:
                session.do(action, by_user)
        except BaseException:
            self.document.keep_unfinished_replay(script)
            raise
        if rewound_to is not None:
            session.jump(rewound_to, before_edits=True)

    def select_subject_of(self, edits: Sequence[Action]) -> None:
        """Select the one thing that the edits have added or changed. After several, the cursor stays."""
        network = self.session.state.network
        if sum(isinstance(edit, actions.Link | actions.Add) for edit in edits) > 1:
            return
        match edits[-1]:
            case actions.Link(a, b):
                self.select(Item("link", tuple(sorted_names(find_link(network, a, b)))))
            case actions.Add(name) | actions.Host(name) | actions.Subnet(name):
                self._select_named(name)
            case actions.Rename(old, new):
                if self.destination == old:
                    self.destination = new
                self._select_named(new)
            case actions.Given(node, destination):
                with suppress(DvtuiError):  # The route may have been taken back.
                    self.select_entry(*self.session.resolve_entry(node, destination))

    def _select_named(self, typed: str) -> None:
        network = self.session.state.network
        if name := lookup(typed, network.nodes):
            self.select(Item("node", (name,)))
            if self.destination == name:
                self.destination = None  # Another is chosen, as a trace from a node to itself shows nothing.
        if typed in network.hosts:
            self.select(Item("host", (typed,)))
        elif not name and (subnet := lookup(typed, network.subnet_names)):
            self.select(Item("subnet", (subnet,)))

    # Selection

    def select(self, item: Item) -> None:
        """Select a row of the topology list. A node becomes the table's, and a subnet the destination."""
        if item.kind == "node":
            self.select_entry(item.names[0], self.destination)
        elif item.kind == "subnet" and item.names[0] in self.session.engine.destinations():
            self.select_entry(self.node, item.names[0])
        self.item = item

    def select_entry(self, node: str | None, destination: str | None) -> None:
        """Select one entry of one node's table."""
        if (node, destination) != (self.node, self.destination):
            self.trace_ends = None
        if node is not None and node != self.node:
            self.item = Item("node", (node,))
        self.node = node
        self.destination = destination

    def shift(self, nodes: int, destinations: int) -> None:
        """Select the node and the destination that many places further on."""
        node = _name_at_distance(self.nodes, self.node, nodes)
        self.select_entry(node, _name_at_distance(self.destinations, self.destination, destinations))

    def selected_item(self) -> Item:
        """Return the selected row of the topology list, or raise if there is none."""
        if self.item is None or not self.exists(self.item):
            raise DvtuiError("nothing is selected", "Choose a row of pane 1, or press a to add a link.")
        return self.item

    def exists(self, item: Item) -> bool:
        """Return whether the current network has this item."""
        network = self.session.state.network
        if item.kind == "link":
            return network.link(*item.names) is not None
        if item.kind == "subnet":
            return item.names[0] in network.subnet_names
        return item.names[0] in (network.nodes if item.kind == "node" else network.hosts)

    def is_down(self, item: Item | None) -> bool:
        """Return whether the item is a node, a link or a subnet that has failed."""
        if item is None or item.kind == "host" or not self.exists(item):
            return False
        network = self.session.state.network
        if item.kind == "link":
            return not network.links[pair(*item.names)].up
        if item.kind == "subnet":
            return item.names[0] in network.subnets and not network.subnets[item.names[0]].up
        return not network.nodes[item.names[0]].up

    def subject_of(self, edit: Action) -> Item | None:
        """Return the link, subnet or node that an edit concerns, if it exists now."""
        network = self.session.state.network
        names = [lookup(typed, network.nodes) or typed for typed in edit.names]
        items = [Item("subnet", tuple(names[:1])), Item("node", tuple(names[:1]))] if names else []
        if len(names) == 2:
            items.insert(0, Item("link", tuple(sorted_names(names))))
        return next(filter(self.exists, items), None)

    def follow_counting(self) -> None:
        """When a count to infinity starts, select one of its entries. A selected link stays selected."""
        counts = self.session.state.counting()
        if counts and not self._was_counting:
            count = counts[0]
            item = self.item
            self.select_entry(self.node if self.node in count.nodes else count.nodes[0], count.destination)
            if item and item.kind in ("link", "subnet"):
                self.item = item
        self._was_counting = bool(counts)

    def repair_selection(self) -> None:
        """Select only what exists, after an edit or a rewind."""
        network = self.session.state.network
        engine = self.session.engine
        had_node = self.node is not None
        if self.node not in network.nodes:
            nearest = self._nearest_to(Item("node", (self.node or "",)))
            self.node = nearest.names[0] if nearest else None
        if self.item and not self.exists(self.item):
            self.item = self._nearest_to(self.item)
        if self.node and not (had_node or self.item):
            self.item = Item("node", (self.node,))
        self._listed_network = network
        self.nodes = list(network.nodes)
        current = network.nodes.keys() | network.subnet_names | {name for _, name in network.given}
        self.destinations = [
            name
            for name in engine.destinations()
            if name in current or name == self.destination or engine.route(self.node or "", name)
        ]
        if self.destination not in self.destinations or (self.destination == self.node and not had_node):
            self.destination = self._far_destination()
        if self.trace_ends and not self._trace_ends_are_selected(self.trace_ends):
            self.trace_ends = None

    def _nearest_to(self, gone: Item) -> Item | None:
        """Return the item that takes the place of one that is gone.

        It is never of another kind, so that pressing d twice cannot delete a link and then a node.
        """
        listed = items_of_kind(self._listed_network, gone.kind)
        place = listed.index(gone) if gone in listed else 0
        by_distance = chain(listed[place:], reversed(listed[:place]))
        nearest = next(filter(self.exists, by_distance), None)
        return nearest or next(iter(items_of_kind(self.session.state.network, gone.kind)), None)

    def _far_destination(self) -> str | None:
        """Return a destination other than the node, if there is one."""
        others = [name for name in self.destinations[:_FIRST_DESTINATION_RANK] if name != self.node]
        return others[-1] if others else self.node

    def _trace_ends_are_selected(self, ends: Pair) -> bool:
        state = self.session.state
        try:
            found = trace(state.engine, state.shortest_paths, *ends)
            return self.session.resolve_entry(found.source, found.destination) == (
                self.node,
                self.destination,
            )
        except DvtuiError:
            return False

    # What the last step changed

    def change(self, node: str, destination: str, *, by_node: bool = True) -> Change | None:
        """Return the last step's net change to an entry.

        The changes of the whole node are cached, or without `by_node`, those of the whole destination.
        """
        batches = self.session.state.latest_batches
        if batches is not self._cached_batches or len(self._cached_changes) > _MAX_CACHED_CHANGES:
            self._cached_batches = batches
            self._cached_changes = {}
        key = (node, None) if by_node else (None, destination)
        if key not in self._cached_changes:
            selections = (batch.changes.select(*key) for batch in batches if batch.changes)
            self._cached_changes[key] = [selection for selection in selections if selection]
        changes = [
            change for cached in self._cached_changes[key] for change in cached.select(node, destination)
        ]
        if not changes or changes[0].old == changes[-1].new:
            return None
        return changes[0]._replace(new=changes[-1].new)


def _name_at_distance(names: list[str], name: str | None, distance: int) -> str | None:
    """Return the name that many places after `name`, stopping at either end of the list."""
    if name is None or name not in names:
        return name
    return names[max(0, min(names.index(name) + distance, len(names) - 1))]
