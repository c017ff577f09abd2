"""The lines above and below the panes: status, banner and footer."""

from collections.abc import Sequence

from rich.cells import cell_len

from dvtui.model.edits import describe_link
from dvtui.model.errors import capitalised, listing
from dvtui.model.numbers import show_number
from dvtui.simulation.narration import name_when
from dvtui.tui.desk import Desk
from dvtui.tui.drawing.lines import Line, plain, shorten
from dvtui.tui.views.text import clip, sentence, spelled


def status_line(desk: Desk, activity: str, width: int) -> Line:
    """What is open on the left, and how the run stands on the right. The least needed gives way first."""
    state, rules = desk.session.state, desk.session.engine.rules
    headline, role = (activity, "accent") if activity else _standing(desk)
    headline = spelled(headline)
    ending: Line = [(name_when(state.now, state.timed), "strong")]
    ending += [("  ", ""), (shorten(headline, width // 2 - 8), role)] * bool(headline) + [(" ", "")]
    room = width - cell_len(plain(ending)) - 2
    title = clip(desk.title, max(10, room - 30)) + "*" * desk.unsaved
    model, infinity = [rules.protocol, rules.schedule], spelled(f"∞ {show_number(rules.infinity)}")
    horizon = [rules.horizon] if rules.protocol in ("dv", "rip") else []
    brief = [word for word in horizon if word != "none"]
    for brand, terms in (
        ("dvtui  ", [*model, *(f"horizon {word}" for word in horizon), infinity]),
        ("", [*model, *(f"horizon {word}" for word in horizon), infinity]),
        ("", [*model, *brief, infinity]),
        ("", [rules.protocol, *brief, infinity]),
        ("", [rules.protocol, *brief]),
        ("", []),
    ):
        start: Line = [(f" {brand}", "accent"), (title, "strong"), ("  " + " · ".join(terms), "muted")]
        if cell_len(plain(start)) <= room:
            break
    return [*start, (" " * (room + 2 - cell_len(plain(start))), ""), *ending]


def _standing(desk: Desk) -> tuple[str, str]:
    state = desk.session.state
    if counting := state.counting():
        names = listing([found.destination for found in counting], most=3)
        return f"▲ {counting[0].headline}: {names}", "bad"
    if desk.session.timeline.future is not None:
        return "◂ rewound", "warn"
    if not state.at_rest or not state.network.nodes:
        return f"{len(state.agenda)} scheduled" if state.agenda else "", "muted"
    return ("✓ converged", "good") if desk.session.converged else ("✗ quiet but wrong", "bad")


def guidance(desk: Desk, width: int, advice: str) -> tuple[str, str]:
    """What the banner says, in about two lines, when no command has anything to say."""
    scenario, state = desk.session.scenario, desk.session.state
    played, parts = desk.lesson_progress()
    if advice:
        return "".join(f"{capitalised(str(found))}. " for found in state.counting()[:1]) + advice, "warn"
    if desk.present_note:
        return f"{played}/{parts}  {desk.note}", "accent"
    if not state.network.nodes:
        return "An empty network. Press a to add a link, or o to open a file or a lesson.", ""
    if not desk.session.timeline.journal and desk.item and desk.item.kind != "link":
        keys = "Press space for a step, or c to converge."
        keys = "Press n for the guided tour, or space for a step." if parts else keys
        sentences = " ".join(scenario.description.split()).split(". ")
        about = shorten(sentence(sentences[0]), 2 * width - len(keys) - 16) if sentences[0] else ""
        return f"{about} {keys}".strip(), ""
    if counting := state.counting():
        cure = "h to try split horizon" if state.engine.rules.horizon == "none" else "C to compare cures"
        return f"{capitalised(str(counting[0]))}. Press y for why, or {cure}.", "warn"
    if desk.session.timeline.future is not None:
        return "Rewound. Space replays what came next, and an edit starts a new future.", "muted"
    if desk.item and desk.item.kind == "link" and (link := state.network.link(*desk.item.names)):
        return f"Link {link}: {describe_link(link)}. Press x, e or d to change it.", "muted"
    if state.at_rest:
        return "Break something. In pane 1, → jumps to the links; x fails one, and e edits it.", "muted"
    return "Press space for a step, c to converge, or b to go back.", "muted"


def footer_line(hints: Sequence[tuple[str, str]], always: Sequence[tuple[str, str]], width: int) -> Line:
    """As many (key, label) hints as fit, and then those that always show."""
    room = width - sum(len(key) + len(label) + 3 for key, label in always) + 1
    shown = []
    for key, label in hints:
        if (size := len(key) + len(label) + 3) <= room:
            shown.append((key, label))
            room -= size
    return [run for key, label in [*shown, *always] for run in ((f" {key}", "accent"), (f" {label} ", ""))]
