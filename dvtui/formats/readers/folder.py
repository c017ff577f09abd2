"""A folder with a file for each node: server tables, rows of `neighbour cost`, or the user's layout."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.files import read_text
from dvtui.formats.readers.detect import refuse_unsupported, structured_format
from dvtui.formats.readers.tables.columns import SKIP
from dvtui.formats.readers.tables.dialects import read_table
from dvtui.formats.readers.tables.edge_list import check_width
from dvtui.formats.readers.tables.link_patterns import (
    OWN_NODE,
    LinkPattern,
    find_links,
    names_first_ends,
    no_match_error,
    skipped_note,
)
from dvtui.formats.readers.tables.sections import is_server_table, read_server_table
from dvtui.formats.text.cells import is_count, is_numeric, is_port
from dvtui.formats.text.rows import Line, MismatchError, Row, Table, split_rows, without_end_mark
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.limits import MAX_FILE_BYTES, MAX_NODES
from dvtui.model.words import excerpt, join_words, plural

_HINT = "A node's file, such as configA.txt, has a count and then rows of 'neighbour cost'."
_USUAL_COLUMNS = ["to", "cost", SKIP, SKIP]
_MAX_FILE_NAME_LENGTH = 80
_MAX_FILES_TRIED = 20
_MAX_CONFIGURATION_BYTES = 100_000


@dataclass
class _Folder:
    """A folder's files. Each has a table, or the error that reading it gave."""

    path: Path
    files: list[Path]
    tables: dict[Path, Table] = field(default_factory=dict)
    errors: dict[Path, DvtuiError] = field(default_factory=dict)

    def read_each(self, read: Callable[[Path], list[Edge]]) -> dict[Path, list[Edge]]:
        """Return the links of each file that has no error, and keep the errors of the others."""
        edges = {}
        for file in self.tables:
            try:
                with error_location(str(file)):
                    edges[file] = read(file)
            except DvtuiError as error:
                self.errors[file] = error
        return edges


def read_folder(
    path: Path, format: str | None, columns: list[str] | None, patterns: Sequence[LinkPattern]
) -> Draft:
    """Read a folder of nodes' files. With a format, columns or patterns, nothing is guessed."""
    is_described = bool(format or columns or patterns)
    folder = _Folder(path, files_in(path))
    for file in folder.files:
        try:
            with error_location(str(file)):
                text = read_text(file).text
                if not is_described:
                    refuse_unsupported(text)
                folder.tables[file] = split_rows(text)
        except DvtuiError as error:
            folder.errors[file] = error
    if patterns:
        return _read_with_patterns(folder, patterns)
    server_files = [file for file, table in folder.tables.items() if is_server_table(table)]
    if server_files and not columns:
        return _read_server_files(folder, server_files)
    return _read_neighbour_files(folder, columns, is_described=is_described)


def files_in(folder: Path) -> list[Path]:
    """Return the files in a folder that are not hidden, in order."""
    try:
        files = sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith("."))
        size = sum(file.stat().st_size for file in files)
    except OSError as error:
        raise DvtuiError(
            f"cannot read it as a folder: {str(error.strerror).lower()}",
            "Check the path and its permissions.",
        ) from None
    if len(files) > MAX_NODES or size > MAX_FILE_BYTES:
        raise DvtuiError(
            f"the folder is past the limit of {MAX_NODES:,} files or {MAX_FILE_BYTES >> 20} MB",
            "Use a folder that has only the nodes' files.",
        )
    return files


def _new_draft(title: str, folder: _Folder, used: Sequence[Path]) -> Draft:
    draft = Draft(title, texts={str(file): folder.tables[file].text for file in used})
    if skipped := sorted(set(folder.files).difference(used)):
        draft.notes.append(f"Skipped {join_words([excerpt(file.name) for file in skipped], most=4)}.")
    return draft


def _read_server_files(folder: _Folder, files: list[Path]) -> Draft:
    # A file that is named like the tables is one of them, however damaged.
    name_patterns = {_without_digits(file.name) for file in files}
    files = [file for file in folder.files if _without_digits(file.name) in name_patterns]
    for file in sorted(folder.errors.keys() & files):
        raise folder.errors[file]
    draft = _new_draft("a folder of server tables", folder, files)
    first_edges: dict[tuple[str, str], Edge] = {}
    for file in files:
        with error_location(str(file)):
            part = read_server_table(folder.tables[file])
        draft.notes += [f"{file.name}: {note}" for note in part.notes]
        draft.doubts += [f"{file.name}: {doubt}" for doubt in part.doubts]
        draft.columns = part.columns
        for server in part.declared:
            draft.add_node(server)
        for edge in part.edges:
            edge = edge._replace(file=str(file))
            first = first_edges.setdefault((edge.a, edge.b), edge)
            if first is edge:
                draft.add_edge(edge)
            elif first.attributes != edge.attributes:
                raise DvtuiError(
                    f"the link from {edge.a} to {edge.b} has another cost in {Path(str(first.file)).name}",
                    "Keep the files of one network in a folder.",
                    edge.file,
                    edge.line,
                )
    return draft


