from dataclasses import replace

import pytest

from dvtui import load
from dvtui.formats.bundled import bundled
from dvtui.model import actions
from dvtui.model.language import parse_action
from tests.tui.driving import running


def line_with(*script):
    return replace(load("line"), script=tuple(map(parse_action, script)))


@pytest.mark.parametrize("name", bundled())
def test_a_bundled_lesson_begins_with_a_note_and_none_is_too_long_for_two_rows(name):
    script = load(name).script
    assert isinstance(script[0], actions.Note)
    assert all(len(action.text) < 140 for action in script if isinstance(action, actions.Note))


async def test_the_panes_turn_to_the_entry_that_a_note_is_about():
    async with running("bad-news", size=(80, 24)) as user:
        await user.press("n")
        assert "z's own link to x costs 50" in user.pane("banner")
        assert "D(z,x) = min(x: 50+0, y: 1+4) = 5" in user.pane("table")
        assert "own link" not in user.pane("events") and "for 5." not in user.pane("events")
        await user.press("n")
        assert "D(y,x) = min(x: 60+0, z: 1+5) = 6" in user.pane("table")


async def test_a_note_shows_only_within_its_part():
    async with running("line") as user:
        await user.press("n n n b")
        assert user.pane("banner").startswith("3/6 B now points at C")
        await user.press("space space")
        assert user.pane("banner").startswith("Counting to infinity")
        await user.press("b")
        assert user.pane("banner").startswith("3/6")
        await user.press("r down")
        assert "3/6" not in user.pane("banner")


@pytest.mark.parametrize("detour", ["b b space space space", "c", "r space", "u space", "x u", "u U"])
async def test_a_lesson_goes_on_from_where_it_was_left(detour):
    async with running("line") as user:
        await user.press(f"n n {detour} n")
        assert user.pane("banner").startswith("3/6 B now points at C")
        assert "✗" not in user.pane("banner")
        assert "round 9" in user.pane("status")


async def test_a_lesson_goes_on_after_a_rewind_into_idle_rounds():
    lesson = line_with("note One", "at 20 fail A B", "step 20", "note Two", "step", "expect C A 4")
    async with running(lesson) as user:
        await user.press("n b b b b n")
        assert user.pane("banner") == "2/2 Two"
        assert "round 21" in user.pane("status")


async def test_the_end_of_a_lesson_leaves_nothing_unsaved():
    async with running(line_with("note One", "fail A B")) as user:
        await user.press("n n")
        assert "The lesson is over" in user.pane("banner")
        assert "*" not in user.pane("status")


async def test_a_lesson_says_when_the_users_edit_has_spoiled_it():
    async with running("line") as user:
        await user.do("link A B 2")
        await user.press("n")
        assert "'expect E A 4 via D' failed" in user.pane("banner")
        assert "Your edits have changed the lesson" in user.pane("banner")


async def test_the_previous_part_is_shown_as_it_was():
    async with running("line") as user:
        await user.press("n n")
        second = user.pane("banner"), user.pane("table"), user.pane("status")
        await user.press("n n N N")
        assert (user.pane("banner"), user.pane("table"), user.pane("status")) == second
        await user.do("link D E 2")
        await user.press("N")
        assert user.network.link("D", "E").cost == 2
