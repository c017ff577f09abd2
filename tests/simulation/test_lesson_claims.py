"""What the notes of the bundled lessons say is true."""

import re

import pytest

import dvtui
from dvtui.formats.bundled import bundled
from dvtui.model.errors import ExpectationError
from dvtui.simulation.player import Lesson
from dvtui.simulation.session import Session

# As in "takes 9 more rounds, 15 in all".
ROUNDS_CLAIMED = re.compile(r"(\d+) (?:more rounds|rounds|in all)")


def rounds_since_last_edit(state):
    """Return how many rounds after the last edit a table last changed."""
    batches = list(state.log.batches)
    edits = [batch.when for batch in batches if any(notice.kind == "edit" for notice in batch.notices)]
    changes = [batch.when for batch in batches if batch.changes]
    return max(changes, default=0) - max(edits, default=0)


@pytest.mark.parametrize("name", bundled())
def test_every_bundled_lesson_plays(name):
    """Its `expect` lines hold, and so do its notes' counts of rounds, alarms and loops."""
    session = Session(dvtui.load(name))
    lesson = Lesson(session)
    expectations = 0
    while played := lesson.play_part():
        results = [result for _, result in played]
        runs = [result for result in results if isinstance(result, dvtui.Run)]
        traces = [result for result in results if isinstance(result, dvtui.Trace)]
        expectations += len([action for action, _ in played if isinstance(action, dvtui.actions.Expect)])

        assert [result for result in results if isinstance(result, ExpectationError)] == []
        assert all(run.stopped != "limit" for run in runs)
        measured = {rounds_since_last_edit(session.state), *(run.rounds for run in runs[-1:])}
        assert set(map(int, ROUNDS_CLAIMED.findall(lesson.note))) <= measured, lesson.note
        if "alarm" in lesson.note:
            assert runs[-1].stopped == "alarm"
        if "they loop" in lesson.note:
            assert traces[-1].outcome == "loop"
    assert expectations >= 2
