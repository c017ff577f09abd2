"""Tells a run on a page as it goes: notes, edits, results, traces and tables."""

from collections.abc import Sequence

from dvtui.diagnosis.explain import Explanation, show_route
from dvtui.diagnosis.trace import Trace
from dvtui.engine.events import Moment, Notice
from dvtui.engine.interface import Pulse
from dvtui.formats.reports.pages.page import Page
from dvtui.formats.reports.playing import Observer
from dvtui.formats.reports.run.options import Options
from dvtui.formats.reports.run.tabulating import Tabulator
from dvtui.formats.reports.wording import describe_settings, describe_size
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import describe_link
from dvtui.model.errors import capitalised, plural
from dvtui.model.network import ordered_links
from dvtui.model.numbers import show_number
from dvtui.model.scenario import Scenario
from dvtui.simulation.narration import name_when
from dvtui.simulation.results import ExpectationError, Run
from dvtui.simulation.session import Result, Session
from dvtui.simulation.state import State

_MOST_LINKS_LISTED = 100
_MOST_PROTOCOL_NOTICES = 6  # For each action. The log has them all.
_SCHEDULES = {
    "sync": "In each round, all nodes send from their tables of the round before; then all recompute.",
    "sequential": "In each round, the nodes take turns, in order. Each takes its neighbours' news one at a "
    "time, so later nodes see what earlier ones learned.",
    "async": "There are no rounds: messages take time to cross a link.",
}


