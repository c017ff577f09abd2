"""An exercise in the app, and figures from it. The costs are those of the line A–B–C, worked by hand."""

from pathlib import Path

import pytest

from tests.tui.driving import running

EXERCISE = "links: [[A, B], [B, C]]  # mine\nexercise: {to: [A], do: [fail A B], rounds: 1}\n"


@pytest.fixture(autouse=True)
def exercise(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("exercise.yaml").write_text(EXERCISE)


async def test_opening_an_exercise_asks_what_its_sheet_asks():
    async with running("exercise.yaml", size=(80, 24)) as user:
        await user.settle()
        assert "routes to A at round 0" in user.screen
        assert "table 1 of 3" in user.screen
        await user.type("1")
        assert "asks for the next hop too" in user.screen
        for answer in (" A", "inf", "", "1/a", "2 A", ""):
            await user.type(answer)
        assert "Link A–B failed. Predict the routes to A at round 2" in user.screen
        await user.type("3 C")
        await user.type("2 via B")
        assert "score 5 of 6" in user.screen
        assert "That was the last table" in user.screen
        await user.press("escape")
        assert not user.app.workspace.unsaved
        await user.do("link B C 4")
        await user.press("ctrl+s")
    assert Path("exercise.yaml").read_text() == EXERCISE.replace("[B, C]", "[B, C, 4]")


@pytest.mark.parametrize(
    ("text", "needed"),
    [
        ("links: [[A, B]]\nsubnets: {lan: B}\nexercise: {node: A}\n", "Subnets: lan on B."),
        ("links: [[Indianapolis, B], [B, C], [C, D, 7]]\nexercise: {node: B, tables: final}\n", "C–D (7)"),
    ],
)
async def test_a_task_shows_what_it_takes_to_answer(text, needed):
    Path("exercise.yaml").write_text(text)
    async with running("exercise.yaml", size=(80, 24)) as user:
        await user.settle()
        assert needed in user.screen


async def test_an_exercise_that_cannot_be_played_says_why():
    Path("exercise.yaml").write_text(EXERCISE.replace("fail A B", "fail A Z"))
    async with running("line") as user:
        await user.do("open exercise.yaml")
        assert "exercise.yaml, line 2: there is no node named 'Z'" in user.screen


async def test_export_writes_a_figure_of_the_moment():
    async with running("line") as user:
        await user.do("converge", "fail D E", "step", "export figure.svg", "export figure.png")
        assert "End the name in .svg or .tex" in user.screen
    assert "Routes to E at round 4. Loop: C → D → C. Down: D–E." in Path("figure.svg").read_text("utf-8")
