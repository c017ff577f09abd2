"""A `step` or a `converge` of a session: recorded in its timeline, and told to its listener."""

from collections.abc import Iterable

from dvtui.diagnosis.verdicts import hidden_route_warning
from dvtui.engine.events import EventBatch, Notice
from dvtui.model import actions
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import format_number
from dvtui.model.words import plural
from dvtui.simulation.journal import ActionRecord, Record, ResultRecord, StepRecord, is_step
from dvtui.simulation.listener import Listener
from dvtui.simulation.narration import describe_time
from dvtui.simulation.results import Run, Stopped
from dvtui.simulation.runner import Runner
from dvtui.simulation.state import State, ignore_progress
from dvtui.simulation.timeline import Timeline


def tell_listener(listener: Listener, state: State, record: Record, batches: Iterable[EventBatch]) -> None:
    """Tell the listener of a record that is not an ordinary step."""
    is_action = isinstance(record, ActionRecord)
    if isinstance(record, ActionRecord) and record.restarted:
        listener.on_start(state)
    for batch in batches:
        listener.on_events(state, batch)
    if is_action and is_step(record):
        listener.on_step(state)


class RecordedRun(Runner):
    """Carries out one `step` or `converge` action. After a rewind, it replays the future first."""

    def __init__(
        self,
        timeline: Timeline,
        listener: Listener,
        action: actions.Step | actions.Converge,
        counts_from_last_edit: bool,
    ) -> None:
        limit = action.limit if isinstance(action, actions.Converge) else None
        super().__init__(timeline.state, listener.on_progress, limit, self._report_step)
        self._timeline = timeline
        self._listener = listener
        self._action = action
        self._counts_from_last_edit = counts_from_last_edit
        self._start_position = timeline.position
        self._start_messages = self.state.engine.messages
        self._start_entries = self.state.engine.entries
        self._is_replay = timeline.next_record is not None

    def run(self) -> Run:
        """Take the action's steps, and return its result."""
        action = self._action
        stopped = self._take_steps(action) if isinstance(action, actions.Step) else self.converge()
        summary = self._summary(stopped)
        if stopped != "steps":
            self._record_result(stopped, summary)
        is_async = self.state.is_async
        return Run(
            action=str(action),
            stopped=stopped,
            rounds=None if is_async else self.rounds,
            steps=self.steps,
            messages=self.state.engine.messages - self._start_messages,
            entries=self.state.engine.entries - self._start_entries,
            last_change=self.last_change if is_async else None,
            summary=summary,
        )

    def _take_steps(self, action: actions.Step) -> Stopped:
        state = self.state
        by_message = action.by_message and not state.is_async
        if by_message and state.engine.settings.schedule == "sync":
            raise DvtuiError(
                "in sync, all messages of a round go at once", "First do: set schedule sequential"
            )
        while self.steps < action.count:
            if not self.advance(by_message, max_steps=action.count - self.steps):
                return self.ending_at_rest()
        if state.is_idle and not self._has_steps_to_replay() and state.engine.next_event() is None:
            return self.ending_at_rest()
        return "steps"

    # One step

    def _has_steps_to_replay(self) -> bool:
        return self._timeline.position < self._timeline.journal.end

    def _before_step(self) -> None:
        """Replay the edits and notices that come before the next step of the future."""
        timeline = self._timeline
        while (record := timeline.next_record) is not None and not is_step(record):
            tell_listener(self._listener, self.state, record, timeline.replay_next(ignore_progress))

    def _idle_rounds(self) -> int:
        if isinstance(self._timeline.next_record, ActionRecord):  # A `send` is to be replayed first.
            return 0
        return self.state.idle_rounds()

    def _take_step(self, by_message: bool, idle_rounds: int) -> list[EventBatch] | None:
        record = self._timeline.next_record
        if record is None:
            return self._timeline.step(self._on_progress, by_message, idle_rounds or 1)
        if isinstance(record, StepRecord) and record.by_message != by_message and not idle_rounds:
            return self._timeline.step(
                self._on_progress, by_message
            )  # Another kind of step, so a new future.
        return self._timeline.replay_next(self._on_progress, idle_rounds or 1)

    def _report_step(self, batches: list[EventBatch]) -> None:
        for batch in batches:
            self._listener.on_events(self.state, batch)
        self._listener.on_step(self.state)
        if self._is_replay:
            self._before_step()

    # The result

    def _record_result(self, stopped: Stopped, summary: str) -> None:
        """Log how the run ended, unless that has been said already."""
        timeline = self._timeline
        if timeline.next_record is not None:
            return
        notices = [Notice("result", summary)]
        warning = None
        if stopped == "quiet":
            warning = self.state.wrong_route_warning()
        elif stopped == "converged":
            warning = hidden_route_warning(self.state.engine, self.state.shortest_paths)
        if warning:
            notices.append(Notice("warning", warning))
        has_new_warning = warning is not None and warning not in self.state.warnings
        run_length = timeline.position - self._start_position
        ends_with_a_step = run_length > 0 and isinstance(timeline.journal.at(timeline.end - 1)[0], StepRecord)
        if has_new_warning or ends_with_a_step:
            # A replay may run past where the action alone would stop, so then a script must keep its steps.
            record = ResultRecord(tuple(notices), None if self._is_replay else self._action, run_length)
            tell_listener(self._listener, self.state, record, timeline.add_result(record))

    def _summary(self, stopped: Stopped) -> str:
        state = self.state
        now = describe_time(state.now, state.is_async)
        if state.is_async:
            done = plural(self.steps, "event")
        elif self._counts_from_last_edit and stopped != "steps":
            done = self._rounds_since_last_edit()
        elif isinstance(self._action, actions.Step) and self._action.by_message:
            done = plural(self.steps, "message")
        else:
            done = plural(self.steps if stopped == "steps" else self.rounds, "round")
        match stopped:
            case "steps":
                return f"ran {done}, to {now}"
            case "limit":
                limit = "after" if self._counts_from_last_edit else "of"
                return f"stopped at the limit {limit} {done}, at {now}: not converged"
            case "alarm":
                alarm = format_number(state.engine.settings.alarm)
                return f"alarm after {done}, at {now}: a cost is above {alarm}; not converged"
            case "quiet":
                return f"quiet but wrong after {done}, at {now}"
            case "converged":
                return self._describe_convergence(done, now) + self._remark_on_auto_infinity()

    def _rounds_since_last_edit(self) -> str:
        edited_at = self.state.last_edit_at
        rounds = plural(int(self.state.engine.clock - (edited_at or 0)), "round")
        return f"{rounds} from the last edit" if edited_at else f"{rounds} from the start"

    def _describe_convergence(self, done: str, now: str) -> str:
        if self.state.is_async:
            if self.last_change is None:
                return f"converged after {done} (no table changed)"
            return f"converged after {done} (last change at {self.last_change:.3f} s)"
        if self.state.engine.has_timers:
            if self.last_change is None:
                return f"converged at {now} (no table changed)"
            return f"converged at round {format_number(self.last_change)} (timers ran on to {now})"
        last_round = f"round {format_number(self.state.engine.clock + 1)} changed nothing"
        if not self._counts_from_last_edit and (isinstance(self._action, actions.Step) or self.rounds == 0):
            return f"converged at {now} ({last_round})"
        return f"converged in {done} ({last_round})"

    def _remark_on_auto_infinity(self) -> str:
        """Return words for a count that ended only because `auto` chose a small infinity."""
        if not self.state.auto_ended_count:
            return ""
        infinity = format_number(self.state.engine.settings.infinity)
        return (
            f"; the count ended at {infinity} because infinity is auto: set infinity higher to count further"
        )
