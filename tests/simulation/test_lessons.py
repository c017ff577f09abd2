"""Each bundled lesson does what its notes say, and can be played a part at a time."""

import pytest

import dvtui
from dvtui import DvtuiError, Run, Trace
from dvtui.formats.bundled import bundled
from dvtui.simulation.player import Lesson
from dvtui.simulation.session import Session
from tests.simulation.support import do, snapshot

# A lesson's `expect` lines hold its entries. These are its other claims: words of a note, and what the part
# with that note must come to. Rounds are counted from the last edit.
CLAIMS = {
    "abilene": {
        "so they loop": {"trace": "loop"},
        "Traffic goes south": {"through": ["Los Angeles", "Houston"]},
        "takes 30 rounds to count to infinity": {"rounds": 30, "counted": True},
    },
    "bad-news": {"47 in all": {"rounds": 47}, "has taken 3 rounds": {"rounds": 3, "settled": True}},
    "campus": {
        "take the gigabit links": {"through": ["dorm", "core", "servers"]},
        "Nothing counts to infinity": {"trace": "no-route", "counted": False},
    },
    "cures": {
        "91 rounds after the failure": {"rounds": 91, "stopped": "alarm"},
        "rings after 37 rounds": {"rounds": 37, "stopped": "alarm"},
        "The tables are the same": {"rounds": 37, "stopped": "alarm"},
        "In 3 rounds the last route": {"counted": False},
    },
    "five-nodes": {
        "a third moves a tied next hop": {"rounds": 3},
        "91 rounds after the failure": {"rounds": 91, "stopped": "alarm"},
        "rings the alarm after 37 rounds": {"rounds": 37, "stopped": "alarm", "counted": True},
    },
    "given-vectors": {"R moves to A": {"rounds": 1}},
    "in-turn": {"Two rounds are enough": {"rounds": 2}},
    "first-lesson": {"over in 3 rounds": {"rounds": 3, "counted": False}},
    "line": {
        "9 more rounds, 15 in all": {"rounds": 15, "counted": True},
        "in 4 rounds every route": {"rounds": 4, "settled": True},
    },
    "packets": {"the first tables return": {"stopped": "converged"}},
    "path-vector": {
        "for one round they form a loop": {"trace": "loop"},
        "gone in 3 rounds, with no count": {"rounds": 3, "counted": False},
    },
    "rfc2453": {"the counting ends on a real route": {"rounds": 9}},
    "seven-nodes": {"the start of a count to infinity": {"counted": True}},
    "silent-rip": {"still go to B, and are lost": {"trace": "link-down"}},
    "starvation": {"A may take it at any cost": {"stopped": "converged"}},
    "subnets": {
        "follows the prefix that matches it": {"through": ["R1", "R2", "R3"]},
        "the longer one wins": {"ends at": "R2"},
        "gone in 3 rounds": {"rounds": 3, "counted": False},
    },
}


class Observed:
    """What a lesson has come to since its last edit."""

    def __init__(self):
        self.rounds = 0
        self.run = None
        self.trace = None

    def add(self, action, result):
        if action.kind in ("edit", "reset"):
            self.rounds = 0
        elif isinstance(result, Run):
            self.rounds += result.rounds or 0
            self.run = result
        elif isinstance(result, Trace):
            self.trace = result


def has_counted(session):
    """Return whether a count to infinity has been logged since the last edit."""
    kinds = [notice.kind for batch in session.state.log.batches for notice in batch.notices]
    last_edit = max(index for index, kind in enumerate(kinds) if kind == "edit")
    return "counting" in kinds[last_edit:]


def holds(key, value, observed, session):
    match key:
        case "rounds":
            return observed.rounds == value
        case "stopped":
            return observed.run.stopped == value
        case "trace":
            return observed.trace.outcome == value
        case "through":
            return observed.trace.outcome == "delivered" and set(value) <= set(observed.trace.path)
        case "ends at":
            return observed.trace.path[-1] == value
        case "counted":
            return has_counted(session) == value
        case "settled":
            return session.state.next_round_is_empty(lambda: None) == value


@pytest.mark.parametrize("name", bundled())
def test_a_lesson_does_what_it_claims(name):
    session = Session(dvtui.load(name))
    lesson = Lesson(session)
    observed = Observed()
    unchecked = dict(CLAIMS.get(name, {}))
    while played := lesson.play_part():
        for action, result in played:
            assert not isinstance(result, dvtui.ExpectationError)
            observed.add(action, result)
        for words in [words for words in unchecked if words in lesson.note]:
            for key, value in unchecked.pop(words).items():
                assert holds(key, value, observed, session), (words, key, observed.rounds)
    assert not unchecked
    assert any(isinstance(action, dvtui.actions.Expect) for action in session.scenario.script)
    assert not session.state.warnings


def played_lesson(parts):
    session = Session(dvtui.load("line"))
    lesson = Lesson(session)
    for _ in range(parts):
        lesson.play_part()
    return session, lesson


@pytest.mark.parametrize("wandering", [["step 3"], ["back 2"], ["reset", "step"]])
def test_a_lesson_goes_on_from_where_it_was_left(wandering):
    session, lesson = played_lesson(2)
    do(session, *wandering)
    lesson.play_part()
    assert snapshot(session) == snapshot(played_lesson(3)[0])


def test_the_note_is_current_only_within_its_part():
    session, lesson = played_lesson(2)
    assert lesson.current_note.startswith("Now link A–B fails")
    do(session, "step")
    assert lesson.current_note == ""


def test_the_previous_part_is_played_again():
    session, lesson = played_lesson(3)
    lesson.replay_previous_part()
    assert lesson.progress == (2, 6)
    assert snapshot(session) == snapshot(played_lesson(2)[0])


def test_going_back_never_discards_the_users_edit():
    session, lesson = played_lesson(3)
    do(session, "link A E")
    with pytest.raises(DvtuiError, match="your own edits"):
        lesson.replay_previous_part()
    assert session.state.network.link("A", "E")
