"""Look at the pictures before accepting new ones with: pytest --snapshot-update"""

import pytest

from screenshots.scenes import LARGE, SCENES, SMALL, Scene

ALL = {
    **SCENES,
    "start-80x24": Scene("abilene", SMALL, ""),
    "start": Scene("abilene", LARGE, ""),
    "empty": Scene("line", SMALL, "o enter a l"),
    "help": Scene("line", SMALL, "question_mark"),
    "packets": Scene("packets", SMALL, "space space v p"),
    "sweep": Scene("abilene", SMALL, "S l"),
}


@pytest.mark.parametrize("name", ALL)
def test_scene(snap_compare, name):
    scene = ALL[name]
    assert snap_compare(scene.app(), terminal_size=scene.size, run_before=scene.play)


def test_no_colour(snap_compare, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    scene = SCENES["counting"]
    assert snap_compare(scene.app(), terminal_size=scene.size, run_before=scene.play)
