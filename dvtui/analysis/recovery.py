"""Runs a network until it settles, and measures what that cost."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Literal

from dvtui.analysis.harm import BlackHoles, Harm, Loops, SynchronousLoops
from dvtui.engine.events import Moment
from dvtui.engine.interface import Pulse
from dvtui.model.actions import Action, Rename
from dvtui.model.limits import DEFAULT_EVENT_LIMIT, DEFAULT_ROUND_LIMIT
from dvtui.model.numbers import exact
from dvtui.simulation.state import State


@dataclass(frozen=True, kw_only=True)
class Spell:
    """How long a harm was present in all, and whether it still was at the end."""

    length: float = 0
    remains: bool = False


@dataclass(frozen=True, kw_only=True)
class Recovery:
    """Lengths of time are in rounds, or if `timed`, in seconds. `duration` runs to the last change."""

    stopped: Literal["converged", "limit", "alarm", "quiet"]
    timed: bool
    duration: float
    messages: int
    entries: int
    loops: Spell
    black_holes: Spell
    counted_to_infinity: bool


class Gauge:
    """Measures one recovery of a state: from round 0, or from the edits made through `apply`.

    `healthy` promises that the state has neither loop nor black hole. Without `black_holes`, none is sought.
    """

    def __init__(self, state: State, *, healthy: bool, black_holes: bool = True) -> None:
        self._state, self._healthy, self._wants_black_holes = state, healthy, black_holes
        self._before = state.truth
        self._origin = state.engine.clock, state.engine.messages, state.engine.entries
        self._is_at_round_zero = False
        self._edits: list[Moment] = []

    def count_from_round_zero(self) -> None:
        self._healthy, self._is_at_round_zero, self._origin = False, True, (0, 0, 0)

    def apply(self, action: Action) -> None:
        restarts = self._state.is_restarted_by(action)
        self._edits += self._state.apply(action)
        self._is_at_round_zero = False
        self._healthy &= not isinstance(action, Rename)  # The changes so far are under the old name.
        if restarts:
            self.count_from_round_zero()

    def run(self, pulse: Pulse, counting_limit: int | None = None) -> Recovery:
        """`counting_limit` is the limit on steps once the run is counting to infinity."""
        state, engine = self._state, self._state.engine
        start, messages, entries = self._origin
        limit = DEFAULT_EVENT_LIMIT if state.timed else DEFAULT_ROUND_LIMIT
        stopped: Literal["converged", "limit", "alarm"] = "converged"
        last_change, steps, counted = start, 0, state.is_counting_to_infinity
        look = self._lookout()
        present, lengths = look(self._edits if self._healthy else []), (0.0, 0.0)
        while not state.at_rest:
            pulse()
            if steps >= (counting_limit if counted and counting_limit else limit):
                stopped = "converged" if state.next_is_quiet(pulse) else "limit"
                break
            clock = engine.clock
            if (moments := state.step(pulse)) is None:
                break
            steps, passed = steps + 1, engine.clock - clock
            lengths = lengths[0] + present[0] * passed, lengths[1] + present[1] * passed
            if any(moment.changes for moment in moments):
                last_change, present = engine.clock, look(moments)
                counted = counted or state.is_counting_to_infinity
            if state.is_alarming(thoroughly=steps == 1):
                stopped = "alarm"
                break
        duration = (last_change if state.timed and stopped == "converged" else engine.clock) - start
        return Recovery(
            stopped="quiet" if stopped == "converged" and state.wrong_after_loss() else stopped,
            timed=state.timed,
            duration=exact(duration),
            messages=engine.messages - messages,
            entries=engine.entries - entries,
            loops=Spell(length=exact(min(lengths[0], duration)), remains=present[0]),
            black_holes=Spell(length=exact(min(lengths[1], duration)), remains=present[1]),
            counted_to_infinity=counted,
        )

    def _lookout(self) -> Callable[[list[Moment]], tuple[bool, bool]]:
        """A function that is told what happened, and says whether there is a loop, and a black hole."""
        engine, truth = self._state.engine, self._state.truth
        if self._is_at_round_zero and engine.rules.protocol == "dv":
            # From round 0 a cost can only fall, so no loop can form and every route is a real one.
            return lambda _: (False, self._wants_black_holes and engine.route_count() < truth.route_count)
        is_synchronous = (engine.rules.protocol, engine.rules.schedule) == ("dv", "sync")
        loops = (SynchronousLoops if is_synchronous else Loops)(engine, truth)
        holes = BlackHoles(engine, truth) if self._wants_black_holes else None
        harms: list[Harm] = [loops, holes] if holes else [loops]
        for harm in harms:
            if self._healthy:
                harm.suspect_edits(self._before)
            else:
                harm.suspect_all()

        def look(moments: list[Moment]) -> tuple[bool, bool]:
            for moment, harm in product(moments, harms):
                if moment.changes:
                    harm.suspect_changes(moment.changes)
            return loops.is_present(), holes is not None and holes.is_present()

        return look
