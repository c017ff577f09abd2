"""The status line: what is open and its main settings on the left, and the state of the run on the right."""

from collections.abc import Iterator
from typing import NamedTuple

from dvtui.engine.interface import Engine
from dvtui.model.numbers import describe_time, format_number
from dvtui.model.width import truncate, truncate_middle, width_of
from dvtui.model.words import join_words, plural
from dvtui.tui.lines import Line, Role, line_width, spelled
from dvtui.tui.workspace import Workspace

_HORIZONS = {"none": "no horizon", "split": "split horizon", "poison": "poison reverse"}
_SCHEDULES = {"sync": "", "sequential": "sequential", "async": "asynchronous"}
_MAX_TITLE_WIDTH = 24
_MIN_TITLE_WIDTH = 8


class _Headline(NamedTuple):
    """The state of the run, and more about it for when there is room."""

    text: str
    role: Role
    detail: str = ""


def status_line(workspace: Workspace, activity: str, width: int) -> Line:
    """Return the fullest status line that fits. `activity` is the work in progress, if there is any."""
    headline = _Headline(activity, "accent") if activity else _headline(workspace)
    for start, end in _wordings(workspace, headline, width):
        gap = width - line_width(start) - line_width(end)
        if gap >= 2:
            break
    return [*start, (" " * gap, ""), *end]


def _wordings(workspace: Workspace, headline: _Headline, width: int) -> Iterator[tuple[Line, Line]]:
    """Yield the two ends of the line, ever shorter. The horizon stays, and during a count, infinity."""
    state = workspace.session.state
    engine = state.engine
    protocol = engine.traits.title
    schedule = _SCHEDULES[engine.settings.schedule]
    memory = "best routes only" if engine.settings.memory == "best" else ""
    horizon = horizon_words(engine)
    infinity = f"infinity {format_number(engine.settings.infinity)}"
    essential = [horizon or protocol, infinity if state.counting() else ""]

    def start(title_width: int, *terms: str) -> Line:
        title = truncate_middle(workspace.title, title_width) + ("*" if workspace.unsaved else "")
        return [(f" {title}", "strong"), ("  " + ", ".join(filter(None, terms)), "muted")]

    def end(text: str) -> Line:
        time = describe_time(state.now, state.is_async)
        return [(time, "strong"), (f"  {text} " if text else " ", headline.role)]

    whole = start(width, protocol, schedule, memory, horizon, infinity)
    detailed = end(headline.text + headline.detail)
    plain = end(headline.text)
    yield [(" dvtui ", "accent"), *whole], detailed
    yield whole, detailed
    yield start(_MAX_TITLE_WIDTH, protocol, schedule, horizon, infinity), detailed
    name = "" if engine.settings.protocol == "dv" and not engine.traits.is_hosted else protocol
    yield start(_MAX_TITLE_WIDTH, name, schedule, horizon, infinity), detailed
    yield start(_MAX_TITLE_WIDTH, name, horizon, infinity), detailed
    if not state.counting():
        yield start(_MAX_TITLE_WIDTH, name, horizon), detailed
    yield start(_MAX_TITLE_WIDTH, *essential), detailed
    yield start(_MAX_TITLE_WIDTH, *essential), plain
    shortest = start(_MIN_TITLE_WIDTH, *essential)
    room = width - line_width(shortest) - line_width(end("")) - width_of("    ")
    yield shortest, end(truncate(spelled(headline.text), room))


def horizon_words(engine: Engine) -> str:
    """Return the horizon rule in words, or nothing if the protocol has none."""
    return _HORIZONS[engine.settings.horizon] if "horizon" in engine.traits.own_settings else ""


def _headline(workspace: Workspace) -> _Headline:
    session = workspace.session
    state = session.state
    if counts := state.counting():
        names = [count.destination for count in counts]
        noun = ""
        if all(name in state.network.nodes for name in names):
            noun = "node " if len(names) == 1 else "nodes "
        return _Headline(f"▲ {counts[0].headline}", "bad", f" for {noun}{join_words(names, most=3)}")
    if session.timeline.next_record is not None:
        return _Headline("◂ rewound", "warn")
    if state.scheduled_actions:
        return _Headline(f"{plural(len(state.scheduled_actions), 'edit')} scheduled", "muted")
    if not state.is_idle or not state.network.nodes:
        return _Headline("", "")
    return _Headline("✓ converged", "good") if session.converged else _Headline("✗ quiet but wrong", "bad")
