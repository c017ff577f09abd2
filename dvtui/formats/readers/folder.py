"""A folder with a file for each node: server tables, or rows of `neighbour cost [port]`."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.files import read_text
from dvtui.formats.readers.tables.columns import SKIP
from dvtui.formats.readers.tables.edge_list import check_width
from dvtui.formats.readers.tables.lookalikes import looks_like_ports
from dvtui.formats.readers.tables.servers import is_server_table, read_server_table
from dvtui.formats.readers.unsupported import refuse_unsupported
from dvtui.formats.text.cells import is_count, is_numeric, is_port
from dvtui.formats.text.rows import Row, Table, split_rows, without_end_mark
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.limits import MAX_FILE_BYTES, MAX_NODES
from dvtui.model.words import excerpt, join_words, plural

_HINT = "A node's file, such as configA.txt, has a count and then rows of 'neighbour cost'."
_USUAL_COLUMNS = ["to", "cost", SKIP, SKIP]
_MAX_FILE_NAME_LENGTH = 80


@dataclass
class _Folder:
    """A folder's files. Each has a table, or the error that reading it gave."""

    files: list[Path]
    tables: dict[Path, Table] = field(default_factory=dict)
    errors: dict[Path, DvtuiError] = field(default_factory=dict)


def read_folder(path: Path, columns: list[str] | None = None) -> Draft:
    """Read a folder of nodes' files. `columns` names the columns of their rows, if those are unusual."""
    folder = _Folder(_list_files(path))
    for file in folder.files:
        try:
            folder.tables[file] = _read_table(file)
        except DvtuiError as error:
            folder.errors[file] = error
    server_files = [file for file, table in folder.tables.items() if is_server_table(table)]
    if server_files and not columns:
        return _read_server_files(folder, server_files)
    return _read_neighbour_files(folder, columns)


def _list_files(folder: Path) -> list[Path]:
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
            "Name a file in it, or a folder that has only the nodes' files.",
        )
    return files


def _read_table(file: Path) -> Table:
    with error_location(str(file)):
        text = read_text(file).text
        refuse_unsupported(text)
        return split_rows(text)


def _read_server_files(folder: _Folder, files: list[Path]) -> Draft:
    # A file that is named like the tables is one of them, however damaged.
    name_patterns = {_without_digits(file.name) for file in files}
    files = [file for file in folder.files if _without_digits(file.name) in name_patterns]
    draft = Draft("a folder of server tables")
    first_edges: dict[tuple[str, str], Edge] = {}
    for file in files:
        if file in folder.errors:
            raise folder.errors[file]
        with error_location(str(file)):
            part = read_server_table(folder.tables[file])
        draft.notes += [f"{file.name}: {note}" for note in part.notes]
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
    _note_skipped(draft, [file for file in folder.files if file not in files])
    return draft


def _without_digits(name: str) -> str:
    return "".join(character for character in name if not character.isdecimal())


def _read_neighbour_files(folder: _Folder, given_columns: list[str] | None) -> Draft:
    columns = given_columns or _USUAL_COLUMNS
    rows_by_file: dict[Path, list[Row]] = {}
    for file, table in folder.tables.items():
        try:
            with error_location(str(file)):
                rows_by_file[file] = _neighbour_rows(table, given_columns)
        except DvtuiError as error:
            folder.errors[file] = error
    mentioned = {row.cells[columns.index("to")] for rows in rows_by_file.values() for row in rows}
    names = _node_names(folder.files, mentioned)
    if not names:
        raise _no_nodes_error(folder)
    for file, name in names.items():
        if file in folder.errors and name in mentioned:
            raise folder.errors[file]
    used = {file: name for file, name in names.items() if file in rows_by_file}
    _check_none_left_out(rows_by_file, used, mentioned)
    if not given_columns:
        _check_usual_columns({file: rows_by_file[file] for file in used}, used)

    draft = Draft("a folder with a file for each node")
    for file, name in used.items():
        with error_location(str(file)):
            draft.declare(name, {})
        for row in rows_by_file[file]:
            cells = {column: cell for column, cell in zip(columns, row.cells, strict=False) if column != SKIP}
            a = cells.pop("from", name)
            b = cells.pop("to")
            draft.add_edge(Edge(a, b, cells, row.line, directed=True, file=str(file)))
    _note_skipped(draft, [file for file in folder.files if file not in used])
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
            raise DvtuiError(
                f"cannot read {excerpt(row.text)}", f"{_HINT} Other rows need --columns.", line=row.line
            )
    if count_rows and int(count_rows[-1].text) != len(rows):
        raise DvtuiError(
            f"the count is {count_rows[-1].text}, but the file lists {plural(len(rows), 'neighbour')}",
            "Correct one of them.",
            line=count_rows[-1].line,
        )
    return rows


