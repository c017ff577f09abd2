"""Runs a network until it converges, and measures how long that took and what went wrong on the way."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from dvtui.diagnosis.shortest_paths import ShortestPaths
from dvtui.engine.events import Changes, EventBatch
from dvtui.engine.interface import Engine, ProgressCallback
from dvtui.engine.lockstep import Lockstep
from dvtui.model.actions import Action, Rename
from dvtui.model.numbers import round_cost
from dvtui.simulation.runner import Ending, Runner
from dvtui.simulation.state import State

TableEntry = tuple[str, str]  # A node and a destination.

_MAX_ISOLATED_DESTINATIONS = 64
_SEARCH_OVERHEAD = 100  # In entries.
_ENTRIES_SEARCHED_PER_CHANGE = 4  # In the time that it takes to read and check one change.

# Is told what has just happened, and returns whether a fault is now present.
_FaultCheck = Callable[[Sequence[EventBatch]], bool]


# Detects forwarding faults: loops, and black holes, where packets are dropped although a path exists.
#
# Checking every entry after every step would cost far more than the run. But a fault can begin only at an
# entry whose next hop or links have changed, and while one example of it lasts, no other is needed.


class ForwardingFaultDetector(ABC):
    """Watches an engine for one kind of fault, for as long as its network stays the same.

    The `suspect_` methods say which entries may have become faulty. `is_present` checks them, and stops at
    the first fault.
    """

    def __init__(self, engine: Engine, shortest_paths: ShortestPaths) -> None:
        self._engine = engine
        self._shortest_paths = shortest_paths
        self._example: TableEntry | None = None
        # Each lazy list of suspects. The search of a whole destination has its name as the key.
        self._suspects: dict[str | Iterator[TableEntry], Iterator[TableEntry]] = {}
        self._unchecked_changes = 0

    @abstractmethod
    def _occurs_at(self, node: str, destination: str) -> bool:
        """Return whether this entry has the fault."""

    @abstractmethod
    def _search(self, destination: str) -> Iterator[TableEntry]:
        """Yield some entries for this destination. If any entry for it has the fault, one of these has."""

    @abstractmethod
    def suspect_edits(self, before: ShortestPaths) -> None:
        """Suspect the entries that the edits concern, given that the network had no fault before them."""

    def suspect_all(self) -> None:
        """Suspect every entry."""
        self._suspects = {}
        self._unchecked_changes = 0
        self._suspect_destinations(self._engine.destinations())

    def suspect_changes(self, changes: Changes) -> None:
        """Suspect the entries whose next hops have changed."""
        # A count to infinity changes the same entries for thousands of rounds: keep one search, not them all.
        if len(self._isolated_destinations) <= min(_MAX_ISOLATED_DESTINATIONS, len(changes) // 2):
            counts = {name: len(changes.select(destination=name)) for name in self._isolated_destinations}
            if sum(counts.values()) == len(changes):
                self._suspect_destinations(name for name, count in counts.items() if count)
                return
        self._unchecked_changes += len(changes)
        entry_count = len(self._shortest_paths.live) * self._destination_count
        if self._unchecked_changes * _ENTRIES_SEARCHED_PER_CHANGE > entry_count + _SEARCH_OVERHEAD:
            self.suspect_all()  # It is now quicker to search afresh.
            return
        self._suspect(
            (node, destination)
            for node, destination, old, new in changes
            if not (old and new and old.next_hop == new.next_hop)
        )

    def is_present(self) -> bool:
        """Return whether any entry has the fault now."""
        if self._example and self._occurs_at(*self._example):
            return True
        while self._suspects:
            key, entries = self._suspects.popitem()
            for entry in entries:
                if self._occurs_at(*entry):
                    self._example = entry
                    self._suspects[key] = entries  # The rest are yet to be checked.
                    return True
        self._example = None
        self._unchecked_changes = 0
        return False

    @cached_property
    def _destination_count(self) -> int:
        return len(self._engine.destinations())

    @cached_property
    def _isolated_destinations(self) -> list[str]:
        """The destinations that the largest part of the network cannot reach."""
        paths = self._shortest_paths
        largest = set(paths.components[0]) if paths.components else set()
        return [
            name for name in self._engine.destinations() if largest.isdisjoint(paths.origins.get(name, ()))
        ]

    def _suspect(self, entries: Iterator[TableEntry]) -> None:
        self._suspects[entries] = entries

    def _suspect_destinations(self, destinations: Iterable[str]) -> None:
        self._suspects.update((name, self._search(name)) for name in destinations)

    def _suspect_link_ends(self, having: ShortestPaths, lacking: ShortestPaths) -> None:
        """Suspect the tables at the ends of the links that are live in one network and not in the other."""
        ends = [
            node
            for node, links in having.live.items()
            if not links.keys() <= lacking.live.get(node, {}).keys()
        ]
        if ends:
            self._suspect(product(ends, self._engine.destinations()))


class LoopDetector(ForwardingFaultDetector):
    """Finds entries whose next hops lead back to the same node."""

    def __init__(self, engine: Engine, shortest_paths: ShortestPaths) -> None:
        super().__init__(engine, shortest_paths)
        # For each destination, the nodes just found to lead into no loop, so that no path is walked twice.
        self._loop_free: defaultdict[str, set[str]] = defaultdict(set)

    def suspect_edits(self, before: ShortestPaths) -> None:
        self._suspect_link_ends(having=self._shortest_paths, lacking=before)

    def is_present(self) -> bool:
        is_present = super().is_present()
        self._loop_free.clear()
        return is_present

    def _occurs_at(self, node: str, destination: str) -> bool:
        loop_free = self._loop_free[destination]
        visited = set()
        here = node
        while here not in loop_free:
            if here in visited:
                return here == node
            visited.add(here)
            route = self._engine.route(here, destination)
            if route is None or route.next_hop not in self._shortest_paths.live.get(here, ()):
                break
            here = route.next_hop
        loop_free |= visited
        return False

    def _search(self, destination: str) -> Iterator[TableEntry]:
        routes = self._engine.routes_to(destination)
        first_reached_from: dict[str, str] = {}
        for start in routes:
            here = start
            while here in routes and here not in first_reached_from:
                first_reached_from[here] = start
                here = routes[here].next_hop
            if first_reached_from.get(here) == start:
                yield here, destination


class LockstepLoopDetector(LoopDetector):
    """Finds loops in the lockstep engine, which can search its own arrays after each round."""

    def __init__(self, engine: Lockstep, shortest_paths: ShortestPaths) -> None:
        super().__init__(engine, shortest_paths)
        self._lockstep = engine
        self._clock_at_edits = engine.clock

    def suspect_changes(self, changes: Changes) -> None:
        if self._engine.clock == self._clock_at_edits:
            super().suspect_changes(changes)
            return
        self._suspects = {}
        self._suspect(self._search_arrays())

    def _search_arrays(self) -> Iterator[TableEntry]:
        if entry := self._lockstep.find_loop():
            yield entry


class BlackHoleDetector(ForwardingFaultDetector):
    """Finds nodes that have no usable route to a destination that they could reach."""

    def suspect_edits(self, before: ShortestPaths) -> None:
        paths = self._shortest_paths
        for component in paths.components:
            if not all(before.connected(component[0], node) for node in component):
                self.suspect_all()  # Parts of the network have been joined.
                return
        self._suspect_link_ends(having=before, lacking=paths)
        self._suspect_destinations(
            name for name, routers in paths.origins.items() if routers != before.origins.get(name)
        )

    def _occurs_at(self, node: str, destination: str) -> bool:
        paths = self._shortest_paths
        if node in paths.origins.get(destination, ()) or not paths.reaches(node, destination):
            return False
        route = self._engine.route(node, destination)
        return route is None or route.next_hop not in paths.live[node]

    def _search(self, destination: str) -> Iterator[TableEntry]:
        paths = self._shortest_paths
        routers = paths.origins.get(destination, ())
        components = {component[0]: component for component in map(paths.component_of, routers)}
        for component in components.values():
            for node in component:
                yield node, destination


# The run and its figures


@dataclass(frozen=True, kw_only=True)
class Duration:
    """How long a fault was present in all, and whether it still was at the end."""

    length: float = 0
    remains: bool = False


@dataclass(frozen=True, kw_only=True)
class Recovery:
    """The figures of one run. Lengths of time are in rounds, or if `is_async`, in seconds."""

    stopped: Ending
    is_async: bool
    duration: float
    """The time until the last change of a table, or until the run was stopped."""
    messages: int
    entries: int
    loops: Duration
    black_holes: Duration
    counted_to_infinity: bool

    @property
    def was_cut_short(self) -> bool:
        """Whether the limit or the alarm stopped the run while tables were still changing."""
        return self.stopped in ("limit", "alarm")

    @property
    def ends_with_fault(self) -> bool:
        """Whether a loop or a black hole was still there at the end."""
        return self.loops.remains or self.black_holes.remains


class ConvergenceMeter:
    """Measures one run of a state: from round 0, or from the edits that are made through `apply`.

    `is_fault_free` promises that the state has no loop and no black hole yet, which saves a search.
    """

    def __init__(self, state: State, *, is_fault_free: bool, finds_black_holes: bool = True) -> None:
        self._state = state
        self._was_fault_free = is_fault_free
        self._finds_black_holes = finds_black_holes
        self._paths_before = state.shortest_paths
        self._start_clock = state.engine.clock
        self._start_messages = state.engine.messages
        self._start_entries = state.engine.entries
        self._is_at_round_zero = False
        self._edit_batches: list[EventBatch] = []

    def count_from_round_zero(self) -> None:
        """Say that the state has just started, so that all of its time and messages count."""
        self._was_fault_free = False
        self._is_at_round_zero = True
        self._start_clock = 0
        self._start_messages = 0
        self._start_entries = 0

    def apply(self, action: Action) -> None:
        """Carry out an edit, a `set` or a `reset`."""
        restarts = self._state.is_restarted_by(action)
        self._edit_batches += self._state.apply(action)
        self._is_at_round_zero = False
        if isinstance(action, Rename):
            self._was_fault_free = False  # The changes so far are under the old name, so search afresh.
        if restarts:
            self.count_from_round_zero()

    def run(self, on_progress: ProgressCallback, counting_limit: int | None = None) -> Recovery:
        """Converge. `counting_limit` is the limit on steps if the run turns out to count to infinity."""
        state = self._state
        engine = state.engine
        edits = self._edit_batches if self._was_fault_free else []
        loops = _FaultTimer(self._loop_check(), engine.clock, edits)
        black_holes = _FaultTimer(self._black_hole_check(), engine.clock, edits)
        stepper = _MeasuringStepper(state, on_progress, (loops, black_holes), counting_limit)
        runner = stepper.runner
        stopped = runner.converge()
        end = engine.clock
        if (state.is_async or engine.has_timers) and stopped in ("converged", "quiet"):
            end = self._start_clock if runner.last_change is None else runner.last_change
        duration = end - self._start_clock
        return Recovery(
            stopped=stopped,
            is_async=state.is_async,
            duration=round_cost(duration),
            messages=engine.messages - self._start_messages,
            entries=engine.entries - self._start_entries,
            loops=loops.duration(at_most=duration),
            black_holes=black_holes.duration(at_most=duration),
            counted_to_infinity=stepper.has_counted,
        )

    @property
    def _costs_only_fall(self) -> bool:
        """Whether this is Bellman-Ford from round 0, where no loop can form and every route is a real one."""
        engine = self._state.engine
        return self._is_at_round_zero and engine.traits.plain_bellman_ford and not engine.network.given

    def _loop_check(self) -> _FaultCheck:
        engine = self._state.engine
        paths = self._state.shortest_paths
        if self._costs_only_fall:
            return lambda _: False
        if isinstance(engine, Lockstep):
            return self._check_with(LockstepLoopDetector(engine, paths))
        return self._check_with(LoopDetector(engine, paths))

    def _black_hole_check(self) -> _FaultCheck:
        engine = self._state.engine
        paths = self._state.shortest_paths
        if not self._finds_black_holes:
            return lambda _: False
        if self._costs_only_fall:
            return lambda _: engine.route_count() < paths.route_count
        return self._check_with(BlackHoleDetector(engine, paths))

    def _check_with(self, detector: ForwardingFaultDetector) -> _FaultCheck:
        if self._was_fault_free:
            detector.suspect_edits(self._paths_before)
        else:
            detector.suspect_all()

        def check(batches: Sequence[EventBatch]) -> bool:
            for batch in batches:
                if batch.changes:
                    detector.suspect_changes(batch.changes)
            return detector.is_present()

        return check


class _FaultTimer:
    """Adds up the time for which one kind of fault is present. Each state lasts until the next step."""

    def __init__(self, check: _FaultCheck, clock: float, edits: Sequence[EventBatch]) -> None:
        self._check = check
        self._clock = clock
        self._is_present = check(edits)
        self._length: float = 0

    def advance(self, clock: float, batches_with_changes: Sequence[EventBatch]) -> None:
        """Move on to the time of a step, and take in what it changed."""
        if self._is_present:
            self._length += clock - self._clock
        self._clock = clock
        if batches_with_changes:
            self._is_present = self._check(batches_with_changes)

    def duration(self, at_most: float) -> Duration:
        """Return the total so far."""
        return Duration(length=round_cost(min(self._length, at_most)), remains=self._is_present)


class _MeasuringStepper:
    """Takes the steps of its `runner`, and keeps no history. It times faults, and notices a count."""

    has_steps_to_replay = False

    def __init__(
        self,
        state: State,
        on_progress: ProgressCallback,
        timers: Sequence[_FaultTimer],
        counting_limit: int | None,
    ) -> None:
        self.runner = Runner(state, self, on_progress)
        self.has_counted = False
        self._state = state
        self._on_progress = on_progress
        self._timers = timers
        self._counting_limit = counting_limit
        self._note_counting()

    def step(self, by_message: bool, max_rounds: int) -> list[EventBatch] | None:
        batches = self._state.step(self._on_progress, by_message, max_rounds)
        if batches is None:
            return None
        with_changes = [batch for batch in batches if batch.changes]
        for timer in self._timers:
            timer.advance(self._state.engine.clock, with_changes)
        if with_changes:
            self._note_counting()
        return batches

    def _note_counting(self) -> None:
        if not self.has_counted and self._state.is_counting_to_infinity:
            self.has_counted = True
            self.runner.limit = self._counting_limit or self.runner.limit
