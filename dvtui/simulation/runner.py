"""The one loop that takes steps, and how a run ended."""

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Literal, Protocol, TypeVar

from dvtui.engine.events import EventBatch
from dvtui.engine.interface import ProgressCallback
from dvtui.engine.routers.errors import watched
from dvtui.model.limits import DEFAULT_EVENT_LIMIT, DEFAULT_ROUND_LIMIT
from dvtui.simulation.state import State

T = TypeVar("T")

Ending = Literal["converged", "limit", "alarm", "quiet"]

Stopped = Literal["converged", "steps", "limit", "alarm", "quiet"]


# A user's router may chatter for ever, so on a small network its limit is lower than the usual one.
_USER_ROUTER_EVENTS = 100_000
_USER_ROUTER_EVENTS_PER_NODE_AND_LINK = 20

_OBJECTS_BETWEEN_COLLECTIONS = 2_000_000
_MANY_NEW_OBJECTS = 50_000


@dataclass(frozen=True, kw_only=True, repr=False)
class Run:
    """The result of a `step` or a `converge`. `str(run)` says it in words."""

    action: str
    """The action, as text."""
    stopped: Stopped
    """Why it ended. 'quiet' means that nothing more will happen, but a table is wrong."""
    rounds: int | None
    """How many rounds changed something; None in `async`."""
    steps: int
    messages: int
    entries: int
    """How many entries the messages carried."""
    last_change: float | None
    """In `async`, the second at which a table last changed in this run, if one did."""
    summary: str

    @property
    def converged(self) -> bool:
        """Whether the run ended with tables that will not change, and were not left wrong."""
        return self.stopped == "converged"

    def __str__(self) -> str:
        return self.summary

    def __repr__(self) -> str:
        return f"<Run: {self.summary}>"


def default_limit(state: State) -> int:
    """Return how many rounds, or in `async` events, a `converge` may take if it is given no limit."""
    if not state.is_async:
        return DEFAULT_ROUND_LIMIT
    if not state.engine.traits.is_users_own:
        return DEFAULT_EVENT_LIMIT
    size = len(state.network.nodes) * len(state.network.links)
    return min(DEFAULT_EVENT_LIMIT, _USER_ROUTER_EVENTS + _USER_ROUTER_EVENTS_PER_NODE_AND_LINK * size)


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """Make Python look for cycles less often. A run makes millions of tuples, and next to no cycles."""
    thresholds = gc.get_threshold()
    if thresholds[0]:  # At 0 it never looks.
        gc.set_threshold(max(thresholds[0], _OBJECTS_BETWEEN_COLLECTIONS), *thresholds[1:])
    try:
        yield
    finally:
        if gc.get_count()[0] > _MANY_NEW_OBJECTS and not gc.get_freeze_count():
            # This moves them to the oldest generation, without the search that would otherwise come at once.
            gc.freeze()
            gc.unfreeze()
        gc.set_threshold(*thresholds)


class Stepper(Protocol):
    """Takes the steps of a run, and does whatever must go with each, such as recording or measuring it."""

    @property
    def has_steps_to_replay(self) -> bool:
        """Whether steps that were rewound lie ahead."""

    def step(self, by_message: bool, max_rounds: int) -> list[EventBatch] | None:
        """Take a step, or pass up to `max_rounds` idle rounds. Returns None if there was nothing to do."""


class Runner:
    """Has a stepper run a state forward, and counts what that takes. `limit` may be lowered on the way."""

    def __init__(
        self, state: State, stepper: Stepper, on_progress: ProgressCallback, limit: int | None = None
    ) -> None:
        self.limit = limit or default_limit(state)
        self.steps = 0
        self.rounds = 0
        """How many rounds changed something."""
        self.last_change: float | None = None
        """The round or second at which a table last changed."""
        self._state = state
        self._stepper = stepper
        self._on_progress = on_progress

    def take_steps(self, count: int, by_message: bool) -> Stopped:
        """Take this many steps, or as many as there are."""
        return self._watched(partial(self._take_steps, count, by_message))

    def _take_steps(self, count: int, by_message: bool) -> Stopped:
        while self.steps < count:
            if not self._advance(by_message, count - self.steps):
                return self._ending_at_rest()
        if self._is_at_rest() and self._state.engine.next_event() is None:
            return self._ending_at_rest()
        return "steps"

    def converge(self) -> Ending:
        """Take steps until nothing changes, or the limit or the alarm stops the run."""
        start = self._state.engine.clock
        with _rare_garbage_collection():
            ending = self._watched(self._converge)
        if self._state.engine.has_timers and ending in ("converged", "quiet"):
            # The rounds in which timers proved to change nothing do not count.
            self.rounds = int((self.last_change or start) - start)
        return ending

    def _watched(self, loop: Callable[[], T]) -> T:
        """Run a loop of steps. That of a hosted `Router` may be given up half way, with `RouterError`."""
        return watched(loop) if self._state.engine.traits.is_hosted else loop()

    def _converge(self) -> Ending:
        state = self._state
        while not self._is_at_rest():
            if self.steps >= self.limit and self._is_at_limit():
                return "limit"
            is_first_step = self.steps == 0
            if not self._advance(False, sys.maxsize):
                break
            if state.engine.settings.alarm is not None and state.exceeds_alarm(thoroughly=is_first_step):
                return "alarm"
        return self._ending_at_rest()

    def _advance(self, by_message: bool, max_rounds: int) -> bool:
        """Take one step and count it. Returns False if there was nothing to do."""
        self._on_progress()
        state = self._state
        clock = state.engine.clock
        batches = self._stepper.step(by_message, max_rounds)
        if batches is None:
            return False
        engine = state.engine
        self.steps += 1 if batches or state.is_async else max(1, int(engine.clock - clock))
        if engine.clock != clock and not engine.is_stable and (batches or not by_message):
            self.rounds += 1
        for batch in batches:
            if batch.changes:
                self.last_change = state.now
                break
        return True

    def _is_at_rest(self) -> bool:
        return self._state.is_idle and not self._stepper.has_steps_to_replay

    def _is_at_limit(self) -> bool:
        if self._state.is_async:
            return True
        if self.rounds < self.limit:  # Idle rounds are steps, but do not count.
            return False
        return self._stepper.has_steps_to_replay or not self._state.next_round_is_empty(self._on_progress)

    def _ending_at_rest(self) -> Ending:
        if self._state.engine.traits.gives_only_next_hops:
            self._state.engine.raise_forwarding_error()
        return "quiet" if self._state.wrong_route_warning() else "converged"
