"""The signs that tables put beside an entry: what has just happened to it, and whether it is right."""

from typing import NamedTuple

from dvtui.diagnosis.verdicts import Verdict
from dvtui.engine.events import Route
from dvtui.model.numbers import format_number
from dvtui.tui.lines import Role, Run


class VerdictMark(NamedTuple):
    """A verdict as a word, and as one sign for a narrow pane."""

    word: str
    sign: str
    role: Role


VERDICT_MARKS: dict[Verdict, VerdictMark] = {
    "right": VerdictMark("✓", "✓", "good"),
    "not-learned": VerdictMark("not yet", "?", "muted"),
    "too-high": VerdictMark("high", "!", "warn"),
    "too-low": VerdictMark("stale", "!", "bad"),
    "looping": VerdictMark("loop", "!", "bad"),
    "hidden": VerdictMark("hidden", "!", "warn"),
}

NO_CHANGE: Run = (" ", "")


def change_mark(old: Route | None, new: Route | None) -> Run:
    """Return the sign for what happened to a route: added, lost, cost up or down, or a new next hop."""
    if new is None:
        return "✗", "bad"
    if old is None:
        return "+", "good"
    if old.cost == new.cost:
        return "~", "accent"
    return ("▲", "warn") if new.cost > old.cost else ("▼", "good")


def cost_text(route: Route | None) -> str:
    """Return the route's cost, or ∞ if there is no route."""
    return format_number(route.cost if route else None)
