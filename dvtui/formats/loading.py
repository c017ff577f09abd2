"""The way in for a network in any format: from a file, a folder, standard input or pasted text."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from dvtui.formats.bundled import bundled
from dvtui.formats.drafts.conversion import (
    to_draft,
    to_scenario,
    with_changes,
    with_metric,
    with_scheduled_changes,
)
from dvtui.formats.drafts.costs import usable_metrics
from dvtui.formats.drafts.draft import Draft
from dvtui.formats.files import normalise, path_text, read_text, source_name
from dvtui.formats.native.reader import read_yaml
from dvtui.formats.patterns import pattern_texts
from dvtui.formats.readers import PATTERN_HINT, TABLE_FORMATS
from dvtui.formats.readers.link_count import check_limits
from dvtui.formats.text.rows import MismatchError, split_rows
from dvtui.model.errors import DvtuiError, check_type, error_location
from dvtui.model.scenario import Scenario, file_origin
from dvtui.model.words import did_you_mean, excerpt, suggest

if TYPE_CHECKING:
    from dvtui.formats.readers.tables.link_patterns import LinkPattern

# Each format's module and function in `readers`. All readers are imported when needed, for a quick start.
_READERS = {
    "graphml": "graphml:read_graphml",
    "gml": "gml:read_gml",
    "json": "node_link:read_node_link",
    "dot": "dot:read_dot",
    "containerlab": "containerlab:read_containerlab",
    "netlab": "netlab:read_netlab",
    "kathara": "kathara:read_kathara",
    "routesim": "routesim:read_routesim",
    "cs145": "cs145:read_cs145",
    "mermaid": "mermaid:read_mermaid",
    "gns3": "gns3:read_gns3",
}
INPUT_FORMATS = ("yaml", *TABLE_FORMATS, "folder", *_READERS)

_KATHARA_FILE = "lab.conf"
_MAX_SUGGESTION_FILES = 2000


def load(
    source: str | os.PathLike[str],
    *,
    format: str | None = None,
    cost: str = "auto",
    changes: str | os.PathLike[str] | None = None,
    columns: str | Sequence[str] | None = None,
    pattern: str | Sequence[str] | None = None,
) -> Scenario:
    """Read a file, a folder, standard input (`-`) or a bundled topology.

    The scenario's `assumptions` say what had to be assumed. A file that cannot be read with certainty raises
    `DvtuiError`.

    Args:
        source: A path, or the name of a bundled topology.
        format: The format, if it is not to be told from the content.
        cost: Where costs come from: "auto", "hops", "bandwidth", "distance" or an attribute's name.
        changes: A file of link changes, which are added to the script.
        columns: What the columns of an edge list hold, such as "from,to,-,cost", where "-" skips one.
        pattern: One or more descriptions of the lines that hold links, such as "link {from} {to} {cost}".
    """
    name = path_text(source, "the file to load")
    changes_name = None if changes is None else path_text(changes, "the file of changes")
    check_type(cost, str, "the cost")
    if name == "-" and changes_name == "-":
        raise DvtuiError("the network and its changes cannot both be standard input", "Put one in a file.")
    layout = _layout(format, columns, pattern)
    with _pointing_to_pattern(layout):
        scenario = _to_scenario(_read_source(name, layout), layout, cost, source_name(name))
    return scenario if changes_name is None else _with_changes_file(scenario, changes_name)


def parse(
    text: str,
    format: str | None = None,
    cost: str = "auto",
    name: str = "",
    columns: str | Sequence[str] | None = None,
    pattern: str | Sequence[str] | None = None,
) -> Scenario:
    """Return the scenario in a decoded file. Errors in its script will call the file `name`."""
    layout = _layout(format, columns, pattern)
    with _pointing_to_pattern(layout):
        return _to_scenario(_read_text(text, layout), layout, cost, name)


def parse_pasted(text: str) -> Scenario:
    """Return the network in text that the user pasted, such as an edge list or a matrix."""
    return _to_scenario(_read_text(normalise(text), _Layout()), _Layout(), "auto", "")


def cost_choices(
    source: str | os.PathLike[str],
    *,
    format: str | None = None,
    columns: str | Sequence[str] | None = None,
    pattern: str | Sequence[str] | None = None,
) -> tuple[str, ...]:
    """Return the values of `cost` with which `load` can read this source, "auto" first."""
    content = _read_source(path_text(source, "the file to load"), _layout(format, columns, pattern)).content
    return usable_metrics(content if isinstance(content, Draft) else to_draft(content.network))


@dataclass(frozen=True)
class _Layout:
    """What the user has said about the file. Any of it turns all guessing off."""

    format: str | None = None
    columns: list[str] | None = None
    patterns: Sequence["LinkPattern"] = ()

    @property
    def is_guessed(self) -> bool:
        """Whether the user has said nothing."""
        return not (self.format or self.columns or self.patterns)


def _layout(
    format: str | None, columns: str | Sequence[str] | None, pattern: str | Sequence[str] | None
) -> _Layout:
    """Check what the user has said, and return it parsed."""
    if format is not None and format not in INPUT_FORMATS:
        check_type(format, str, "the format")
        raise DvtuiError(f"there is no input format {excerpt(format)}", suggest(format, INPUT_FORMATS))
    texts = [] if pattern is None else pattern_texts(pattern)
    if columns is None and not texts:
        return _Layout(format)
    from dvtui.formats.readers.tables.columns import parse_columns
    from dvtui.formats.readers.tables.link_patterns import link_patterns

    if texts and columns is not None:
        raise DvtuiError("--columns and --link-pattern both describe the lines", "Give one of them.")
    if format not in (None, "edges", "folder"):
        flag = "--link-pattern" if texts else "--columns"
        raise DvtuiError(f"{flag} is for edge lists, but the format is {format}", "Leave one of them out.")
    if columns is not None:
        return _Layout(format, parse_columns(columns))
    return _Layout(format, patterns=link_patterns(texts))


@contextmanager
def _pointing_to_pattern(layout: _Layout) -> Iterator[None]:
    """If no layout fits, say so, and say how the user can describe theirs."""
    try:
        yield
    except MismatchError as error:
        if layout.is_guessed:
            error.mend = f"dvtui does not know this layout: {PATTERN_HINT}. {error.mend}".strip()
        raise


@dataclass(frozen=True)
class _Reading:
    """What a reader returned, before costs are chosen. Only dvtui's own format gives a whole scenario."""

    content: Draft | Scenario
    format: str
    # The path, if the source is the user's own file or folder.
    file: str | None = None
    assumptions: tuple[str, ...] = ()


