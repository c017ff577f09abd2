"""The files of --log and --save. A script has nobody to ask, so a file that is replaced is backed up."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from dvtui.cli.streams import print_note
from dvtui.engine.interface import ProgressCallback
from dvtui.formats.files import expanded, fingerprint
from dvtui.formats.saving import holds_something, keep_old_file, save_scenario
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario, file_origin
from dvtui.reports.log import LogFile, is_log


class OutputFiles:
    """The files of --log and --save. What goes wrong in writing them is collected in `errors`.

    `inputs` are the files that the run reads, where `-` is standard input. Raises if a flag names no file,
    or if the log would replace another file of the run.
    """

    def __init__(self, log: str | None, save_to: str | None, inputs: Sequence[str]) -> None:
        for flag, path in (("--log", log), ("--save", save_to)):
            if path in ("-", ""):
                raise DvtuiError(f"{flag} needs the name of a file", "Standard output is for the results.")
        if log:
            _check_log_path(log, [*inputs, save_to] if save_to else inputs)
        self.errors: list[DvtuiError] = []
        self._log = log
        self._save_to = save_to
        self._fingerprint_before = fingerprint(save_to) if save_to else None

    @contextmanager
    def open_log(self, on_progress: ProgressCallback) -> Iterator[list[LogFile]]:
        """Give a list of the one observer that writes the log, or an empty list if there is to be none."""
        if not self._log or not self._back_up_unless_log(self._log):
            yield []
            return
        with LogFile(self._log, on_progress) as log:
            yield [log]
        if log.failure:
            self.errors.append(log.failure)

    def save(self, scenario: Scenario) -> None:
        """Write the scenario to the file of --save, if there is one."""
        if not self._save_to:
            return
        try:
            notices = save_scenario(
                scenario,
                self._save_to,
                keep_script=True,
                opened_as=self._fingerprint_before,
                keep_other_network=not _is_same_file(self._save_to, file_origin(scenario).file),
            )
        except DvtuiError as error:
            self.errors.append(error)
            return
        for notice in notices:
            print_note(notice)

    def _back_up_unless_log(self, path: str) -> bool:
        """Keep a copy of what the log will replace, unless that is a log. Return False if this fails."""
        target = expanded(path)
        try:
            if holds_something(target) and not is_log(target):
                print_note(keep_old_file(target, "it is not a dvtui log"))
        except OSError as error:
            cause = f"cannot keep a copy of it: {str(error.strerror).lower()}"
            self.errors.append(DvtuiError(cause, "Choose another name.", path))
            return False
        except DvtuiError as error:
            self.errors.append(error)
            return False
        return True


def _check_log_path(log: str, others: Sequence[str]) -> None:
    """Raise if the log is one of the other files, or lies in a folder that the network is read from."""
    folder = str(expanded(log).parent)
    if any(_is_same_file(log, other) or _is_same_file(folder, other) for other in others):
        raise DvtuiError("the log would replace another file of this run", "Choose another name.", log)


def _is_same_file(path: str, other: str | None) -> bool:
    """Return whether two paths lead to one file. `-` is the file that the shell put on standard input."""
    if other is None:
        return False
    with suppress(OSError, ValueError, AttributeError):
        status = os.fstat(sys.stdin.fileno()) if other == "-" else expanded(other).stat()
        return os.path.samestat(expanded(path).stat(), status)
    return os.path.realpath(expanded(path)) == os.path.realpath(expanded(other))
