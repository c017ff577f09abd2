"""The way in for a network in any format: from a file, a folder, standard input or pasted text."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from pkgutil import resolve_name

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
from dvtui.formats.readers import TABLE_FORMATS
from dvtui.formats.readers.link_count import check_limits
from dvtui.model.errors import DvtuiError, check_type, error_location
from dvtui.model.scenario import Scenario, file_origin
from dvtui.model.words import did_you_mean, excerpt, suggest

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
    """
    name = path_text(source, "the file to load")
    changes_name = None if changes is None else path_text(changes, "the file of changes")
    check_type(cost, str, "the cost")
    if name == "-" and changes_name == "-":
        raise DvtuiError("the network and its changes cannot both be standard input", "Put one in a file.")
    scenario = _to_scenario(_read_source(name, format, columns), cost, source_name(name))
    return scenario if changes_name is None else _with_changes_file(scenario, changes_name)


def parse(
    text: str,
    format: str | None = None,
    cost: str = "auto",
    name: str = "",
    columns: str | Sequence[str] | None = None,
) -> Scenario:
    """Return the scenario in a decoded file. Errors in its script will call the file `name`."""
    return _to_scenario(_read_text(text, format, _checked_columns(format, columns)), cost, name)


def parse_pasted(text: str) -> Scenario:
    """Return the network in text that the user pasted, such as an edge list or a matrix."""
    return parse(normalise(text))


def cost_choices(
    source: str | os.PathLike[str], *, format: str | None = None, columns: str | Sequence[str] | None = None
) -> tuple[str, ...]:
    """Return the values of `cost` with which `load` can read this source, "auto" first."""
    content = _read_source(path_text(source, "the file to load"), format, columns).content
    return usable_metrics(content if isinstance(content, Draft) else to_draft(content.network))


@dataclass(frozen=True)
class _Reading:
    """What a reader returned, before costs are chosen. Only dvtui's own format gives a whole scenario."""

    content: Draft | Scenario
    format: str
    # The path, if the source is the user's own file or folder.
    file: str | None = None
    assumptions: tuple[str, ...] = ()


def _read_source(name: str, format: str | None, columns: str | Sequence[str] | None) -> _Reading:
    column_names = _checked_columns(format, columns)
    bundled_file = _bundled_file(name)
    path = bundled_file or _existing_path(name)
    file = None if bundled_file or name == "-" else path
    is_folder = file is not None and os.path.isdir(file)  # noqa: PTH112 (Path's own can raise)
    if is_folder and format in (None, "kathara") and os.path.isfile(Path(path, _KATHARA_FILE)):  # noqa: PTH113
        path = str(Path(path, _KATHARA_FILE))
    elif format == "folder" or (is_folder and format in (None, "servers")):
        from dvtui.formats.readers.folder import read_folder

        with error_location(name):
            return _Reading(read_folder(Path(path), column_names), "folder", file)
    elif bundled_file:
        format = format or "yaml"
    with error_location(path if is_folder else source_name(name)):
        text, assumptions = read_text(path)
        return replace(_read_text(text, format, column_names), file=file, assumptions=assumptions)


def _read_text(text: str, format: str | None, columns: list[str] | None) -> _Reading:
    if format is None:
        from dvtui.formats.readers.detect import structured_format

        format = structured_format(text)
    if columns is not None:
        from dvtui.formats.readers.tables.edge_list import read_named_columns
        from dvtui.formats.text.rows import split_rows

        if format not in (None, "edges"):
            raise _columns_error(format)
        return _Reading(read_named_columns(split_rows(text), columns), "edges")
    check_limits(text, format or "edges")
    if format == "yaml":
        return _Reading(read_yaml(text), format)
    if format in _READERS:
        read = resolve_name(f"dvtui.formats.readers.{_READERS[format]}")
        return _Reading(read(text), format)
    from dvtui.formats.readers.tables.choice import read_table

    return _Reading(*read_table(text, format))


def _to_scenario(reading: _Reading, cost: str, name: str) -> Scenario:
    with error_location(name or None):
        if isinstance(reading.content, Draft):
            scenario = with_changes(to_scenario(reading.content, cost), reading.content.changes, name)
        else:
            scenario = reading.content if cost == "auto" else with_metric(reading.content, cost)
    places = tuple((name, line) for _, line in file_origin(scenario).script_places)
    return replace(
        scenario,
        assumptions=(*scenario.assumptions, *reading.assumptions),
        _origin=replace(
            file_origin(scenario), file=reading.file, format=reading.format, script_places=places
        ),
    )


def _with_changes_file(scenario: Scenario, path: str) -> Scenario:
    from dvtui.formats.readers.tables.updates import read_changes
    from dvtui.formats.text.rows import split_rows

    name = source_name(path)
    with error_location(name):
        changes = read_changes(split_rows(read_text(_expanded(path), may_be_empty=True).text))
        if not changes:
            return replace(scenario, assumptions=(*scenario.assumptions, "The file of changes lists none."))
        if changes[0].round:
            return with_scheduled_changes(scenario, changes, name)
        return with_changes(scenario, [[change] for change in changes], name)


def _checked_columns(format: str | None, columns: str | Sequence[str] | None) -> list[str] | None:
    """Check the format, and return the columns as a list."""
    if format is not None and format not in INPUT_FORMATS:
        check_type(format, str, "the format")
        raise DvtuiError(f"there is no input format {excerpt(format)}", suggest(format, INPUT_FORMATS))
    if columns is None:
        return None
    if format not in (None, "edges", "folder"):
        raise _columns_error(format)
    from dvtui.formats.readers.tables.columns import parse_columns

    return parse_columns(columns)


def _columns_error(format: str) -> DvtuiError:
    return DvtuiError(f"--columns is for edge lists, but the format is {format}", "Leave it out.")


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
