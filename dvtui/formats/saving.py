"""Saves a scenario without losing what the file held before."""

import os
import shutil
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from dvtui.formats.exports import EXPORTS, export_notices
from dvtui.formats.files import (
    copy_permissions,
    decode,
    expanded,
    fingerprint,
    is_stream,
    path_text,
    replacing,
)
from dvtui.formats.loading import parse
from dvtui.formats.native.writer import to_yaml
from dvtui.formats.readers.detect import structured_format
from dvtui.formats.text.trees import has_comments
from dvtui.model.destinations import destination_names, without_missing_destinations
from dvtui.model.errors import DvtuiError, check_type
from dvtui.model.limits import MAX_FILE_BYTES
from dvtui.model.names import caseless
from dvtui.model.network import Network, all_names
from dvtui.model.scenario import Scenario
from dvtui.model.settings import resolve_settings
from dvtui.model.words import excerpt, join_words, suggest
from dvtui.protocols import traits_of
from dvtui.simulation.player import first_failed_expectation, refusal_of

OUTPUT_FORMATS = ("yaml", *EXPORTS)

_FORMAT_BY_SUFFIX = {suffix: name for name, export in EXPORTS.items() for suffix in export.suffixes}
_YAML_SUFFIXES = (".yaml", ".yml")
# YAML under one of these names would mislead whoever opens it next.
_REFUSED_SUFFIXES = (
    *(".clab.yml", ".clab.yaml", ".gns3", ".conf", ".cfg", ".ini", ".event", ".ned"),  # Labs and simulators.
    *(".gml", ".xml", ".gexf", ".gxl", ".drawio", ".brite", ".mtx", ".tsv", ".xls", ".xlsx", ".ods"),
    *(".md", ".html", ".tex", ".docx", ".toml", ".py"),
    *(".svg", ".png", ".pdf", ".jpg", ".jpeg", ".eps", ".gz", ".zip"),
)


@dataclass(frozen=True)
class _OldFile:
    """The file that a save replaces. `scenario` is None if it cannot be read."""

    content: bytes
    text: str
    is_yaml: bool
    scenario: Scenario | None


def save(
    scenario: Scenario | Network, path: str | os.PathLike[str], *, format: str | None = None
) -> tuple[str, ...]:
    """Write a scenario or a network to a file, whole or not at all.

    The format is that of the path's suffix, or else YAML, unless `format` names one. Returns notices for the
    user: what the format cannot hold, and where the old file was kept.

    Saving over an earlier version of the network in YAML changes only what changed. The file keeps its
    comments, and its script and its exercise if the scenario has none. For a bare network it keeps its name
    and settings too.
    """
    if not isinstance(scenario, Scenario | Network):
        raise DvtuiError(
            f"cannot save a value of type {type(scenario).__name__}",
            "Pass a Scenario or a Network first, such as a simulation's .network, and then the path.",
        )
    if format is not None:
        check_type(format, str, "the format")
    target = path_text(path, "the file to save")
    notices = save_scenario(scenario, target, format=format, keep_script=True)
    if isinstance(scenario, Network) or output_format(target, format) != "yaml":
        return notices
    if scenario.script and (refusal := refusal_of(scenario)):
        notices += (f"The script will stop {refusal}.",)
    return notices