def _read_source(name: str, layout: _Layout) -> _Reading:
    bundled_file = _bundled_file(name)
    path = bundled_file or _existing_path(name)
    file = None if bundled_file or name == "-" else path
    is_folder = file is not None and os.path.isdir(file)  # noqa: PTH112 (Path's own can raise)
    may_be_lab = layout.is_guessed or layout.format == "kathara"
    if is_folder and may_be_lab and os.path.isfile(Path(path, _KATHARA_FILE)):  # noqa: PTH113
        path = str(Path(path, _KATHARA_FILE))
    elif layout.format == "folder" or (is_folder and layout.format in (None, "servers")):
        from dvtui.formats.readers.folder import read_folder

        with error_location(name):
            draft = read_folder(Path(path), layout.format, layout.columns, layout.patterns)
        return _Reading(draft, "folder", file)
    elif bundled_file and layout.is_guessed:
        layout = _Layout("yaml")
    with error_location(path if is_folder else source_name(name)):
        text, assumptions = read_text(path)
        return replace(_read_text(text, layout), file=file, assumptions=assumptions)


def _read_text(text: str, layout: _Layout) -> _Reading:
    if layout.patterns:
        from dvtui.formats.readers.tables.link_patterns import read_with_patterns

        return _Reading(read_with_patterns(text, layout.patterns), "edges")
    if layout.columns:
        from dvtui.formats.readers.tables.edge_list import read_named_columns

        return _Reading(read_named_columns(split_rows(text), layout.columns), "edges")
    format = layout.format
    if format is None:
        from dvtui.formats.readers.detect import structured_format

        format = structured_format(text)
    check_limits(text, format or "edges")
    if format == "yaml":
        return _Reading(read_yaml(text), format)
    if format in _READERS:
        read = resolve_name(f"dvtui.formats.readers.{_READERS[format]}")
        return _Reading(read(text), format)
    from dvtui.formats.readers.tables.dialects import read_table

    return _Reading(*read_table(split_rows(text, format)))


def _to_scenario(reading: _Reading, layout: _Layout, cost: str, name: str) -> Scenario:
    with error_location(name or None):
        if isinstance(reading.content, Draft):
            scenario = with_changes(to_scenario(reading.content, cost), reading.content.changes, name)
        else:
            scenario = reading.content if cost == "auto" else with_metric(reading.content, cost)
    origin = file_origin(scenario)
    origin = replace(
        origin,
        file=reading.file,
        format=reading.format,
        script_places=tuple((name, line) for _, line in origin.script_places),
        exercise_places=tuple((name, line) for _, line in origin.exercise_places),
    )
    return replace(
        scenario,
        assumptions=(*scenario.assumptions, *reading.assumptions),
        _origin=origin if layout.is_guessed else replace(origin, doubts=()),
    )


def _with_changes_file(scenario: Scenario, path: str) -> Scenario:
    from dvtui.formats.readers.tables.sections import read_changes

    name = source_name(path)
    with error_location(name):
        changes = read_changes(split_rows(read_text(_expanded(path), may_be_empty=True).text))
        if not changes:
            return replace(scenario, assumptions=(*scenario.assumptions, "The file of changes lists none."))
        if changes[0].round:
            return with_scheduled_changes(scenario, changes, name)
        return with_changes(scenario, [[change] for change in changes], name)


def _bundled_file(name: str) -> str | None:
    """A file hides the bundled topology of its name, but a folder does not: ./name opens the folder."""
    topologies = bundled()
    return str(topologies[name]) if name in topologies and not Path(name).is_file() else None


def _existing_path(name: str) -> str:
    if name == "-":
        return name
    path = _expanded(name)
    try:
        os.lstat(path)
    except (FileNotFoundError, ValueError):
        raise DvtuiError(
            "there is no such file or bundled topology", _path_hint(path), name or "''"
        ) from None
    except OSError:
        pass  # Reading it will name the cause.
    return path


def _expanded(path: str) -> str:
    return os.path.expanduser(path)  # noqa: PTH111 (Path's own raises on an unknown user)


def _path_hint(path: str) -> str:
    try:
        files_beside = [file.name for file in Path(path).parent.iterdir()] if path else []
    except (OSError, ValueError):
        files_beside = []
    hint = did_you_mean(Path(path).name, [*files_beside[:_MAX_SUGGESTION_FILES], *bundled()])
    return hint or "Check the path; 'dvtui examples' lists the bundled ones."
