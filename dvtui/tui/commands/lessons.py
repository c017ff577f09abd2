"""Playing a file's script as a guided tour, a note at a time."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from dvtui.diagnosis.explain import Explanation
from dvtui.diagnosis.trace import Trace
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError
from dvtui.simulation.results import ExpectationError
from dvtui.simulation.session import Result
from dvtui.simulation.timeline import Done, Record
from dvtui.tui.commands.running import follow_counting, pause, show_answer
from dvtui.tui.desk import Desk

if TYPE_CHECKING:
    from dvtui.tui.app import Dvtui

_Played = list[tuple[Action, Result | ExpectationError]]


async def next_part(app: Dvtui) -> None:
    """The panes turn to the last entry that the part names in an expect, a trace or a why."""

    def shown(played: _Played) -> None:
        desk = app.desk
        if not played:
            lacking = "The lesson is over" if desk.session.scenario.script else "This network has no lesson"
            app.say(f"{lacking}. Press o for a list of lessons.")
            return
        follow_counting(desk)
        for action, result in played:
            with suppress(DvtuiError):  # The part may have gone on to rename or remove the node.
                if isinstance(result, Trace | Explanation):
                    show_answer(app, result)
                elif isinstance(action, actions.Expect):
                    desk.select_entry(*desk.session.entry_named(action.node, action.destination))
            if isinstance(result, ExpectationError):
                cause = " Your edits have changed the lesson; o opens it afresh." * desk.edited
                app.say(f"{desk.note} ✗ {result}.{cause}", "warn")

    pause(app)
    await app.jobs.run("playing the lesson", lambda: _play_part(app.desk), shown)


def _play_part(desk: Desk) -> _Played:
    session, script = desk.session, desk.session.scenario.script
    if not desk.lesson_goes_on:
        return []
    _return_to_lesson(desk)
    notes = [action.text for action in script[: desk.script_done + 1] if isinstance(action, actions.Note)]
    desk.note = notes[-1] if notes else "The script has run up to its first note, or its end."
    desk.note_start = session.timeline.position
    played: _Played = []
    while desk.lesson_goes_on:
        if isinstance(action := script[desk.script_done], actions.Note) and played:
            break
        try:
            played.append((action, session.do_scripted(desk.script_done)))
        except ExpectationError as error:
            played.append((action, error))
        except DvtuiError:
            desk.script_done += 1
            raise
        desk.script_done += 1
        desk.lesson_journal = session.timeline.journal[: session.timeline.position]
    return played


def _return_to_lesson(desk: Desk) -> None:
    """Go to where the last part ended, whatever steps, rewinds, resets and undos came since.

    An edit of the user's own is kept, and the lesson goes on from there.
    """
    timeline = desk.session.timeline
    edits = _edits(timeline.journal[: timeline.position])
    if edits == _edits(desk.lesson_journal)[: len(edits)]:
        timeline.return_to(desk.lesson_journal, desk.session.listener.pulse)


def _edits(records: list[Record]) -> list[Action]:
    done = (record.action for record in records if isinstance(record, Done))
    return [action for action in done if not isinstance(action, actions.Reset)]
