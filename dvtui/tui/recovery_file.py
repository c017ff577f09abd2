"""Keeps unsaved work in the user's state folder, so that it outlives a crash, a kill or a power cut.

Each running app has one recovery file: a plain scenario whose script is the session, below a comment that
says what the work began from. The app also holds a lock, which the system drops however the app ends.
A recovery file whose lock is free has been abandoned.
"""

import json
import os
import re
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

from platformdirs import user_state_path

from dvtui.formats.files import replacing
from dvtui.formats.loading import load
from dvtui.model.errors import DvtuiError
from dvtui.model.language import parse_action
from dvtui.model.scenario import Scenario
from dvtui.simulation.journal import Journal
from dvtui.tui.workspace import Source, Workspace

_MAX_TITLE_LENGTH = 40


_COMMENT_START = "# Recovery: "


class _Background(NamedTuple):
    """What a session's script does not tell of the work."""

    script: Sequence[str] = ()
    """That of the file that was opened, such as a lesson."""
    parts_played: int = 0
    scripted: Sequence[int] = ()
    """The indexes of the session's actions that were not the user's."""
    file: str | None = None
    fingerprint: str | None = None


class RecoveryFile:
    """This app's recovery file. A thread writes it, and the first time that fails, calls `warn` with why."""

    def __init__(self, warn: Callable[[str], object]) -> None:
        self._warn = warn
        self._has_warned = False
        self._path: Path | None = None
        self._lock_file: BinaryIO | None = None
        self._writer = ThreadPoolExecutor(max_workers=1)
        self._last_write: Future[None] | None = None
        self._written_state: object = None
        self._is_closed = False

    def follow(self, workspace: Workspace) -> None:
        """Start a write if the unsaved edits have changed. No job may be changing the session."""
        state = (workspace.document.edited_state(), workspace.lesson.progress) if workspace.unsaved else None
        if state != self._written_state:
            self._written_state = state
            self._start_write(workspace)

    def flush(self) -> None:
        """Wait until the file is up to date."""
        if self._last_write:
            self._last_write.result()

    def close(self, workspace: Workspace | None = None) -> None:
        """Leave the workspace's unsaved work for the next start to offer. With none, remove the file."""
        if self._path or self._last_write or workspace:
            self._start_write(workspace)
        self._is_closed = True
        self._writer.shutdown()
        self._unlock()

    def _start_write(self, workspace: Workspace | None) -> None:
        if self._is_closed:
            return
        if self._last_write:
            self._last_write.cancel()  # If it has not begun, the new one replaces it.
        if workspace and workspace.unsaved:
            work = (workspace.document.replay(), _background_of(workspace), workspace.title)
            self._last_write = self._writer.submit(self._write, *work)
        else:
            self._last_write = self._writer.submit(self._remove)

    def _write(self, scenario: Scenario, background: _Background, title: str) -> None:
        from dvtui.formats.native.writer import to_yaml

        try:
            self._path = self._path or self._create(title)
            with replacing(self._path) as file:
                file.write(f"{_COMMENT_START}{json.dumps(background._asdict())}\n{to_yaml(scenario)}")
        except (OSError, DvtuiError):
            if not self._has_warned:
                self._has_warned = True
                self._warn(
                    f"Unsaved edits have no recovery copy: cannot write to {_folder()}. Press w to save"
                )

    def _create(self, title: str) -> Path:
        _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        stem = re.sub(r"[^\w.-]", "_", title)[:_MAX_TITLE_LENGTH]
        path = _folder() / f"{time.strftime('%Y%m%dT%H%M%S')}+{os.urandom(4).hex()}+{stem}.yaml"
        self._lock_file = _lock_path(path).open("wb")
        _try_to_lock(self._lock_file)
        return path

    def _remove(self) -> None:
        self._unlock()
        if self._path:
            discard(self._path)
            self._path = None

    def _unlock(self) -> None:
        if self._lock_file:
            self._lock_file.close()
            self._lock_file = None


def _background_of(workspace: Workspace) -> _Background:
    document = workspace.document
    return _Background(
        script=[str(action) for action in workspace.session.scenario.script],
        parts_played=workspace.lesson.progress[0],
        scripted=[index for index, (_, by_user) in enumerate(document.script()) if not by_user],
        file=str(document.file.absolute()) if document.file else None,
        fingerprint=document.fingerprint,
    )


def restore(path: Path, new_workspace: Callable[[Scenario, Source], Workspace]) -> Workspace:
    """Return a workspace with the work in a recovery file, as unsaved."""
    kept = load(path)
    background = _read_background(path)
    script = tuple(map(parse_action, background.script))
    start = Scenario(kept.network, kept.settings, script=script, exercise=kept.exercise)
    start = replace(start, name=kept.name, description=kept.description)
    workspace = new_workspace(start, Source(title_of(path)))
    document = workspace.document
    session = workspace.session

    # The lesson must know how far it has come. The session then takes the place of what it played.
    for _ in range(background.parts_played):
        with suppress(DvtuiError):
            workspace.lesson.play_part()
    if document.is_saved_session:
        document.mark_resumed()
    session.timeline.return_to(Journal(), session.listener.on_progress)
    scripted = set(background.scripted)
    for index, action in enumerate(kept.script):
        if action.kind != "question":
            session.do(action, by_user=index not in scripted)

    workspace.hide_note()
    document.file = Path(background.file) if background.file else None
    document.fingerprint = background.fingerprint
    document.mark_unsaved()
    return workspace


def _read_background(path: Path) -> _Background:
    """Return what the file's first line says. That of an earlier release says nothing."""
    try:
        with path.open(encoding="utf-8") as file:
            return _Background(**json.loads(file.readline().removeprefix(_COMMENT_START)))
    except (OSError, ValueError, TypeError):
        return _Background()


def newest_abandoned() -> Path | None:
    """Return the newest recovery file that no running app is keeping."""
    with suppress(OSError):
        for path in sorted(_folder().glob("*+*+*.yaml"), reverse=True):
            with _lock_path(path).open("ab") as lock_file:
                if _try_to_lock(lock_file):
                    return path
    return None


def title_of(path: Path) -> str:
    """Return the title of the work in a recovery file."""
    return path.stem.split("+", 2)[2]


def discard(path: Path) -> None:
    """Delete a recovery file."""
    for each in (path, _lock_path(path)):
        with suppress(OSError):
            each.unlink()


def _folder() -> Path:
    return user_state_path("dvtui") / "unsaved"


def _lock_path(path: Path) -> Path:
    return path.with_suffix(".lock")


def _try_to_lock(file: BinaryIO) -> bool:
    """Lock an open file until it is closed, and return False if another app holds the lock."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error comes from a file system without locks, where the work must still be offered.
        return not isinstance(error, BlockingIOError | PermissionError)
    return True
