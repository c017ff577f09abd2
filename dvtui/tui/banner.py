"""What the banner says: the result of a command, or else what to do next."""

from collections.abc import Sequence
from textwrap import shorten
from typing import NamedTuple

from dvtui.engine.events import EventBatch
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import describe_link
from dvtui.model.words import capitalised, sentences
from dvtui.simulation.log import Summary
from dvtui.simulation.runner import Run
from dvtui.simulation.state import State
from dvtui.tui.lines import Role
from dvtui.tui.workspace import Workspace


class BannerText(NamedTuple):
    """Text for the banner, and the role that styles it."""

    text: str
    role: Role = ""


def describe_run(state: State, run: Run) -> BannerText:
    """Return how a run ended, with its warnings."""
    last_notices = state.log.batches[-1].notices if state.log.batches else ()
    warnings = [capitalised(notice.text) for notice in last_notices if notice.kind == "warning"]
    role: Role = "good" if run.converged and not warnings else "warn"
    hint = ""
    if not state.engine.traits.is_users_own and _has_counted_since_last_edit(state):
        hint = "Routers raised each other's costs: press F to replay it with a fix"
    return BannerText(sentences(capitalised(run.summary), hint, *warnings), role)


def _has_counted_since_last_edit(state: State) -> bool:
    history: list[Summary | EventBatch] = [*state.log.summaries, *state.log.batches]
    notices = (notice for batch in reversed(history) for notice in batch.notices)
    last = next((notice for notice in notices if notice.kind in ("edit", "counting")), None)
    return last is not None and last.kind == "counting"


def describe_edits(state: State, edits: Sequence[Action]) -> str:
    """Return what the user's edits have just done, and the keys that are likely to be next."""
    batches = state.latest_batches or state.log.batches  # After a restart, the log holds little else.
    notices = [notice for batch in batches for notice in batch.notices if notice.kind in ("edit", "warning")]
    texts = [notice.text for notice in notices if notice.brief != ""] or [str(edit) for edit in edits]
    if not isinstance(edits[0], actions.Rename | actions.Set | actions.Given):  # Those begin with a name.
        texts = list(map(capitalised, texts))
    keys = []
    if edits[-1].kind == "edit" and state.now and not (state.is_async or state.is_idle):
        keys.append("space for the next round")
    if isinstance(edits[-1], actions.Remove | actions.Unlink):
        keys.append("u to undo it")
    return sentences(*texts, f"Press {', or '.join(keys)}" if keys else "")


def guidance(workspace: Workspace, width: int, busy_hint: str) -> BannerText:
    """Return what to say, in about two lines, when no command has anything to say."""
    state = workspace.session.state
    timeline = workspace.session.timeline
    counts = state.counting()
    counting = capitalised(str(counts[0])) if counts else ""
    item = workspace.item
    link = state.network.link(*item.names) if item and item.kind == "link" else None
    if busy_hint:
        return BannerText(sentences(counting, busy_hint), "warn")
    if workspace.session.router and not workspace.router:
        return BannerText("Your router is not running. Fix its file, and press R to load it again.", "warn")
    if note := workspace.present_note:
        played, parts = workspace.lesson.progress
        return BannerText(f"{played}/{parts}  {note}", "accent")
    if not state.network.nodes:
        return BannerText(
            "An empty network. Press a and enter to add links, or paste a list of them. o opens a file."
        )
    if timeline.end == 0 and not link:
        return BannerText(_introduction(workspace, width))
    if counting:
        fix = "R to reload your router" if workspace.session.router else "F to replay it with a fix"
        return BannerText(sentences(counting, f"Press y for why, or {fix}"), "warn")
    if timeline.next_record is not None:
        return BannerText("Rewound. Space replays what came next; an edit discards the later steps.", "muted")
    if item and link and (state.is_idle or not timeline.can_step_back):
        name = "–".join(item.names) if link.cost_from(link.a) == link.cost_from(link.b) else link
        return BannerText(f"Link {name}: {describe_link(link)}. Press x, e or d to change it.", "muted")
    if state.is_idle:
        text = "In pane 1, → jumps to the links; x fails or restores one, and e edits it."
        return BannerText(text, "muted")
    return BannerText("Press space for a step, c to converge, or b to go back.", "muted")


def _introduction(workspace: Workspace, width: int) -> str:
    """Return the first sentence of the file's description, and the keys to start with."""
    if workspace.has_lesson:
        keys = "Press n for the lesson, or space for a step."
    else:
        keys = "Press space for a step, or c to converge."
    description = " ".join(workspace.session.scenario.description.split()).split(". ")[0]
    room = 2 * width - len(keys) - 16
    return f"{shorten(sentences(description), max(room, 1), placeholder='…')} {keys}".strip()