def _without_digits(name: str) -> str:
    return "".join(character for character in name if not character.isdecimal())


def _read_with_patterns(folder: _Folder, patterns: Sequence[LinkPattern]) -> Draft:
    skipped: dict[Path, list[Line]] = {}

    def read(file: Path) -> list[Edge]:
        edges, skipped[file] = find_links(folder.tables[file].text, patterns)
        return edges

    edges = folder.read_each(read)
    for file in sorted(folder.tables.keys() - edges.keys()):
        raise folder.errors[file]
    if not any(edges.values()):
        raise no_match_error()
    names = (
        {file: OWN_NODE for file in edges if edges[file]}
        if names_first_ends(patterns)
        else _node_names(folder, edges)
    )
    draft = _draft_of_nodes(folder, edges, names)
    if lines := [(file, line) for file in names for line in skipped[file]]:
        file, first = lines[0]
        where = f"line {first.number} of {file.name}, {excerpt(first.text.strip(), 30)}"
        draft.notes.append(skipped_note(len(lines), where))
    return draft


def _read_neighbour_files(folder: _Folder, given_columns: list[str] | None, *, is_described: bool) -> Draft:
    columns = given_columns or _USUAL_COLUMNS
    rows: dict[Path, list[Row]] = {}

    def read(file: Path) -> list[Edge]:
        rows[file] = _neighbour_rows(folder.tables[file], given_columns)
        return [_edge(row, columns) for row in rows[file]]

    edges = folder.read_each(read)
    names = _node_names(folder, edges)
    if not is_described:
        _check_usual_columns({file: rows[file] for file in names}, names)
    draft = _draft_of_nodes(folder, edges, names)
    draft.name_columns(columns, [], [row for file in names for row in rows[file]])
    return draft


def _edge(row: Row, columns: list[str]) -> Edge:
    cells = {column: cell for column, cell in zip(columns, row.cells, strict=False) if column != SKIP}
    return Edge(cells.pop("from", OWN_NODE), cells.pop("to"), cells, row.line)


def _draft_of_nodes(folder: _Folder, edges: Mapping[Path, list[Edge]], names: Mapping[Path, str]) -> Draft:
    draft = _new_draft("a folder with a file for each node", folder, list(names))
    for file, name in names.items():
        if name != OWN_NODE:
            with error_location(str(file)):
                draft.declare(name, {})
        for edge in edges[file]:
            a = name if edge.a == OWN_NODE else edge.a
            draft.add_stated_link(edge._replace(a=a, directed=True, file=str(file)))
    return draft


def _neighbour_rows(table: Table, columns: list[str] | None) -> list[Row]:
    """Return the rows below a file's count. Above the count, some courses put the node's name and port."""
    rows = without_end_mark(table.rows)
    count_rows = [row for row in rows[:2] if len(row.cells) == 1 and is_count(row.text)]
    if count_rows:
        rows = rows[rows.index(count_rows[-1]) + 1 :]
    for row in rows:
        if columns:
            check_width(row._replace(width=len(row.cells)), columns)
        elif len(row.cells) not in (2, 3, 4) or not is_numeric(row.cells[1]):
            raise MismatchError(f"cannot read {row.quoted} as a neighbour and a cost", _HINT, line=row.line)
    if count_rows and int(count_rows[-1].text) != len(rows):
        raise MismatchError(
            f"{count_rows[-1].quoted} is not the count of the {plural(len(rows), 'row')} below it",
            _HINT,
            line=count_rows[-1].line,
        )
    return rows


