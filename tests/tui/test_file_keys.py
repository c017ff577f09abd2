import os
from pathlib import Path
from threading import Event

import pytest

from dvtui import Scenario, Simulation, load
from dvtui.tui import recovery_file
from tests.tui.driving import running


@pytest.fixture(autouse=True)
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lab.yaml").write_text("links: [[A, B, 1], [B, C, 2]]\n")
    return Path("lab.yaml")


async def test_open_a_lesson_a_file_in_a_folder_and_an_empty_network():
    Path("course").mkdir()
    Path("course/edges.txt").write_text("P Q 4\n")
    async with running("lab.yaml") as user:
        await user.type("oseven")
        assert len(user.network.nodes) == 7
        await user.press("o c o u r s e enter enter")
        assert list(user.network.nodes) == ["P", "Q"]
        assert "edge list" in user.pane("banner")
        await user.press("o enter")
        assert not user.network.nodes


async def test_a_bad_file_is_a_message_and_the_network_stays():
    Path("bad.yaml").write_text("links:\n  - [A, B, -1]\n")
    async with running("lab.yaml") as user:
        await user.press("x")
        await user.type("obad.yaml")
        assert "bad.yaml, line 2" in user.pane("banner")
        assert not user.network.nodes["A"].up


async def test_save_the_network_or_the_session(lab):
    async with running("lab.yaml") as user:
        await user.press("c right x space space w enter")
        assert load(lab).network == user.network
        assert "lab*" not in user.pane("status")
        await user.press("w r u n down right enter")
        replay = Simulation(load("run.yaml"))
        replay.play()
        assert (replay.round, replay.table("C")["A"].cost) == (3, 7)


async def test_it_asks_before_overwriting(lab):
    Path("other.yaml").write_text("nodes: [X]\n")
    async with running("lab.yaml") as user:
        await user.type("wother.yaml")
        assert "other.yaml exists" in user.screen
        await user.press("enter")
        assert Path("other.yaml").read_text() == "nodes: [X]\n"
        lab.write_text("nodes: [Y]\n")
        await user.do("save")
        assert "changed on disk" in user.screen
        await user.press("o")
        assert load(lab).network == user.network


async def test_an_imported_file_is_never_written_over():
    Path("edges.txt").write_text("P Q 4\n")
    async with running("edges.txt") as user:
        await user.press("x")
        await user.type("wedges.txt")
        await user.press("o")
        assert Path("edges.txt").read_text() == "P Q 4\n"
        assert "edges.txt*" in user.pane("status")
        await user.press("w enter")
        assert load("edges.yaml").network == user.network


async def test_unsaved_changes_guard_open_and_quit(lab):
    async with running("lab.yaml") as user:
        await user.press("x")
        await user.do("open line")
        assert "lab has unsaved changes" in user.screen
        await user.press("escape q escape q s")
        await user.type("missing/folder.yaml")
        assert "cannot write" in user.pane("banner")
        assert user.app.return_code is None and not user.network.nodes["A"].up
        await user.press("q s enter", wait=False)
        await user.wait_until(lambda: user.app.return_code == 0)
    assert not load(lab).network.nodes["A"].up


async def test_export_the_log():
    async with running("lab.yaml") as user:
        await user.press("c E enter")
        assert "A: route to C added at 3, via B" in Path("lab.log").read_text()


async def test_rescued_work_is_offered_until_it_is_restored():
    async with running("lab.yaml") as user:
        await user.press("c right x space")
        user.app.rescue()
    async with running("line") as user:
        assert "unsaved changes to lab" in user.screen
        await user.press("escape")
    async with running("line") as user:
        await user.press("enter")
        assert "lab*" in user.pane("status") and "round 2" in user.pane("status")
        assert not user.network.link("A", "B").up
    async with running("line") as user:
        assert "unsaved" not in user.screen


async def test_edits_that_a_rewind_has_left_ahead_are_still_unsaved():
    async with running("lab.yaml") as user:
        await user.press("space right x b q")
        assert user.network.link("A", "B").up
        assert "lab has unsaved changes" in user.screen
        user.app.rescue()
    async with running("line") as user:
        await user.press("enter")
        assert not user.network.link("A", "B").up


