"""States of the app worth a picture. The snapshot tests hold the same ones still."""

from typing import NamedTuple

from textual.pilot import Pilot

from dvtui import load
from dvtui.tui.app import Dvtui

SMALL, LARGE = (80, 24), (120, 36)


class Scene(NamedTuple):
    network: str
    size: tuple[int, int]
    keys: str
    ascii_only: bool = False

    def app(self) -> Dvtui:
        return Dvtui(load(self.network), self.network, ascii_only=self.ascii_only)

    async def play(self, pilot: Pilot[None]) -> None:
        for key in self.keys.split():
            await pilot.press(key)
            await pilot.app.workers.wait_for_complete()
        await pilot.pause()


SCENES = {
    "counting": Scene("five-nodes", LARGE, "n n"),
    "counting-80x24": Scene("five-nodes", SMALL, "n n"),
    "abilene": Scene("abilene", LARGE, "c end up up x c > > > > / s e a t enter"),
    "chart": Scene("line", LARGE, "n n n v c"),
    "why": Scene("bad-news", SMALL, "h h c down < < y"),
    "compare": Scene("five-nodes", LARGE, "c end x C"),
    "link-state": Scene("campus", SMALL, "n v s z"),
    "practice": Scene("in-turn", SMALL, "P 1 enter 4 enter"),
    "light": Scene("seven-nodes", LARGE, "T space v a"),
    "ascii": Scene("five-nodes", SMALL, "n n m", ascii_only=True),
}