def _node_names(folder: _Folder, edges: Mapping[Path, list[Edge]]) -> dict[Path, str]:
    """Return the node of each file whose name fits the commonest pattern, such as `config<node>.txt`."""
    mentioned = {edge.b for file_edges in edges.values() for edge in file_edges}
    spellings = {name.casefold(): name for name in sorted(mentioned)} | {name: name for name in mentioned}
    patterns = Counter(
        (name[:start], name[end:])
        for name in (file.name for file in folder.files if len(file.name) < _MAX_FILE_NAME_LENGTH)
        for start in range(len(name))
        for end in range(start + 1, len(name) + 1)
        if name[start:end].casefold() in spellings
    )
    if max(patterns.values(), default=0) < 2:
        raise _no_nodes_error(folder, edges)
    prefix, suffix = max(patterns, key=lambda pattern: patterns[pattern])
    names = {}
    for file in folder.files:
        if file.name.startswith(prefix) and file.name.endswith(suffix):
            name = file.name.removeprefix(prefix).removesuffix(suffix)
            name = spellings.get(name) or spellings.get(name.casefold(), name)
            if file in edges and (edges[file] or name in mentioned or len(folder.tables[file].rows) == 1):
                names[file] = name
            elif file in folder.errors and (name in mentioned or len(name) <= max(map(len, mentioned))):
                raise folder.errors[file]
    _check_none_left_out([file for file in edges if edges[file] and file not in names], names, mentioned)
    return names


def _check_none_left_out(others: list[Path], used: dict[Path, str], mentioned: set[str]) -> None:
    """Refuse a node's file that would be skipped only for its name."""
    for file in others:
        stem = file.name.partition(".")[0].casefold()
        for node in sorted(mentioned.difference(used.values())):
            if file.stem.casefold().endswith(node.casefold()) or stem.startswith(node.casefold()):
                raise DvtuiError(
                    f"this looks like the file of node {node}, but it is not named like the others",
                    f"Name it like {next(iter(used)).name}.",
                    str(file),
                )


def _no_nodes_error(folder: _Folder, edges: Mapping[Path, list[Edge]]) -> DvtuiError:
    """Return why the folder is no network. The user is sent to a file in it only if that file opens."""
    cause = "this folder does not hold a file for each node"
    if not folder.files:  # A folder for each router holds its configuration.
        for file in sorted(islice(folder.path.glob("*/*"), _MAX_FILES_TRIED)):
            with suppress(OSError), error_location(str(file)):
                if file.is_file() and file.stat().st_size < _MAX_CONFIGURATION_BYTES:
                    refuse_unsupported(file.read_text("utf-8", "replace"))
        return DvtuiError(cause, _HINT)
    for file, table in islice(folder.tables.items(), _MAX_FILES_TRIED):
        if _is_whole_network(table):
            return DvtuiError(cause, f"If {excerpt(file.name)} is the network, name that file.")
    # If several refused files are named alike, they are the nodes' files.
    name_kinds = Counter((file.suffix, len(file.name)) for file in folder.errors)
    for file, error in sorted(folder.errors.items()):
        if name_kinds[file.suffix, len(file.name)] > 1 and error.line:
            return error
    for file, file_edges in edges.items():
        if file_edges:
            return DvtuiError(
                f"the files' names do not say whose they are: none is named after {excerpt(file_edges[0].b)}",
                "Name each after its node, such as configA.txt, or give --link-pattern a {from}.",
                str(file),
                file_edges[0].line,
            )
    return MismatchError(cause, _HINT)


def _is_whole_network(table: Table) -> bool:
    with suppress(DvtuiError):
        if format := structured_format(table.text):
            return format != "yaml" or "links:" in table.text
        draft, format = read_table(table)
        have_costs = all(any(map(is_numeric, edge.attributes.values())) for edge in draft.edges)
        return bool(draft.edges) and have_costs and not draft.doubts and format != "neighbours"
    return False


def _check_usual_columns(rows_by_file: dict[Path, list[Row]], names: dict[Path, str]) -> None:
    """Refuse rows that fit `neighbour cost`, but hold something else there."""
    rows = [row for file_rows in rows_by_file.values() for row in file_rows]
    if not rows:
        return
    file = next(file for file, file_rows in rows_by_file.items() if file_rows)
    width = len(rows[0].cells)
    has_small_third = all(len(row.cells) > 2 and not is_port(row.cells[2]) for row in rows)
    ports = {row.cells[1] for row in rows}
    is_one_for_each = (
        1 < len(ports) == len({tuple(row.cells[:2]) for row in rows}) == len({row.cells[0] for row in rows})
    )
    if all(row.cells[0] == names[owner] for owner, owned in rows_by_file.items() for row in owned):
        cause = "each row starts with the file's own node, not with a neighbour"
        columns = ["from", "to", "cost", SKIP][:width]
    elif all(map(is_port, ports)) and (has_small_third or is_one_for_each):
        cause = f"column 2 looks like port numbers, such as {rows[0].cells[1]}, not costs"
        columns = ["to", SKIP, "cost" if has_small_third else SKIP, SKIP][:width]
    else:
        return
    raise DvtuiError(
        cause, f"Name the columns, probably as --columns {','.join(columns)}", str(file), rows[0].line
    )
