"""Keys that are pressed while a long job has the session."""

from contextlib import asynccontextmanager
from threading import Event

from dvtui import Link, Network, Scenario, Settings, load
from dvtui.tui import workspace as source
from tests.tui.driving import running

ENDLESS = Scenario(Network([Link("A", "B"), Link("B", "C")]), Settings(infinity=10**9))


@asynccontextmanager
async def counting_for_ever():
    async with running(ENDLESS) as user:
        await user.do("converge", "fail A B")
        await user.press(": c o n v e r g e space 9 9 9 9 9 9 9 9 enter", wait=False)
        await user.wait_until(lambda: "Press esc to stop." in user.pane("banner"))
        yield user


async def test_a_long_run_shows_progress_takes_keys_and_can_be_cancelled():
    async with counting_for_ever() as user:
        assert "converging" in user.pane("status") and "esc Cancel" in user.pane("footer")
        await user.press("down d", wait=False)
        await user.wait_until(lambda: "Your last keys wait" in user.pane("banner"))
        await user.press("escape")
        assert "Cancelled" in user.pane("banner") and "Table of B" in user.pane("table")
        assert "B" in user.network.nodes
        clock = user.app.workspace.session.engine.clock
        await user.press("space")
        assert user.app.workspace.session.engine.clock == clock + 1


async def test_stopping_a_run_does_not_drop_the_save_that_waits_for_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with counting_for_ever() as user:
        await user.press("w enter", wait=False)
        await user.wait_until(lambda: "Saving comes next" in user.pane("banner"))
        await user.press("escape")
        assert not load("untitled.yaml").network.link("A", "B").up


async def test_keys_pressed_while_a_file_is_read_reach_the_new_network(monkeypatch):
    typed = Event()
    async with running("line") as user:
        monkeypatch.setattr(source, "load", lambda path, **_: typed.wait(10) and load(path))
        await user.press(": o space s e v e n - n o d e s enter : a d d space Z enter", wait=False)
        typed.set()
        await user.settle()
        assert list(user.network.nodes) == list("ABCDEFGZ")


async def test_practice_that_is_left_before_its_turn_runs_no_round():
    turn = Event()
    async with running("line") as user:
        await user.app.main_screen.jobs.run("working", lambda: turn.wait(10))
        await user.press("P escape", wait=False)
        turn.set()
        await user.settle()
        assert "round 0" in user.pane("status")
