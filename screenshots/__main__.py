"""Retake every screenshot from the real app: python -m screenshots"""

import asyncio
import os
import tempfile
from pathlib import Path

for variable in ("NO_COLOR", "TEXTUAL_THEME"):  # Textual reads them when it is imported.
    os.environ.pop(variable, None)

from screenshots.scenes import SCENES  # noqa: E402


async def take_all() -> None:
    for name, scene in SCENES.items():
        async with scene.app().run_test(size=scene.size) as pilot:
            await scene.play(pilot)
            picture = pilot.app.export_screenshot(simplify=True)
        Path(__file__).with_name(f"{name}.svg").write_text(picture, encoding="utf-8")


with tempfile.TemporaryDirectory() as os.environ["XDG_STATE_HOME"]:  # So that no recovery is offered.
    asyncio.run(take_all())
