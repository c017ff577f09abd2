"""Opens a network, whatever its format."""

import os
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name

from dvtui.formats.bundled import bundled
from dvtui.formats.drafts.changes import with_changes
from dvtui.formats.drafts.draft import Draft
from dvtui.formats.drafts.importing import import_draft, with_metric
from dvtui.formats.native.reader import read_yaml
from dvtui.formats.readers.edges.literal import is_literal, read_literal
from dvtui.formats.readers.edges.loose import loose_table
from dvtui.formats.readers.edges.python import is_python_edges, read_python_edges
from dvtui.formats.readers.edges.table import read_edge_list
from dvtui.formats.readers.folder import read_folder
from dvtui.formats.readers.matrix import is_matrix, read_matrix
from dvtui.formats.readers.recognising import structured_format, table_format
from dvtui.formats.readers.updates import read_changes, read_sections
from dvtui.formats.text.decoding import read_text, source_name
from dvtui.formats.text.rows import split_rows
from dvtui.formats.writing import path_text
from dvtui.model.errors import DvtuiError, check_type, excerpt, located, suggest
from dvtui.model.scenario import Origin, Scenario, origin_of

# Named, not imported, since they would add to every start.
_READERS = {
    "graphml": "graphml:read_graphml",
    "gml": "gml:read_gml",
    "json": "node_link:read_node_link",
    "dot": "dot:read_dot",
    "containerlab": "containerlab:read_containerlab",
}
INPUT_FORMATS = ("yaml", "edges", "matrix", "updates", "folder", *_READERS)


def load(
    source: str | os.PathLike[str],
    *,
    format: str | None = None,
    cost: str = "auto",
    changes: str | os.PathLike[str] | None = None,
) -> Scenario:
    """Read a file, a folder, standard input (`-`) or a bundled topology.

    `format` overrides what the content looks like, `cost` chooses the metric, and `changes` names a file of
    link changes to add to the script. The scenario's `assumptions` say what had to be guessed.
    """
    name = path_text(source, "the file to load")
    changes = None if changes is None else path_text(changes, "the file of changes")
    check_type(cost, str, "the cost")
    if format is not None and format not in INPUT_FORMATS:
        check_type(format, str, "the format")
        raise DvtuiError(f"there is no input format {excerpt(format)}", suggest(format, INPUT_FORMATS))
    if name == "-" == changes:
        raise DvtuiError("the network and its changes cannot both be standard input", "Put one in a file.")
    path, file = _find(name)
    with located(source_name(name)):
        if format == "folder" or (format is None and name != "-" and os.path.isdir(path)):  # noqa: PTH112
            scenario = _imported(read_folder(Path(path)), "folder", cost, name)
        else:
            text, assumptions = read_text(path)
            scenario = parse(text, format, cost, source_name(name))
            scenario = replace(scenario, assumptions=(*scenario.assumptions, *assumptions))
    scenario = replace(scenario, _origin=replace(origin_of(scenario), file=file))
    if changes is None:
        return scenario
    with located(changes_name := source_name(changes)):
        table = split_rows(read_text(os.path.expanduser(changes), may_be_empty=True).text)  # noqa: PTH111
        if not (batches := read_changes(table)):
            return replace(scenario, assumptions=(*scenario.assumptions, "The file of changes lists none."))
        return with_changes(scenario, batches, changes_name)


def _find(name: str) -> tuple[str, str | None]:
    """The path to read, and the same again if it is the user's own file."""
    if name == "-":
        return name, None
    path = os.path.expanduser(name)  # noqa: PTH111 (Path's own raises on an unknown user)
    topologies = bundled()
    # A stray folder must not hide the bundled topology of its name; ./name opens the folder.
    if name in topologies and not Path(name).is_file():
        return str(topologies[name]), None
    try:
        os.lstat(path)
    except (FileNotFoundError, ValueError):
        raise DvtuiError("there is no such file or bundled topology", _nearest(path), name or "''") from None
    except OSError:
        pass  # Reading it will name the cause.
    return path, path


def _nearest(path: str) -> str:
    try:
        beside = [str(file) for file in Path(path).parent.iterdir()] if path else []
    except (OSError, ValueError):
        beside = []
    near = suggest(Path(path).name, [*(Path(file).name for file in beside[:2000]), *bundled()])
    return near if near.startswith("Did you") else "Check the path; 'dvtui examples' lists the bundled ones."


def parse(text: str, format: str | None = None, cost: str = "auto", name: str = "") -> Scenario:
    """The scenario in a decoded file. `name` is for errors in its script."""
    certain = format is not None
    format = format or structured_format(text)
    if format == "yaml":
        scenario = read_yaml(text) if cost == "auto" else with_metric(read_yaml(text), cost)
        places = tuple((name, line) for _, line in origin_of(scenario).script_places)
        return replace(scenario, _origin=Origin(script_places=places))
    if format in _READERS:
        read = resolve_name(f"dvtui.formats.readers.{_READERS[format]}")
        return _imported(read(text), format, cost, name)
    if format in (None, "edges") and is_python_edges(text):
        return _imported(read_python_edges(text), "edges", cost, name)
    table = (format != "matrix" and loose_table(text)) or split_rows(text)
    if format in (None, "edges") and is_literal(text) and not is_matrix(table):
        return _imported(read_literal(text), "edges", cost, name)
    format = format or table_format(table)
    if format == "edges":
        draft = read_edge_list(table, certain=certain)
    else:
        draft = read_matrix(table) if format == "matrix" else read_sections(table)
    draft.notes += table.notes
    return _imported(draft, format, cost, name)


def _imported(draft: Draft, format: str, cost: str, name: str) -> Scenario:
    scenario = replace(import_draft(draft, cost, typed=format not in _READERS), _origin=Origin(format=format))
    return with_changes(scenario, draft.updates, name)
