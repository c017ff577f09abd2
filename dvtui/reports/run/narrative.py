"""The readable report of a run: notes, edits, results, traces and tables, in the order they happen."""

from collections.abc import Sequence

from dvtui.diagnosis.explain import Explanation, describe_route
from dvtui.diagnosis.trace import Trace
from dvtui.engine.events import EventBatch, Notice
from dvtui.engine.interface import ProgressCallback
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import ExpectationError
from dvtui.model.numbers import describe_time
from dvtui.model.scenario import Scenario
from dvtui.model.words import plural
from dvtui.reports.pages.page import Page
from dvtui.reports.phrases import describe_settings, describe_size
from dvtui.reports.run.moments import Moment, MomentWatcher
from dvtui.reports.run.options import ReportOptions
from dvtui.reports.run.rules import SCHEDULE_RULES, describe_attachments, describe_links
from dvtui.reports.run.tables import TableWriter
from dvtui.simulation.runner import Run
from dvtui.simulation.session import Result, Session
from dvtui.simulation.state import State

_MAX_LINKS_LISTED = 100
_MAX_PROTOCOL_NOTICES = 6  # For each action. The log has them all.


class Narrative(MomentWatcher):
    """Writes a run on a page while its script plays. Call `finish` afterwards."""

    def __init__(
        self, page: Page, scenario: Scenario, options: ReportOptions, on_progress: ProgressCallback
    ) -> None:
        super().__init__(options)
        self.page = page
        self.scenario = scenario
        self._tables = TableWriter(page, options, on_progress)
        self._on_progress = on_progress
        self._protocol_notice_count = 0

    def on_start(self, state: State) -> None:
        if self.action is None:
            self.write_introduction(state)
        super().on_start(state)

    def before_action(self, state: State, action: Action) -> None:
        self._protocol_notice_count = 0
        super().before_action(state, action)

    def on_moment(self, state: State, moment: Moment) -> None:
        self._tables.write(state, moment)

    def on_events(self, state: State, batch: EventBatch) -> None:
        for notice in batch.notices:
            if self._should_write(notice):
                self._write_event(state, notice.text, when=batch.when)

    def on_result(self, state: State, action: Action, result: Result | ExpectationError) -> None:
        by_round = self.options.tables == "rounds"
        has_settled = isinstance(result, Run) and state.is_idle and not state.is_async
        if by_round and self.options.vector_tables and has_settled and not self.is_at_whole_step:
            self._tables.write_last_vectors(state)
        unseen = self._protocol_notice_count - _MAX_PROTOCOL_NOTICES
        if unseen > 0:
            self._write_event(state, f"{plural(unseen, 'more protocol event')}, which --log would list")
        if isinstance(action, actions.Back):
            self._write_event(state, f"back to {describe_time(state.now, state.is_async)}")
        elif isinstance(action, actions.Send):
            if state.is_async or not by_round:  # Otherwise the heading of its tables has said it.
                self._write_event(state, f"{action.sender} sent to {action.receiver or 'its neighbours'}")
        elif self.options.blank:
            self._write_question(state, result)
        else:
            self._write_result(state, action, result)

    def flush(self) -> None:
        """Write the rows that are waiting for the next round's."""
        self._tables.flush()

    def finish(self, session: Session) -> None:
        """Write the final tables, and end the page."""
        super().finish(session)
        if self.options.tables == "changes":
            from dvtui.reports.run.changes import write_changes  # It needs NumPy.

            write_changes(self.page, session, self.options, self._on_progress)
        self._tables.flush()
        self.page.end()

    def write_introduction(self, state: State) -> None:
        """Write the title and the settings, and for a reader without the file, the network too."""
        page = self.page
        network = state.network
        page.title(self.scenario.name or "Routing tables")
        if self.scenario.description and not self.options.blank:
            page.paragraph(" ".join(self.scenario.description.split()))
        page.paragraph(f"{describe_size(network)}; {describe_settings(state)}.")
        if (page.is_document or self.options.blank) and 0 < len(network.links) <= _MAX_LINKS_LISTED:
            page.paragraph(describe_links(network))
            for sentence in describe_attachments(network):
                page.paragraph(sentence)
            page.paragraph(SCHEDULE_RULES[state.engine.settings.schedule])

    def _should_write(self, notice: Notice) -> bool:
        if notice.kind == "note":  # An `at` confirms itself so. A `note` is written after its action.
            return isinstance(self.action, actions.At)
        if self.options.blank:
            return notice.kind == "edit"
        if notice.kind != "protocol":
            return notice.kind in ("edit", "counting")
        self._protocol_notice_count += 1
        return self._protocol_notice_count <= _MAX_PROTOCOL_NOTICES

    def _write_result(self, state: State, action: Action, result: Result | ExpectationError) -> None:
        if isinstance(action, actions.Note):
            self._tables.flush()
            self.page.paragraph(action.text)
        elif isinstance(result, Run):
            self._write_event(state, f"{result}; {plural(result.messages, 'message')}")
        elif isinstance(result, Trace):
            heading = f"trace {result.source} to {_target(result)}: {' → '.join(result.path)}"
            self._write_event(state, heading, [*result.steps, result.summary])
        elif isinstance(result, Explanation):
            entry = describe_route(state.engine, result.node, result.destination)
            heading = f"why {result.node} to {result.destination}: {entry}"
            self._write_event(state, heading, [result.equation, *result.reasons, result.judgement])
        elif isinstance(result, ExpectationError):
            self._write_event(state, f"FAILED: {action}", [result.finding])
        elif isinstance(action, actions.Expect) and not self.page.is_document:
            self._write_event(state, f"{action}: holds")

    def _write_question(self, state: State, result: Result | ExpectationError) -> None:
        if isinstance(result, Trace):
            question = f"which way does a packet go from {result.source} to {_target(result)}?"
        elif isinstance(result, Explanation):
            question = f"work out the entry of {result.node} for {result.destination}."
        else:
            return
        self._write_event(state, question, when=state.now + self.idle_rounds)
        if self.options.is_sheet:
            self.page.room_to_answer()

    def _write_event(
        self, state: State, text: str, details: Sequence[str] = (), when: float | None = None
    ) -> None:
        self._tables.flush()
        self.page.event(describe_time(state.now if when is None else when, state.is_async), text, details)


def _target(trace: Trace) -> str:
    """Return what a packet was sent to: an address, and not the prefix that matched it."""
    return trace.address or trace.destination
