"""The moments of a run at which its tables are shown: after each round, message or edit, or at the end."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dvtui.engine.events import EventBatch, Route
from dvtui.engine.interface import Engine
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.destinations import destination_names
from dvtui.model.errors import ExpectationError
from dvtui.model.numbers import describe_time, format_number
from dvtui.model.words import capitalised
from dvtui.reports.run.options import ReportOptions
from dvtui.simulation.player import Observer
from dvtui.simulation.session import Result, Session
from dvtui.simulation.state import State

_MAX_ENTRIES_COPIED = 1_000_000  # Beyond this, tables are streamed and their changes are not marked.

Tables = Mapping[str, Mapping[str, Route]]


class Moment(NamedTuple):
    """A point in a run, and the chosen tables as they are then.

    Attributes:
        heading: Such as 'Round 3, after the edit'.
        label: The same for the first cell of a row, such as '3, edit'. The final tables have none.
        round: The round that has just ended, if that is all that the label says.
        tables: None if they are too large to hold.
        previous: The tables to mark changes against, if there are any.
    """

    when: float
    heading: str
    label: str | None
    round: int | None
    follows_edit: bool
    destinations: Sequence[str]
    tables: Tables | None
    previous: Tables | None


class MomentWatcher(Observer):
    """Calls `on_moment` whenever the options ask for the tables. Call `finish` after the script."""

    def __init__(self, options: ReportOptions) -> None:
        self.options = options
        self.action: Action | None = None
        """The one that is being carried out."""
        self.idle_rounds = 0
        """Those that were shown after convergence, which the run's own clock does not count."""
        self._by_round = options.tables == "rounds"
        self._is_round_zero_pending = False
        self._clock = 0.0
        self._action_index = -1
        self._action_began_at = 0.0
        self._previous: Tables | None = None
        self._label_uses: Counter[str] = Counter()

    @property
    def is_at_whole_step(self) -> bool:
        """Whether the action is the `step` whose rounds are all shown, wherever the run converges."""
        return self._action_index == self.options.whole_step

    def on_moment(self, state: State, moment: Moment) -> None:
        """Called with the state as it is at that moment."""

    def on_result(self, state: State, action: Action, result: Result | ExpectationError) -> None:
        """Called after each action: after the moments that it ran through, and before any that it causes."""

    def on_start(self, state: State) -> None:
        self._is_round_zero_pending = self._by_round
        self._clock = 0

    def before_action(self, state: State, action: Action) -> None:
        self.action = action
        self._action_index += 1
        self._action_began_at = state.engine.clock
        if not isinstance(action, actions.Note):  # An opening note reads best before the first tables.
            self._show_round_zero(state)

    def on_step(self, state: State) -> None:
        if not self._by_round:
            return
        first_round = self._clock + 1
        self._clock = state.engine.clock
        is_by_message = isinstance(self.action, actions.Step) and self.action.by_message
        if isinstance(self.action, actions.Send) and not state.is_async:
            receivers = self.action.receiver or "neighbours"
            self._show_at(state, state.now, cause=f"{self.action.sender} → {receivers}")
        elif state.is_async or self._clock < first_round or is_by_message:
            if self._has_changes(state):
                self._show_at(state, state.now, cause=_describe_delivery(state.latest_batches))
        elif self._clock > first_round:
            span = f"{format_number(first_round)}–{format_number(self._clock)}"
            self._show(state, state.now, f"Rounds {span}", span, int(self._clock))
        else:
            self._show_at(state, state.now)

    def after_action(self, state: State, action: Action, result: Result | ExpectationError) -> None:
        if self.is_at_whole_step and isinstance(action, actions.Step):
            self._show_idle_rounds(state, last_round=int(self._action_began_at) + action.count)
        self.on_result(state, action, result)
        if isinstance(action, actions.Back):
            self._clock = state.engine.clock
            self._previous = self._copy_tables(state.engine) if self._by_round else None
        if not isinstance(action, actions.Note):
            self._show_round_zero(state)
        if self._by_round and isinstance(action, actions.Edit | actions.At) and self._has_changes(state):
            self._show_at(state, state.now, cause="edit")

    def finish(self, session: Session) -> None:
        """Show the final tables, if those are what the options ask for."""
        state = session.state
        self._show_round_zero(state)
        if self.options.tables != "final":
            return
        now = state.now + self.idle_rounds
        when = describe_time(now, state.is_async)
        if not session.converged or (self.options.blank and self.options.whole_step is not None):
            heading = f"Tables at {when}"
        elif self.options.blank:  # When it converged is an answer too.
            heading = "Converged tables"
        else:
            heading = f"Converged tables, at {when}"
        self._show(state, now, heading, None)

    def _show_round_zero(self, state: State) -> None:
        if self._is_round_zero_pending:
            self._is_round_zero_pending = False
            self._previous = None
            self._show_at(state, 0)

    def _show_idle_rounds(self, state: State, last_round: int) -> None:
        if state.is_async or not state.is_idle:
            return
        rounds = range(int(state.now) + 1, last_round + 1)
        self.idle_rounds = len(rounds)
        for number in rounds if self._by_round else ():
            self._show_at(state, number)

    def _show_at(self, state: State, when: float, cause: str = "") -> None:
        """Show the tables of one round or time. `cause` is 'edit', or the message that changed them."""
        time = describe_time(when, state.is_async)
        heading = f"At {time}" if state.is_async else capitalised(time)
        label = time if state.is_async else format_number(when)
        if cause:
            heading += ", after the edit" if cause == "edit" else f", after {cause}"
            label += f", {cause}"
        round = None if cause or state.is_async else int(when)
        self._show(state, when, heading, label, round, follows_edit=cause == "edit")

    def _show(
        self,
        state: State,
        when: float,
        heading: str,
        label: str | None,
        round: int | None = None,
        follows_edit: bool = False,
    ) -> None:
        if self.options.is_sheet and label:  # Answers are told apart by these names.
            self._label_uses[label] += 1
            if (uses := self._label_uses[label]) > 1:
                heading, label, round = f"{heading} ({uses})", f"{label} ({uses})", None
        tables = self._copy_tables(state.engine)
        destinations = self._destinations(state.engine)
        moment = Moment(when, heading, label, round, follows_edit, destinations, tables, self._previous)
        self.on_moment(state, moment)
        self._previous = tables

    def _has_changes(self, state: State) -> bool:
        """Return whether the tables differ from those shown last."""
        if self._previous is None:
            return any(batch.changes for batch in state.latest_batches)
        return self._previous != self._copy_tables(state.engine)

    def _copy_tables(self, engine: Engine) -> Tables | None:
        if self.options.selection.entry_count(engine) > _MAX_ENTRIES_COPIED:
            return None
        return dict(self.options.selection.tables(engine))

    def _destinations(self, engine: Engine) -> Sequence[str]:
        """Return those to show. Final tables leave out a removed one once nobody has a route to it."""
        selection = self.options.selection
        names = selection.destinations(engine)
        if self._by_round or selection.only_destinations:
            return names
        current = set(destination_names(engine.network, engine.settings))
        return [name for name in names if name in current or engine.routes_to(name)]


def _describe_delivery(batches: Sequence[EventBatch]) -> str:
    """Return 'A → B' if all that was delivered came from one node, or else nothing."""
    delivered = [event.packet for batch in batches for event in batch.traffic if event.fate == "delivered"]
    senders = {packet.sender for packet in delivered}
    if len(senders) != 1:
        return ""
    receivers = delivered[0].receiver if len(delivered) == 1 else "neighbours"
    return f"{delivered[0].sender} → {receivers}"
