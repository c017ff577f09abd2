"""A folder with a file for each node: an optional count, then rows of `neighbour cost [port]`."""

from collections import Counter
from pathlib import Path

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.text.cells import is_count, is_numeric
from dvtui.formats.text.decoding import read_text
from dvtui.formats.text.rows import Row, split_rows, without_end_mark
from dvtui.model.errors import DvtuiError, excerpt, listing, located, plural
from dvtui.model.limits import MAX_FILE_BYTES, MAX_NODES

_FORM = "A node's file, such as configA.txt, has a count and then rows of 'neighbour cost'."


def read_folder(folder: Path) -> Draft:
    files = _files(folder)
    neighbours: dict[Path, list[Row]] = {}
    faults: dict[Path, DvtuiError] = {}
    for file in files:
        try:
            neighbours[file] = _neighbours(file)
        except DvtuiError as error:
            faults[file] = error
    mentioned = {row.cells[0] for rows in neighbours.values() for row in rows}
    names = _node_names(files, mentioned)
    if not names:
        raise DvtuiError("this folder does not hold a file for each node", f"Name a file in it. {_FORM}")
    draft = Draft("a folder with a file for each node")
    for file, name in names.items():
        if file in faults and name in mentioned:
            raise faults[file]
        if file in neighbours:
            with located(str(file)):
                draft.declare(name, {})
            for row in neighbours[file]:
                draft.add_edge(Edge(name, row.cells[0], {"cost": row.cells[1]}, row.line, True, str(file)))
    if skipped := [excerpt(file.name) for file in files if file in faults or file not in names]:
        draft.notes.append(f"Skipped {listing(skipped, most=4)}.")
    return draft


def _files(folder: Path) -> list[Path]:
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
            "Name a file in it, or a folder of nodes' files alone.",
        )
    return files


def _neighbours(file: Path) -> list[Row]:
    with located(str(file)):
        rows = without_end_mark(split_rows(read_text(file).text).rows)
        counts = [
            index for index, row in enumerate(rows[:2]) if len(row.cells) == 1 and is_count(row.cells[0])
        ]
        # Above the count, some courses put the node's own name and port.
        body = rows[counts[-1] + 1 :] if counts else rows
        for row in body:
            if len(row.cells) not in (2, 3, 4) or not is_numeric(row.cells[1]):
                raise DvtuiError(f"cannot read {excerpt(row.text)}", _FORM, line=row.line)
        if counts and int((count := rows[counts[-1]]).cells[0]) != len(body):
            raise DvtuiError(
                f"the count is {count.cells[0]}, but the file lists {plural(len(body), 'neighbour')}",
                "Correct one of them.",
                line=count.line,
            )
        return body


def _node_names(files: list[Path], mentioned: set[str]) -> dict[Path, str]:
    """Find what the files' names have around their nodes' names: the pattern that fits most neighbours."""
    spelled = {name.casefold(): name for name in sorted(mentioned)} | {name: name for name in mentioned}
    patterns = Counter(
        (name[:start], name[end:])
        for name in (file.name for file in files if len(file.name) < 80)
        for start in range(len(name))
        for end in range(start + 1, len(name) + 1)
        if name[start:end].casefold() in spelled
    )
    if not patterns or (best := patterns.most_common(1)[0])[1] < 2:
        return {}
    before, after = best[0]
    middles = {
        file: file.name.removeprefix(before).removesuffix(after)
        for file in files
        if file.name.startswith(before) and file.name.endswith(after)
    }
    return {file: spelled.get(name) or spelled.get(name.casefold(), name) for file, name in middles.items()}