async def test_a_scheduled_edit_is_unsaved_work_and_is_saved(lab):
    async with running("lab.yaml") as user:
        await user.do("at 9 fail A B")
        assert "lab*" in user.pane("status")
        await user.press("w enter")
        assert list(map(str, load(lab).script)) == ["at 9 fail A B"]


async def test_an_export_does_not_let_quit_go_on_and_says_why():
    async with running("lab.yaml") as user:
        await user.press("x q s")
        await user.type("lab.csv")
        assert "only an export" in user.pane("banner") and user.app.return_code is None


async def test_quit_asks_once_however_often_it_is_pressed():
    async with running("lab.yaml") as user:
        await user.press("x ctrl+q ctrl+q ctrl+q escape")
        assert user.app.screen is user.app.main_screen


async def test_a_saved_session_opens_where_it_left_off_and_can_be_rewound_and_continued():
    async with running(Scenario()) as user:
        await user.do("A B 1", "B C 1", "converge", "fail B C", "step 2")
        await user.press("w down right enter")
    assert list(map(str, load("untitled.yaml").script)) == ["converge", "fail B C", "step 2"]
    async with running("untitled.yaml") as user:
        assert "round 3" in user.pane("status") and "*" not in user.pane("status")
        await user.press("b b b")
        assert user.network.link("B", "C").up and "*" not in user.pane("status")
        await user.do("step 4", "save")
    assert list(map(str, load("untitled.yaml").script)) == ["converge", "fail B C", "step 2", "step"]


@pytest.mark.parametrize("note", ["", "  - note Watch C.\n"])
async def test_changing_one_cost_changes_only_that_value(lab, note):
    text = (
        "# My lab\nlinks:\n  - [A, B, 1]  # fibre\n  - [B, C, 2]\nscript:\n"
        + note
        + "  - converge\n  - fail A B\n"
    )
    lab.write_text(text)
    async with running("lab.yaml") as user:
        await user.press("n end e 7 enter ctrl+s")
        assert "*" not in user.pane("status")
    assert lab.read_text() == text.replace("C, 2", "C, 7")
    assert not list(Path().glob("*.bak"))


@pytest.mark.parametrize("lines", [["at 5 fail A B"], ["step", "fail A B", "back"]])
async def test_edits_that_lie_ahead_are_saved_or_else_stay_unsaved(lab, lines):
    async with running("lab.yaml") as user:
        await user.do(*lines)
        await user.press("w down right enter")
        assert "lab*" in user.pane("status") and "without the edits" in user.pane("banner")
        await user.do("save")
        assert "*" not in user.pane("status")
    assert str(load(lab).script[-1]).endswith("fail A B")


async def test_a_queued_save_looks_at_the_disk_when_its_turn_comes(lab):
    turn = Event()
    async with running("lab.yaml") as user:
        await user.press("x")
        await user.app.main_screen.jobs.run("working", lambda: turn.wait(10))
        await user.press("ctrl+s", wait=False)
        lab.write_text("nodes: [Y]\n")
        turn.set()
        await user.settle()
        assert "changed on disk" in user.screen and lab.read_text() == "nodes: [Y]\n"
        await user.press("o")
    assert Path("lab.yaml.bak").read_text() == "nodes: [Y]\n"
    assert not load(lab).network.nodes["A"].up


async def test_the_recovery_file_follows_the_edits_and_is_not_offered_while_its_app_runs():
    folder = Path(os.environ["XDG_STATE_HOME"], "dvtui", "unsaved")
    async with running("lab.yaml") as user:
        await user.press("x")
        user.app.main_screen.recovery_file.flush()
        (kept,) = folder.glob("*.yaml")
        assert str(load(kept).script[0]) == "fail A"
        assert recovery_file.newest_abandoned() is None
        await user.press("ctrl+s")
        user.app.main_screen.recovery_file.flush()
        assert not list(folder.iterdir())


