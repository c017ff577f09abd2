"""Guards the files that `run` writes. Scripts have nobody to ask, so what was there is kept."""

import os
import sys
from contextlib import suppress

import click

from dvtui.cli.streams import complain
from dvtui.formats.reports.log import is_log
from dvtui.formats.saving import holds_something, keep_old_file, save, save_unasked
from dvtui.formats.writing import expanded
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario, origin_of


def check_outputs(scenario: Scenario, log: str | None, save_to: str | None) -> None:
    for flag, path in (("--log", log), ("--save", save_to)):
        if path in ("-", ""):
            raise DvtuiError(f"{flag} needs the name of a file", "Standard output is for the results.")
    given, source = click.get_current_context().params, origin_of(scenario).file
    others = ("-" if given["network"] == "-" else source, given["changes"], save_to)
    if log and (any(_is_same(log, other) for other in others) or _is_same(str(expanded(log).parent), source)):
        raise DvtuiError("the log would replace another file of this run", "Choose another name.", log)


def make_room_for_log(path: str) -> None:
    try:
        if holds_something(target := expanded(path)) and not is_log(target):
            complain(keep_old_file(target, "it is not a dvtui log"), "Note")
    except OSError as error:
        raise DvtuiError(
            f"cannot keep a copy of it: {str(error.strerror).lower()}", "Choose another name.", path
        ) from None


def save_network(scenario: Scenario, path: str, source: str | None) -> None:
    for notice in (save if _is_same(path, source) else save_unasked)(scenario, path):
        complain(notice, "Note")


def _is_same(path: str, other: str | None) -> bool:
    """`-` is the file that the shell put on standard input."""
    if other is None:
        return False
    with suppress(OSError, ValueError, AttributeError):
        status = os.fstat(sys.stdin.fileno()) if other == "-" else expanded(other).stat()
        return os.path.samestat(expanded(path).stat(), status)
    return os.path.realpath(expanded(path)) == os.path.realpath(expanded(other))