def _node_names(files: list[Path], mentioned: set[str]) -> dict[Path, str]:
    """Return the node of each file whose name fits the commonest pattern, such as `config<node>.txt`."""
    spellings = {name.casefold(): name for name in sorted(mentioned)} | {name: name for name in mentioned}
    patterns = Counter(
        (name[:start], name[end:])
        for name in (file.name for file in files if len(file.name) < _MAX_FILE_NAME_LENGTH)
        for start in range(len(name))
        for end in range(start + 1, len(name) + 1)
        if name[start:end].casefold() in spellings
    )
    if max(patterns.values(), default=0) < 2:
        return {}
    prefix, suffix = max(patterns, key=lambda pattern: patterns[pattern])
    names = {}
    for file in files:
        if file.name.startswith(prefix) and file.name.endswith(suffix):
            name = file.name.removeprefix(prefix).removesuffix(suffix)
            names[file] = spellings.get(name) or spellings.get(name.casefold(), name)
    return names


def _no_nodes_error(folder: _Folder) -> DvtuiError:
    """If several refused files are named alike, they are the nodes' files, so return the first error."""
    name_kinds = Counter((file.suffix, len(file.name)) for file in folder.errors)
    for file in sorted(folder.errors):
        if name_kinds[file.suffix, len(file.name)] > 1 and folder.errors[file].line:
            return folder.errors[file]
    return DvtuiError("this folder does not hold a file for each node", f"Name a file in it. {_HINT}")


def _check_none_left_out(
    rows_by_file: dict[Path, list[Row]], used: dict[Path, str], mentioned: set[str]
) -> None:
    """Refuse a node's file that would be skipped only for its name."""
    without_file = sorted(mentioned.difference(used.values()))
    for file in sorted(rows_by_file.keys() - used.keys()):
        for node in without_file:
            if file.stem.casefold().endswith(node.casefold()):
                raise DvtuiError(
                    f"this looks like the file of node {node}, but it is not named like the others",
                    f"Name it like {next(iter(used)).name}.",
                    str(file),
                )


def _check_usual_columns(rows_by_file: dict[Path, list[Row]], names: dict[Path, str]) -> None:
    """Refuse rows that fit `neighbour cost`, but hold something else there."""
    rows = [row for file_rows in rows_by_file.values() for row in file_rows]
    if not rows:
        return
    file = next(file for file, file_rows in rows_by_file.items() if file_rows)
    width = len(rows[0].cells)
    has_small_third = all(len(row.cells) > 2 and not is_port(row.cells[2]) for row in rows)
    if all(row.cells[0] == names[owner] for owner, owned in rows_by_file.items() for row in owned):
        cause = "each row starts with the file's own node, not with a neighbour"
        columns = ["from", "to", "cost", SKIP][:width]
    elif looks_like_ports(rows, 1) or (has_small_third and all(is_port(row.cells[1]) for row in rows)):
        cause = f"column 2 looks like port numbers, such as {rows[0].cells[1]}, not costs"
        columns = ["to", SKIP, "cost", SKIP][:width]
    else:
        return
    raise DvtuiError(
        cause, f"Name the columns, probably as --columns {','.join(columns)}", str(file), rows[0].line
    )


def _note_skipped(draft: Draft, files: list[Path]) -> None:
    if files:
        draft.notes.append(f"Skipped {join_words([excerpt(file.name) for file in files], most=4)}.")