async def test_tab_completes_a_path_and_a_new_name_starts_a_file():
    Path("course work").mkdir()
    async with running("lab.yaml") as user:
        await user.press("o c o u tab")
        await user.type("new.yaml")
        await user.do("A B 2")
        await user.press("ctrl+s w c o u tab c o p y enter")
    assert load("course work/new.yaml").network == load("course work/copy.yaml").network == user.network


async def test_opening_resets_the_view_and_says_that_a_network_is_disconnected():
    Path("two.yaml").write_text("links: [[A, B], [C, D]]\n")
    async with running("lab.yaml") as user:
        await user.press("y z")
        await user.do("open two.yaml")
        assert "2 Map" in user.screen and "1 Topology" in user.screen
        assert "not connected" in user.pane("banner")


async def test_the_costs_of_an_imported_file_are_chosen_in_the_app():
    Path("wan.gml").write_text(
        'graph [ node [ id 0 label "P" ] node [ id 1 label "Q" ] edge [ source 0 target 1 bandwidth 100 ] ]'
    )
    async with running("wan.gml") as user:
        assert "Press $" in user.pane("banner")
        await user.press("$")
        await user.click("1000 / bandwidth")
        assert user.network.link("P", "Q").cost_from("P") == 10


LESSON = """# Lab 3
links:
  - [A, B, 7]   # slow
  - [B, C, 1]
script:
  - note one
  - converge
  - expect A C 8
  - note two
  - fail B C
  - converge
  - note three
  - restore B C
"""


async def cut_off(keys, *actions):
    async with running("lab.yaml") as user:
        await user.press(keys)
        await user.do(*actions)
        user.app.rescue()


async def test_a_recovered_lesson_goes_on_and_saves_to_its_file(lab):
    lab.write_text(LESSON)
    await cut_off("n n", "link A B 2")
    async with running("line") as user:
        await user.press("enter")
        await user.wait_until(lambda: "Your work is back" in user.pane("banner"))
        await user.press("n")
        assert "3/3 three" in user.pane("banner")
        await user.press("ctrl+s")
    assert lab.read_text() == LESSON.replace("7]", "2]")


async def test_a_recovered_session_keeps_its_checks_and_notices_a_changed_file(lab):
    lab.write_text("links: [[A, B, 7], [B, C, 1]]\nscript: [converge, expect A C 8, fail B C]\n")
    await cut_off("space", "link A B 2")
    lab.write_text(lab.read_text() + "# Meanwhile\n")
    async with running("line") as user:
        await user.press("enter")
        await user.wait_until(lambda: "Your work is back" in user.pane("banner"))
        await user.press("ctrl+s")
        assert "changed on disk" in user.screen
        await user.press("o")
    script = ["converge", "expect A C 8", "fail B C", "step", "link A B 2"]
    assert list(map(str, load(lab).script)) == script


async def test_a_recovery_file_of_an_earlier_release_is_restored():
    folder = Path(os.environ["XDG_STATE_HOME"], "dvtui", "unsaved")
    folder.mkdir(parents=True)
    (folder / "20260101T000000+00+old.yaml").write_text("version: 1\nlinks: [[P, Q]]\nscript: [link Q R]\n")
    async with running("line") as user:
        await user.press("enter")
        await user.wait_until(lambda: list(user.network.nodes) == ["P", "Q", "R"])


async def test_a_state_folder_that_cannot_be_written_is_said_once(monkeypatch, lab):
    monkeypatch.setenv("XDG_STATE_HOME", str(lab.absolute()))  # Even root cannot make a folder in a file.
    async with running("lab.yaml") as user:
        await user.press("x")
        await user.wait_until(lambda: "no recovery copy" in user.pane("banner"))
        await user.do("link A C 4")
        user.app.main_screen.recovery_file.flush()
        await user.settle()
        assert "recovery" not in user.pane("banner")


async def test_an_edit_that_breaks_the_script_is_saved_in_a_file_that_plays(lab):
    lab.write_text("links: [[A, B, 7], [B, C, 1]]\nscript: [converge, trace A C]\n")
    async with running("lab.yaml") as user:
        await user.do("subnet lan C", "save")
    reopened = Simulation(load(lab))
    reopened.play()
    assert "lan" in reopened.network.subnets
