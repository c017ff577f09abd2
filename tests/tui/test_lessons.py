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


@pytest.mark.parametrize(("key", "note"), [("n", "3/6"), ("N", "1/6")])
async def test_a_note_replaces_the_result_of_a_run_that_it_waited_for(key, note, monkeypatch):
    async with running("line") as user:
        await user.press("n n")
        monkeypatch.setattr("dvtui.tui.jobs._SHORT_JOB_SECONDS", 0)
        await user.press(f"c {key}")
        assert user.pane("banner").startswith(note)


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


# For each part of each lesson, what its note speaks of, as the screen shows it.
SHOWN = {
    "first-lesson": [
        "4 nodes | 3 links",
        "Table of B | D ∞ – ?",
        "[D] | =1 | =∞",
        "D ∞ – ?",
        "by C | *3 | C: 2+1",
        "A → B → C → D | ✓ converged",
        "✗C–D | D 3 C",
        "{B} | {C} | loop between B and C",
        "counting to infinity | infinity 16",
        "poison reverse | by B | B: 2+∞",
        "D 4→∞ | ✓ converged",
        "round 5",
    ],
    "abilene": [
        "Table of Seattle | New York ∞→47",
        "loop between Denver and Sunnyvale",
        "Los Angeles → Houston",
        "=∞ | no route",
        "=47 | ✓ converged",
    ],
    "bad-news": [
        "x: 50+0 | y: 1+4) = 5",
        "x: 60+0 | z: 1+5) = 6",
        "=50 | round 48",
        "Poison reverse: z sends ∞",
        "x: 60+0 | z: 1+∞) = 60",
        "=50 | =51",
    ],
    "campus": [
        "link state | Dijkstra",
        "laptop → dorm → core → servers | cost 1.1 | 11.1",
        "dorm → library",
        "✗core✗ | no route",
        "✓ delivered | core",
    ],
    "cures": [
        "=102 | round 94",
        "split horizon | loop between 2, 3 and 4",
        "poison reverse | =101",
        "2 offers 2 → 3 → 4 → 5 | refused",
        "=∞ | round 6",
        "Babel | 2: 4+9 refused",
        "=∞ | round 6",
        "∞, by Dijkstra's algorithm | No chain of advertised links",
    ],
    "diffusing": [
        "N 3 D",
        "feasible distance, 3 | feasible successors: B",
        "Why D to N | Active",
        "3 via B | Passive",
        "4 via C | feasible distance, 4",
    ],
    "five-nodes": [
        "5 12 | round 3",
        "{3} | {4}",
        "=102",
        "split horizon | 3: 1+∞",
        "loop between 2, 3 and 4",
    ],
    "given-vectors": ["X ∞", "B: 5+1", "A: 2+3 | C: 1+4", "8 via A | A: 2+6 | B: 5+9"],
    "in-turn": ["C 6→3 | D ∞→", "E ∞→13", "round 2 ✓ converged"],
    "line": [
        "Table of E | A ∞→4",
        "C: 1+2",
        "loop between B and C",
        "A 15→∞ | infinity 16",
        "C withholds its route",
        "=∞ | no route",
    ],
    "packets": ["0.056 s", "0–1 20 | 10000.", "0–1 1 | 20000."],
    "path-vector": [
        "A → C → D | refused",
        "no route | already contains C",
        "loop between A and B",
        "contains A",
    ],
    "rfc2453": ["C → B → D → T", "=∞ | T 3 B", "=11 | T 10→11", "T 11 A→D"],
    "seven-nodes": [
        "D 2 C | G 2 F",
        "F → A → C → D → G",
        "sequential",
        "A has no entry for G",
        "G ∞→4 A",
        "=3 | =2 | =∞",
        "=4 | =5 | counting to infinity",
    ],
    "silent-rip": [
        "RIP",
        "✗B | dead link",
        "2 via B | D: ",
        "no route | 180.",
        "4 via D",
        "A to C: no route",
        "A → D → C",
    ],
    "starvation": ["S 1 S | (3)", "no route | B: 1+2 refused", "sequence number", "3 via B"],
    "subnets": [
        "10.1.0.0/16 0 connected",
        "10.3.0.0/16 ∞→1",
        "10.4.0.7 matches 10.4.0.0/16",
        "10.4.9.1 matches 10.4.9.0/24",
        "=∞ | no route",
    ],
}


@pytest.mark.parametrize("name", bundled())
async def test_the_screen_shows_what_each_note_speaks_of(name):
    async with running(name, size=(80, 24)) as user:
        missing = []
        for part, shown in enumerate(SHOWN[name], 1):
            await user.press("n")
            assert user.pane("banner").startswith(f"{part}/{len(SHOWN[name])} ")
            visible = [pane.id for pane in user.app.main_screen.panes.panes if pane.display]
            screen = " ".join(map(user.pane, ["status", *visible]))
            missing += [(part, text) for text in shown.split(" | ") if text not in screen]
        assert missing == []