def save_scenario(
    scenario: Scenario | Network,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    keep_script: bool = False,
    opened_as: str | None = None,
    keep_other_network: bool = False,
) -> tuple[str, ...]:
    """Write the scenario, keep a backup of the old file if anything in it would be lost, and return notices.

    Args:
        keep_script: If the scenario has no script, let the file keep its own, if that still applies.
            The same goes for an exercise.
        opened_as: The file's `fingerprint` when the user last saw it. If it differs now, keep a backup.
        keep_other_network: Keep a backup of a different network too, because nobody agreed to replace it.
    """
    target = expanded(path)
    format = output_format(target, format)
    old = _read_old_file(target)
    if old and format == "yaml":
        _refuse_other_format(target, old)
    earlier = old.scenario if old and format == "yaml" and _is_earlier_version(old, scenario) else None
    notices: tuple[str, ...] = ()
    if isinstance(scenario, Network):
        settings = without_missing_destinations((earlier or Scenario()).settings, scenario)
        scenario = replace(earlier or Scenario(), network=scenario, settings=settings, script=())
        notices += _settings_notices(scenario)
    if earlier and keep_script and not scenario.script and not _names_what_is_gone(earlier, scenario.network):
        scenario, left_out = without_refused_script(replace(scenario, script=earlier.script))
        notices += left_out
    if earlier and keep_script and not scenario.exercise:
        scenario = replace(scenario, exercise=earlier.exercise)
    if earlier:
        notices += _stale_script_notices(earlier, scenario)

    content = _updated_content(old.content, earlier, scenario) if old and earlier else None
    is_update = content is not None
    if content is None:
        text, left_out = render(scenario, format)
        notices += left_out
        content = text.encode(errors="backslashreplace")
    if format == "yaml" and (gone := _missing_from_exercise(scenario)):
        notices += (f"The exercise names {join_words(gone)}, which the tables lack. Change it in the file.",)
    if len(content) > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES >> 20} MB"
        notices += (f"The file is past the limit of {limit}, so dvtui cannot open it again.",)

    backup_reason = ""
    if old and old.content != content:
        keeps_comments = is_update and content.count(b"#") >= old.content.count(b"#")
        backup_reason = _what_would_be_lost(old, scenario, format, keeps_comments)
        if keep_other_network and old.scenario and old.scenario.network != scenario.network:
            backup_reason = "it holds a different network"
    with replacing(path) as file:
        file.buffer.write(content)
        file.flush()  # A full disk should show before a backup is made.
        if opened_as and fingerprint(target) not in (opened_as, None):
            backup_reason = "it has changed on disk since it was opened"
        if backup_reason:
            notices += (keep_old_file(target, backup_reason),)
    return notices


def without_refused_script(scenario: Scenario) -> tuple[Scenario, tuple[str, ...]]:
    """Return the scenario without its script if that would not play to its end, and a notice of why."""
    if scenario.script and (refusal := refusal_of(scenario)):
        return replace(scenario, script=()), (f"Left out the script, which would stop {refusal}.",)
    return scenario, ()


def render(scenario: Scenario, format: str) -> tuple[str, tuple[str, ...]]:
    """Return the text of a new file in this format, and notices of what it leaves out."""
    if format not in OUTPUT_FORMATS:
        raise DvtuiError(f"there is no output format {excerpt(format)}", suggest(format, OUTPUT_FORMATS))
    if format == "yaml":
        return to_yaml(scenario), ()
    export = EXPORTS[format]
    return "".join(f"{line}\n" for line in export.lines(scenario)), export_notices(scenario, export)


def holds_something(path: Path) -> bool:
    """Return whether the path is a regular file that is not empty."""
    try:
        return path.is_file() and not is_stream(path) and path.stat().st_size > 0
    except (OSError, ValueError):
        return False  # Writing will name the cause.


def keep_old_file(path: Path, reason: str) -> str:
    """Copy the file to NAME.bak or, if that holds something else, NAME.2.bak and so on. Return a notice."""
    for number in count(1):
        backup = path.with_name(f"{path.name}.bak" if number == 1 else f"{path.name}.{number}.bak")
        if not os.path.lexists(backup) or fingerprint(backup) == fingerprint(path):
            break
    if not backup.exists():
        with path.open("rb") as old, replacing(backup) as file:
            copy_permissions(path.stat(), Path(file.name))
            shutil.copyfileobj(old, file.buffer)
    return f"Kept the old file as {backup.name}, because {reason}."


def output_format(path: str | os.PathLike[str], format: str | None = None) -> str:
    """Return the format that is named, or else the one that the file's name stands for."""
    if format:
        return format
    target = expanded(path)
    name = target.name.casefold()
    suffix = next((suffix for suffix in _REFUSED_SUFFIXES if name.endswith(suffix)), None)
    if suffix is None:
        return _FORMAT_BY_SUFFIX.get(target.suffix.casefold(), "yaml")
    if (old := _read_old_file(target)) and old.is_yaml:  # Whatever its name, it is one of ours.
        return "yaml"
    choices = join_words([".yaml", *(export.suffixes[0] for export in EXPORTS.values())], last="or")
    hint = f"End the name in {choices}."
    if suffix in (".svg", ".tex"):
        raise DvtuiError(
            "a figure is not a saved network", f"{hint} Or use dvtui draw, or :export.", str(target)
        )
    raise DvtuiError(f"dvtui does not write {suffix} files", hint, str(target))


def _read_old_file(path: Path) -> _OldFile | None:
    """Return what is at the path, or None if there is nothing to lose."""
    if not holds_something(path):
        return None
    content = b""
    text = ""
    is_yaml = False
    scenario = None
    with suppress(DvtuiError, OSError):
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
        text = decode(content).text
        if not text.strip():
            return None
        is_yaml = structured_format(text) == "yaml"
        scenario = parse(text)
    return _OldFile(content, text, is_yaml, scenario)


