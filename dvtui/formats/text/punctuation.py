"""Takes off what people draw around rows: rules, a Markdown table's bars, brackets and semicolons."""

import re

from dvtui.formats.text.cells import is_matrix_cell

Lines = list[tuple[int, str]]  # Each with its number.

ASSIGNMENT = r"\w[\w \[\]]{0,40}= *"  # As in a program: int cost[3][3] =
_RULE = re.compile(r"(?=.*(?:[-─━═=_~*]{2}|:-|-:))[-─━═=_~*+:|┼\s]+|\s*\|(?: ?- ?\|)+\s*")
_LISTED = re.compile(
    rf"\s*(?:(?P<label>[^\s:,;\"]+) ?:(?![^\s\[{{(])|{ASSIGNMENT}(?=[\[{{]))?\s*(?P<rest>.*)"
)
_BRACKETS = "[]{}()"
_LINKS = re.compile(r"(?:[\[{(]\w+, ?\w+, ?[0-9.]+[\]})],? ?)+")
_ROW_END = re.compile(r"[\]});]")
_CELL = re.compile(r"[^\s,\[{(]+")


def is_rule(line: str) -> bool:
    return _RULE.fullmatch(line) is not None


def listed_rows(line: str) -> list[str] | None:
    """The rows in `A: 0 2 7`, `{0, 2, 7},`, `[[0, 2], [2, 0]]` or `[A, B, 3]`; else None."""
    found = _LISTED.fullmatch(line)
    if not found or not (rest := found["rest"]) or not (found["label"] or rest[0] in _BRACKETS):
        return None
    if ",," in rest:  # Empty cells are CSV's.
        return None
    if rest[0] not in _BRACKETS and " " in rest and ", " not in rest:  # Any commas are decimal.
        rows = [rest.rstrip("; ").split()]
    else:
        rows = [cells for part in _ROW_END.split(rest) if (cells := _CELL.findall(part))]
    are_costs = all(is_matrix_cell(cell.partition("/")[0]) for cells in rows for cell in cells)
    if not are_costs and not _LINKS.fullmatch(line.strip()):
        return None
    if found["label"]:
        return [" ".join([found["label"], *rows[0]])] if len(rows) == 1 and len(rows[0]) > 1 else None
    return [" ".join(cells) for cells in rows]


def undecorated(lines: Lines) -> Lines:
    """A line that holds several rows becomes several lines, all with its number."""
    is_markdown = any("|" in line and is_rule(line) for _, line in lines[:20])
    plain: Lines = []
    for number, line in lines:
        if not line[0].isalnum() or ":" in line or "=" in line:
            if is_rule(line):
                continue
            if (rows := listed_rows(line)) is not None:
                plain += [(number, row) for row in rows]
                continue
            if is_markdown:
                line = line.strip().removeprefix("|").removesuffix("|")
        plain.append((number, line))
    if all(_ends_rows(line) for _, line in plain if ";" in line):
        return [(number, row) for number, line in plain for row in line.split(";") if row.strip()]
    return plain


def _ends_rows(line: str) -> bool:
    """Whether its semicolons end whole rows, as in `A B 1; B C 2`, and so do not part cells."""
    *ended, last = (_CELL.findall(part) for part in line.split(";"))
    if len(ended) == 1 and not last:
        return len(ended[0]) > 1 or any(mark in line for mark in "-:=")
    if last and "; " not in line and len(last[0]) > 2:  # Core Router 1;Edge Router 2
        return False
    return '"' not in line and all(
        len(cells) > 2 and is_matrix_cell(cells[-1]) for cells in [*ended, last or ended[0]]
    )
