"""Unsaved work, kept in the user's state folder when the app is killed. Each file is a plain scenario."""

import os
import re
import time
from contextlib import suppress
from pathlib import Path

from platformdirs import user_state_path

from dvtui.formats.saving import save
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario


def _folder() -> Path:
    return user_state_path("dvtui") / "unsaved"


def keep(scenario: Scenario, title: str) -> None:
    stem = re.sub(r"[^\w.-]", "_", title)[:40]
    with suppress(OSError, DvtuiError):  # The terminal has gone, so there is no one to tell.
        _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        save(scenario, _folder() / f"{time.strftime('%Y%m%dT%H%M%S')}+{os.getpid()}+{stem}.yaml")


def newest() -> Path | None:
    try:
        return max(_folder().glob("*+*+*.yaml"), default=None)
    except OSError:
        return None


def title_of(path: Path) -> str:
    return path.stem.split("+", 2)[2]


def discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