def _refuse_other_format(path: Path, old: _OldFile) -> None:
    """Refuse to write YAML over another program's file."""
    has_yaml_suffix = path.suffix.casefold() in _YAML_SUFFIXES
    # A file of only comments, or YAML with a mistake in it, is not another program's file.
    if old.is_yaml or (has_yaml_suffix and old.scenario is None):
        return
    other_name = f"{path.stem}-dvtui.yaml" if has_yaml_suffix else f"{path.stem}.yaml"
    raise DvtuiError(
        "this file is not in dvtui's own format, and YAML will not be written over it",
        f"Save under another name, such as {other_name}.",
        str(path),
    )


def _is_earlier_version(old: _OldFile, new: Scenario | Network) -> bool:
    """Return whether at least half of the old nodes remain, so that the comments are about this network."""
    if old.scenario is None:
        return False
    old_nodes = old.scenario.network.nodes
    new_nodes = new.nodes if isinstance(new, Network) else new.network.nodes
    return 2 * len(old_nodes.keys() & new_nodes.keys()) >= len(old_nodes)


def _names_what_is_gone(earlier: Scenario, network: Network) -> bool:
    """Return whether the earlier script names something that has gone, which a `link` would bring back."""
    gone = {caseless(name) for name in all_names(earlier.network) - all_names(network)}
    return any(caseless(name) in gone for action in earlier.script for name in action.names)


def _stale_script_notices(earlier: Scenario, scenario: Scenario) -> tuple[str, ...]:
    """Return a notice if the file keeps a script that expects the tables of its earlier network."""
    is_unchanged = (scenario.network, scenario.settings) == (earlier.network, earlier.settings)
    if is_unchanged or scenario.script != earlier.script:
        return ()
    failed = first_failed_expectation(scenario)
    return (f"The script's '{failed}' no longer holds. Change it in the file.",) if failed else ()


def _settings_notices(scenario: Scenario) -> tuple[str, ...]:
    """Return a notice if the settings that a file keeps cannot run its new network."""
    try:
        resolve_settings(scenario.settings, traits_of(scenario.settings.protocol), scenario.network)
    except DvtuiError as error:
        return (f"The file's settings cannot run this network: {error}",)
    return ()


def _missing_from_exercise(scenario: Scenario) -> list[str]:
    """Return the names in the exercise that are gone, or that subnets have put out of the tables."""
    if (exercise := scenario.exercise) is None:
        return []
    effects = [action.effect for action in (*(scenario.script if exercise.script else ()), *exercise.do)]
    created = [name for effect in effects for name in effect.new_names]
    known = {caseless(name) for name in (*all_names(scenario.network), *created)}
    edited = [name for effect in effects if effect.kind == "edit" for name in effect.names]
    missing = [name for name in (*exercise.node, *exercise.to, *edited) if caseless(name) not in known]
    if scenario.settings.destinations == "auto" and scenario.network.subnet_names:
        unlisted = scenario.network.nodes.keys() - destination_names(scenario.network, scenario.settings)
        missing += [name for name in exercise.to if name in unlisted]
    return list(dict.fromkeys(missing))


def _updated_content(content: bytes, earlier: Scenario, scenario: Scenario) -> bytes | None:
    """Return the old content with only the changes made, or None if the file is to be written anew."""
    if content == to_yaml(earlier).encode():  # dvtui wrote it, so it stays in dvtui's order.
        return None
    from dvtui.formats.native.update.sections import update_file  # Not needed to start the program.

    return update_file(content, earlier, scenario)


def _what_would_be_lost(old: _OldFile, scenario: Scenario, format: str, keeps_comments: bool) -> str:
    """Return why the old file must be kept, or nothing if the new one supersedes it."""
    if format != "yaml":
        is_our_export = old.scenario is not None and render(old.scenario, format)[0] == old.text
        return "" if is_our_export else "it may hold more than the new one"
    if old.scenario is None:
        return "it could not be read"
    lost = []
    if not keeps_comments and has_comments(old.text):
        lost.append("comments")
    if scenario.script[: len(old.scenario.script)] != old.scenario.script:
        lost.append("script")
    if old.scenario.exercise and not scenario.exercise:
        lost.append("exercise")
    return f"the new one lacks its {join_words(lost)}" if lost else ""