class Story(Observer):
    def __init__(self, page: Page, scenario: Scenario, options: Options, pulse: Pulse) -> None:
        self._page, self._scenario, self._options = page, scenario, options
        self._tabulator = Tabulator(page, options, pulse)
        self._by_round = options.tables == "rounds"
        self._action: Action | None = None
        self._owes_round_zero = False
        self._clock = 0.0
        self._protocol_notices = 0

    def started(self, state: State) -> None:
        if self._action is None:
            self._introduce(state)
        self._owes_round_zero, self._clock = self._by_round, 0

    def acting(self, state: State, action: Action) -> None:
        self._action, self._protocol_notices = action, 0
        if not isinstance(action, actions.Note):  # An opening note reads best before the first tables.
            self._show_round_zero(state)

    def happened(self, state: State, moment: Moment) -> None:
        for notice in moment.notices:
            if self._is_worth_telling(notice):
                self._event(state, notice.text, when=moment.when)

    def stepped(self, state: State) -> None:
        if not self._by_round:
            return
        first, self._clock = self._clock + 1, state.engine.clock
        if state.timed or self._clock < first or self._is_one_message():
            if self._tabulator.has_news(state):
                self._show(state, state.now, _cause(state.latest))
        elif self._clock > first:
            span = f"{show_number(first)}–{show_number(self._clock)}"
            self._tabulator.show(state, f"Rounds {span}", span)
        else:
            self._show(state, state.now)

    def acted(self, state: State, action: Action, result: Result | ExpectationError) -> None:
        if (unseen := self._protocol_notices - _MOST_PROTOCOL_NOTICES) > 0:
            self._event(state, f"{plural(unseen, 'more protocol event')}, which a log would list")
        if isinstance(action, actions.Back):
            self._event(state, f"back to {name_when(state.now, state.timed)}")
            self._clock = state.engine.clock
            self._tabulator.remember(state if self._by_round else None)
        elif isinstance(action, actions.Send):
            self._event(state, f"{action.sender} sent to {action.receiver or 'its neighbours'}")
        elif self._options.blank:
            self._ask(state, result)
        else:
            self._tell(state, action, result)
        if not isinstance(action, actions.Note):
            self._show_round_zero(state)
        if (
            self._by_round
            and isinstance(action, actions.Edit | actions.At)
            and self._tabulator.has_news(state)
        ):
            self._show(state, state.now, "edit", article="the ")

    def finish(self, session: Session) -> None:
        state = session.state
        self._show_round_zero(state)
        if self._options.tables == "final":
            when = name_when(state.now, state.timed)
            if not session.converged:
                heading = f"Tables at {when}"
            else:  # When it converged is an answer too.
                heading = "Converged tables" if self._options.blank else f"Converged tables, at {when}"
            self._tabulator.show(state, heading)
        self._tabulator.flush()
        self._page.end()

    def _introduce(self, state: State) -> None:
        page, scenario, network = self._page, self._scenario, state.network
        page.title(scenario.name or "Routing tables")
        if scenario.description and not self._options.blank:
            page.paragraph(" ".join(scenario.description.split()))
        page.paragraph(f"{describe_size(network)}; {describe_settings(state)}.")
        if (page.is_handout or self._options.blank) and 0 < len(network.links) <= _MOST_LINKS_LISTED:
            links = (
                f"{link} ({describe_link(link).removeprefix('cost ')})" for link in ordered_links(network)
            )
            page.paragraph(f"Links, with their costs: {', '.join(links)}.")
            if network.hosts:
                page.paragraph(
                    f"Hosts: {', '.join(f'{host} on {node}' for host, node in network.hosts.items())}."
                )
            page.paragraph(_SCHEDULES[state.engine.rules.schedule])

    def _is_worth_telling(self, notice: Notice) -> bool:
        if notice.kind == "note":  # That of an `at`. The reader's notes come with their own action.
            return isinstance(self._action, actions.At)
        if self._options.blank:
            return notice.kind == "edit"
        if notice.kind != "protocol":
            return notice.kind in ("edit", "counting")
        self._protocol_notices += 1
        return self._protocol_notices <= _MOST_PROTOCOL_NOTICES

    def _is_one_message(self) -> bool:
        return isinstance(self._action, actions.Step) and self._action.by_message

    def _tell(self, state: State, action: Action, result: Result | ExpectationError) -> None:
        if isinstance(action, actions.Note):
            self._tabulator.flush()
            self._page.paragraph(action.text)
        elif isinstance(result, Run):
            self._event(state, f"{result}; {plural(result.messages, 'message')}")
        elif isinstance(result, Trace):
            heading = f"trace {result.source} to {result.destination}: {' → '.join(result.path)}"
            self._event(state, heading, [*result.steps, result.summary])
        elif isinstance(result, Explanation):
            heading = f"why {result.node} to {result.destination}: {show_route(result.route)}"
            self._event(state, heading, [result.equation, *result.reasons, result.judgement])
        elif isinstance(result, ExpectationError):
            self._event(state, f"FAILED: {action}", [result.cause.removeprefix(f"'{action}' failed: ")])
        elif isinstance(action, actions.Expect) and not self._page.is_handout:
            self._event(state, f"{action}: holds")

    def _ask(self, state: State, result: Result | ExpectationError) -> None:
        if isinstance(result, Trace):
            self._event(state, f"which way does a packet go from {result.source} to {result.destination}?")
        elif isinstance(result, Explanation):
            self._event(state, f"work out the entry of {result.node} for {result.destination}.")

    def _event(self, state: State, text: str, details: Sequence[str] = (), when: float | None = None) -> None:
        self._tabulator.flush()
        self._page.event(name_when(state.now if when is None else when, state.timed), text, details)

    def _show_round_zero(self, state: State) -> None:
        if self._owes_round_zero:
            self._owes_round_zero = False
            self._tabulator.remember(None)
            self._show(state, 0)

    def _show(self, state: State, when: float, cause: str = "", article: str = "") -> None:
        named = name_when(when, state.timed)
        heading, label = (f"At {named}", named) if state.timed else (capitalised(named), show_number(when))
        if cause:
            heading, label = f"{heading}, after {article}{cause}", f"{label}, {cause}"
        self._tabulator.show(state, heading, label)


def _cause(moments: Sequence[Moment]) -> str:
    """The message that changed a table, if it was just one."""
    arrivals = [packet for moment in moments for fate, packet in moment.traffic if fate == "delivered"]
    senders = {packet.sender for packet in arrivals}
    if len(senders) != 1:
        return ""
    receivers = arrivals[0].receiver if len(arrivals) == 1 else "neighbours"
    return f"{arrivals[0].sender} → {receivers}"
