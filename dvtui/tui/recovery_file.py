"""Keeps unsaved work in the user's state folder, so that it outlives a crash, a kill or a power cut.

Each running app has one recovery file, which is a plain scenario. It also holds a lock, which the system
drops however the app ends. A recovery file whose lock is free has been abandoned.
"""

import os
import re
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from platformdirs import user_state_path

from dvtui.formats.files import replacing
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario
from dvtui.tui.document import Document

_MAX_TITLE_LENGTH = 40


class RecoveryFile:
    """This app's recovery file. A thread writes it, and failures are silent: it is only a safety net."""

    def __init__(self) -> None:
        self._path: Path | None = None
        self._lock_file: BinaryIO | None = None
        self._writer = ThreadPoolExecutor(max_workers=1)
        self._last_write: Future[None] | None = None
        self._written_state: object = None
        self._is_closed = False

    def follow(self, document: Document) -> None:
        """Start a write if the unsaved edits have changed. No job may be changing the session."""
        state = document.edited_state() if document.unsaved else None
        if state != self._written_state:
            self._written_state = state
            self._start_write(document)

    def flush(self) -> None:
        """Wait until the file is up to date."""
        if self._last_write:
            self._last_write.result()

    def close(self, document: Document | None = None) -> None:
        """Leave the document's unsaved work for the next start to offer. With none, remove the file."""
        if self._path or self._last_write or document:
            self._start_write(document)
        self._is_closed = True
        self._writer.shutdown()
        self._unlock()

    def _start_write(self, document: Document | None) -> None:
        if self._is_closed:
            return
        if self._last_write:
            self._last_write.cancel()  # If it has not begun, the new one replaces it.
        if document and document.unsaved:
            self._last_write = self._writer.submit(self._write, document.replay(), document.title)
        else:
            self._last_write = self._writer.submit(self._remove)

    def _write(self, scenario: Scenario, title: str) -> None:
        from dvtui.formats.native.writer import to_yaml

        with suppress(OSError, DvtuiError):
            self._path = self._path or self._create(title)
            with replacing(self._path) as file:
                file.write(to_yaml(scenario))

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
