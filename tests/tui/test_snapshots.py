"""Look at the pictures before accepting new ones with: pytest --snapshot-update"""

from pathlib import Path

import pytest

from dvtui.formats.generating import generate
from screenshots.scenes import LARGE, SCENES, SMALL, Scene

GRID = generate("grid", 144)

LONG_NAMES = "tests/tui/long-names.txt"
ALL = {
    **SCENES,
    "first-screen": Scene("first-lesson", SMALL, ""),
    "long-names-80x24": Scene(
        LONG_NAMES, SMALL, "c down less_than_sign less_than_sign less_than_sign less_than_sign"
    ),
    "long-names-120x36": Scene(LONG_NAMES, LARGE, "c right x space space"),
    "long-names-200x50": Scene(LONG_NAMES, (200, 50), "c"),
    "vector-tables": Scene("bad-news", SMALL, "B enter space"),
    "exam": Scene("seven-nodes", SMALL, "P tab"),
    "save": Scene("line", SMALL, "space w"),
    "counting-80x24": Scene("five-nodes", SMALL, "n n"),
    "start-80x24": Scene("abilene", SMALL, ""),
    "start": Scene("abilene", LARGE, ""),
    "empty": Scene("line", SMALL, "o enter a l"),
    "help": Scene("line", SMALL, "question_mark"),
    "packets": Scene("packets", SMALL, "space space v p"),
    "sweep": Scene("abilene", SMALL, "S l"),
    "fixes": Scene("line", SMALL, "c right x space F"),
    "textbooks": Scene("line", SMALL, "B"),
    "subnets": Scene("subnets", SMALL, "c"),
    "given": Scene("given-vectors", SMALL, "space a g"),
    "dual": Scene("diffusing", SMALL, "n n n"),
    "babel": Scene("starvation", SMALL, "n n"),
    "overview": Scene(GRID, SMALL, "c right x c m"),
    "overview-ascii": Scene(GRID, SMALL, "c right x c m z", ascii_only=True),
    "router-error": Scene("line", SMALL, "space", router="tests/tui/failing_router.py"),
}


@pytest.mark.parametrize("name", ALL)
def test_scene(snap_compare, name, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    scene = ALL[name]
    assert snap_compare(scene.app(), terminal_size=scene.size, run_before=scene.play)


def test_no_colour(snap_compare, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    scene = SCENES["counting"]
    assert snap_compare(scene.app(), terminal_size=scene.size, run_before=scene.play)
