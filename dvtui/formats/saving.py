"""Saves a scenario without losing what the file held before."""

import hashlib
import os
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

from dvtui.formats.exports import EXPORTS, left_out
from dvtui.formats.loading import parse
from dvtui.formats.native.writer import to_yaml
from dvtui.formats.readers.recognising import structured_format
from dvtui.formats.text.decoding import read_text
from dvtui.formats.text.yaml_tree import has_comments
from dvtui.formats.writing import copy_permissions, expanded, is_stream, path_text, replacing
from dvtui.model.errors import DvtuiError, check_type, excerpt, listing, suggest
from dvtui.model.limits import MAX_FILE_BYTES
from dvtui.model.network import Network
from dvtui.model.scenario import Scenario

OUTPUT_FORMATS = ("yaml", *EXPORTS)

_BY_SUFFIX = {suffix: name for name, export in EXPORTS.items() for suffix in export.suffixes}
# YAML under one of these names would fool whoever opens it next.
_NOT_WRITTEN = (".gml", ".xml", ".gexf", ".tsv", ".xlsx", ".md", ".html", ".svg", ".png", ".pdf")


def save(
    scenario: Scenario | Network, path: str | os.PathLike[str], *, format: str | None = None
) -> tuple[str, ...]:
    """Write the file whole or not at all, in the format of its suffix or else YAML.

    Returns notices for the user: what the format cannot hold, and where the old file was kept.
    """
    if not isinstance(scenario, Scenario | Network):
        raise DvtuiError(
            f"cannot save a value of type {type(scenario).__name__}",
            "Pass a Scenario or a Network first, such as a simulation's .network, and then the path.",
        )
    if format is not None:
        check_type(format, str, "the format")
    scenario = Scenario(scenario) if isinstance(scenario, Network) else scenario
    return _save(scenario, path_text(path, "the file to save"), format, keep_others=False)


def save_unasked(scenario: Scenario, path: str) -> tuple[str, ...]:
    """For when nobody agreed to replace the file: a different network that is there is kept too."""
    return _save(scenario, path, None, keep_others=True)


def _save(scenario: Scenario, path: str, format: str | None, *, keep_others: bool) -> tuple[str, ...]:
    target = expanded(path)
    format = format or _format_of(target)
    text, notices = render(scenario, format)
    if len(text.encode()) > MAX_FILE_BYTES:
        notices += (
            f"The file is past the limit of {MAX_FILE_BYTES >> 20} MB, so dvtui cannot open it again.",
        )
    at_stake = _at_stake(target, scenario, format, text, keep_others) if holds_something(target) else ""
    with replacing(path) as file:
        file.write(text)
        file.flush()  # A full disk should show before a copy is made.
        if at_stake:
            notices += (keep_old_file(target, at_stake),)
    return notices


def render(scenario: Scenario, format: str) -> tuple[str, tuple[str, ...]]:
    """The text of a file, and notices of what it leaves out."""
    if format not in OUTPUT_FORMATS:
        raise DvtuiError(f"there is no output format {excerpt(format)}", suggest(format, OUTPUT_FORMATS))
    if format == "yaml":
        return to_yaml(scenario), ()
    export = EXPORTS[format]
    return "".join(f"{line}\n" for line in export.lines(scenario)), left_out(scenario, export)


def fingerprint(path: str | os.PathLike[str]) -> str | None:
    """A value that changes when the file's content does; None if there is no file to read."""
    target = expanded(path)
    with suppress(OSError, ValueError):
        if target.is_file() and not is_stream(target):
            with target.open("rb") as file:
                return hashlib.sha256(file.read(MAX_FILE_BYTES + 1)).hexdigest()
    return None


def _format_of(path: Path) -> str:
    suffix = path.suffix.casefold()
    if suffix in _NOT_WRITTEN:
        choices = listing([".yaml", *(export.suffixes[0] for export in EXPORTS.values())], last="or")
        raise DvtuiError(f"dvtui does not write {suffix} files", f"End the name in {choices}.", str(path))
    return _BY_SUFFIX.get(suffix, "yaml")


def holds_something(path: Path) -> bool:
    try:
        return path.is_file() and not is_stream(path) and path.stat().st_size > 0
    except (OSError, ValueError):
        return False  # Writing will name the cause.


def _at_stake(path: Path, scenario: Scenario, format: str, new_text: str, keep_others: bool) -> str:
    """Why the file that is there must be kept, or nothing if the new one supersedes it."""
    text, old_format, old = "", None, None
    with suppress(DvtuiError):
        text = read_text(path.absolute(), may_be_empty=True).text
        if text == new_text or not text.strip():
            return ""
        old_format = structured_format(text)
        old = parse(text)
    is_other = keep_others and old is not None and old.network != scenario.network
    otherwise = "it holds a different network" if is_other else ""
    if format != "yaml":
        is_ours = old is not None and render(old, format)[0] == text
        return otherwise if is_ours else "it may hold more than the new one"
    # A file of only comments, or YAML with a slip in it, is not another program's file.
    if old_format != "yaml" and (old is not None or path.suffix.casefold() not in (".yaml", ".yml")):
        other = path.with_name(f"{path.stem}{'-dvtui' * (path.suffix in ('.yaml', '.yml'))}.yaml")
        raise DvtuiError(
            "this file is not in dvtui's own format, and YAML will not be written over it",
            f"Save under another name, such as {other.name}.",
            str(path),
        )
    if old is None:
        return "it could not be read"
    dropped = {"comments": has_comments(text), "script": scenario.script[: len(old.script)] != old.script}
    lost = [part for part, is_lost in dropped.items() if is_lost]
    return otherwise or (f"the new one lacks its {listing(lost)}" if lost else "")


def keep_old_file(path: Path, reason: str) -> str:
    """Copy the file to NAME.bak or, if that holds something else, NAME.2.bak and so on, and say so."""
    names = (path.with_name(f"{path.name}{f'.{number}' * (number > 1)}.bak") for number in count(1))
    backup = next(
        name for name in names if not os.path.lexists(name) or fingerprint(name) == fingerprint(path)
    )
    if not backup.exists():
        with path.open("rb") as old, replacing(backup) as file:
            copy_permissions(path.stat(), Path(file.name))
            shutil.copyfileobj(old, file.buffer)
    return f"Kept the old file as {backup.name}, because {reason}."
