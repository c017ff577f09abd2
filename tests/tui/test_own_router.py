"""The app with `--router`."""

from pathlib import Path

import pytest

from dvtui import load
from dvtui.engine.routers import errors as watchdog
from tests.analysis.test_grade import BUGS, RIGHT
from tests.cli.running import dvtui
from tests.tui.driving import running

# It learns each destination from the first neighbour that offers it, which is right on a line.
GOSSIP = """
import dvtui

class Gossip(dvtui.Router):
    def on_start(self):
        self.tell(self.name, 0)

    def on_message(self, sender, message):
        destination, cost = message
        if destination not in self.table and sender in self.links:
            cost += self.links[sender]
            self.table[destination] = dvtui.Route(cost, sender)
            self.tell(destination, cost)

    def tell(self, destination, cost):
        for neighbour in self.links:
            self.send(neighbour, (destination, cost))
"""
CRASHES_AT_3 = GOSSIP.replace("cost += self.links[sender]", "cost += self.links[sender] + 0 / (cost - 2)")


@pytest.fixture(autouse=True)
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path("mine.py")


def cost(user, node, destination):
    route = user.app.workspace.session.engine.route(node, destination)
    return route and route.cost


async def test_an_exception_shows_the_users_frames_and_leaves_the_step_before(file):
    file.write_text(CRASHES_AT_3)
    async with running("line", size=(80, 24), router="mine.py") as user:
        await user.press("c space")
        assert "ZeroDivisionError" in user.screen and "in on_message" in user.screen
        assert "hosting.py" not in user.screen
        assert "round 2" in user.pane("status") and cost(user, "A", "C") == 2
        file.write_text(GOSSIP)
        await user.press("R")
        await user.press("c")
        assert cost(user, "A", "E") == 4


async def test_a_reload_that_fails_loses_no_edit_and_a_save_names_no_code(file):
    file.write_text(GOSSIP)
    async with running("line", router="mine.py") as user:
        await user.do("converge", "add Z")
        file.write_text(CRASHES_AT_3)
        await user.press("R")
        await user.press("escape w enter")
        assert "Z" not in user.network.nodes
        assert list(map(str, load("line.yaml").script)) == ["converge", "add Z"]
        assert "mine" not in Path("line.yaml").read_text()
        file.write_text(GOSSIP.replace("+= self", "+= 2 * self"))
        await user.press("R")
        assert "Z" in user.network.nodes and cost(user, "A", "E") == 8


async def test_the_app_starts_despite_a_syntax_error(file):
    file.write_text("import dvtui\nclass Mine(:\n")
    async with running("line", router="mine.py") as user:
        await user.settle()
        assert "mine.py, line 2: SyntaxError" in user.screen
        await user.press("escape v escape")
        assert "Your router is not running" in user.pane("banner")


async def test_an_endless_loop_is_stopped(file, monkeypatch):
    monkeypatch.setattr(watchdog, "MAX_CALL_SECONDS", 0.3)
    file.write_text(GOSSIP.replace("destination, cost = message", "while True: pass"))
    async with running("line", router="mine.py") as user:
        await user.press("space")
        assert "endless loop" in user.screen and "round 0" in user.pane("status")


async def test_a_call_that_blocks_is_explained_and_the_app_goes_on(file, monkeypatch):
    monkeypatch.setattr(watchdog, "MAX_CALL_SECONDS", 0.2)
    file.write_text(GOSSIP.replace("destination, cost = message", "__import__('time').sleep(600)"))
    async with running("line", router="mine.py") as user:
        await user.press("space")
        assert "sleep(600)" in user.screen and "round 0" in user.pane("status")
        file.write_text(GOSSIP)
        await user.press("R c")
        assert cost(user, "A", "E") == 4


async def test_escape_ends_a_call_without_waiting_for_its_limit(file, monkeypatch):
    monkeypatch.setattr(watchdog, "MAX_CALL_SECONDS", 600)
    file.write_text(GOSSIP.replace("destination, cost = message", "__import__('time').sleep(600)"))
    async with running("line", router="mine.py") as user:
        await user.pilot.press("space", "escape")
        await user.settle()
        assert "Cancelled" in user.pane("banner") and "round 0" in user.pane("status")


async def test_a_reload_takes_a_fixed_helper(file):
    file.write_text("import helper" + GOSSIP.replace("+= self", "+= helper.FACTOR * self"))
    Path("helper.py").write_text("FACTOR = 2")
    async with running("line", router="mine.py") as user:
        await user.press("c")
        assert cost(user, "A", "E") == 8
        Path("helper.py").write_text("FACTOR = 1")
        await user.press("R")
        assert cost(user, "A", "E") == 4


@pytest.mark.parametrize(
    ("bug", "words", "entry"),
    [("keeps its old cost", "Too low", ("B", "A")), ("looks up a lost neighbour", "KeyError", None)],
)
async def test_a_saved_case_opens_on_its_failure_and_a_reload_tries_it_again(bug, words, entry, file):
    file.write_text(RIGHT.replace(*BUGS[bug][1:]))
    dvtui("grade", "mine.py", "--save", "case.yaml")
    async with running("case.yaml", size=(80, 24), router="mine.py") as user:
        await user.settle()
        assert words in user.screen
        if entry:
            assert (user.app.workspace.node, user.app.workspace.destination) == entry
            assert "✗" in user.pane("banner")
        file.write_text(RIGHT)
        await user.press("R")
        assert "✓ Every expect holds" in user.pane("banner")
