from pathlib import Path

import pytest

from dvtui import Simulation, load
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
        await user.press("w r u n tab right enter")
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
        assert "Some lie ahead of the rewind" in user.screen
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
        assert user.app.screen is user.app.board
