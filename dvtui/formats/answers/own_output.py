"""Reads what `dvtui run` prints: its CSV, and the routing tables in its text, Markdown and LaTeX.

The rest of a report, such as the explanation of a `why`, would read like more entries.
"""

import csv
import io
import re
from collections.abc import Iterator
from itertools import groupby

from dvtui.formats.answers.keywords import column_roles
from dvtui.formats.answers.lines import BLANK, WIDE_GAP, split_at
from dvtui.formats.answers.sheets import LAYOUT_HINT, Record, SheetBuilder, Title
from dvtui.formats.answers.vocabulary import Vocabulary
from dvtui.formats.text.escaping import markdown_cell
from dvtui.formats.text.rows import MismatchError
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt

_CSV_HEADER = re.compile(r"((round|time),)?node,destination,cost,next_hop\n")
_SUMMARY = re.compile(r"^[0-9,]+\s+nodes?,\s+[0-9,]+\s+links?\b[^;]{0,200};\s+protocol\s", re.MULTILINE)
TITLE = re.compile(r"Table of (?P<node>.+)|Routes to (?P<destination>.+)")
ROUND = re.compile(r"(Rounds? )?([0-9]+[-–])?(?P<number>[0-9]{1,15})")
OTHER_TIME = re.compile(r"(Converged tables|Tables at|At [0-9.]+ s\b|Round [0-9]+, after ).*")
LIST_HEADINGS = re.compile("(Node|Destination) (Cost|Destination Before)")
MATRIX_CORNERS = ("From\\To", "Round", "Time")
_RULE = re.compile(r"[-─]+(  +[-─]+)+|(\| -+ )+\|")
_MAX_TITLE_LINES = 8
_MARKDOWN_ESCAPE = re.compile(r"\\(\W|_)")

_LATEX_HEADING = re.compile(r"\\(sub)+section\*\{(?P<text>.*)\}")
_LATEX_ROW = re.compile(r"(?P<cells>.*) \\\\ \\hline(?P<is_header> \\hline.*)?")
_LATEX_BOLD = re.compile(r"\\textbf\{(.*)\}")
_LATEX_COMMAND = re.compile(
    r"\\glyph\{[0-9A-F]+\}\{(?P<glyph>.)\}|\\(?P<escaped>[#$%&_{}])|\{(?P<braced>[\[*])\}"
    r"|\$?\\(?P<command>[a-z0-9]+)(\{\}|\$)?"
)
_LATEX_SYMBOLS = {
    "textbackslash": "\\",
    "textasciicircum": "^",
    "textasciitilde": "~",
    "textless": "<",
    "textgreater": ">",
    "textbar": "|",
    "textquotedbl": '"',
    "textasciigrave": "`",
    "textendash": "–",
    "textemdash": "—",
    "dots": "…",
    "infty": "∞",
    "rightarrow": "→",
    "times": "×",
}


def read_own_csv(text: str, builder: SheetBuilder, vocabulary: Vocabulary) -> None:
    """Read CSV that has dvtui's own header, and nothing but whole rows. It may have millions."""
    if not _CSV_HEADER.match(text):
        raise MismatchError("the header is not dvtui's own")
    rows = csv.reader(io.StringIO(text))
    header = next(rows)

    def records() -> Iterator[Record]:
        for row in filter(None, rows):
            if len(row) != len(header):
                raise MismatchError("a row is not whole")
            yield rows.line_num, row

    builder.begin(None)
    try:
        builder.add_records(header, records(), Title())
    except (csv.Error, DvtuiError):  # A person has changed it, so read it as any other list.
        raise MismatchError("the rows are not as dvtui writes them") from None


def read_report(text: str, builder: SheetBuilder, vocabulary: Vocabulary) -> None:
    """Read a report, which has a line that states the network's size and settings."""
    if not _SUMMARY.search(text, 0, 100_000):
        raise MismatchError("this is no report")
    lines = [line.rstrip() for line in text.split("\n")]
    if text.startswith("\\documentclass"):
        lines = latex_as_markdown(lines)
    title = Title()
    has_grid = False
    for _, group in groupby(enumerate(lines, 1), key=lambda line: bool(line[1])):
        paragraph = list(group)
        rule = next(
            (at for at, (_, text) in enumerate(paragraph[:_MAX_TITLE_LINES]) if _RULE.fullmatch(text)), None
        )
        heading = " ".join(
            text for _, text in (paragraph[:_MAX_TITLE_LINES] if rule is None else paragraph[: rule - 1])
        )
        heading = plain_heading(heading)
        if named := TITLE.fullmatch(heading):
            title = Title(**named.groupdict(""))
        elif heading.startswith("Round") and (round := ROUND.fullmatch(heading)):
            builder.begin(int(round["number"]), is_rewind=True)
        elif OTHER_TIME.fullmatch(heading):  # These tables count unless later ones follow.
            builder.begin(None, is_rewind=True)
        if rule:
            has_grid = True
            headings = _cells(paragraph[rule - 1][1], vocabulary)
            _read_grid(headings, _rows(paragraph[rule:], vocabulary), title, builder)
    if not has_grid:
        raise DvtuiError("the report holds no tables", "Write it without --tables none, and keep its layout.")


def plain_heading(line: str) -> str:
    """Return a heading without its Markdown."""
    return _MARKDOWN_ESCAPE.sub(r"\1", line.lstrip("#")[1:]) if line.startswith("#") else line


def _cells(line: str, vocabulary: Vocabulary) -> list[str]:
    return split_at("|" if line.startswith("| ") and line.endswith(" |") else WIDE_GAP, line, vocabulary)


def _rows(lines: list[tuple[int, str]], vocabulary: Vocabulary) -> list[Record]:
    """Return the rows below a grid's rule, with any wrapped cell joined again."""
    starts = [column.start() for column in re.finditer("[-─]+", lines[0][1])]
    rows: list[tuple[int, list[str]]] = []
    for number, line in lines[1:]:
        indent = len(line) - len(line.lstrip())
        if indent and indent in starts and rows:
            rows[-1][1][min(starts.index(indent), len(rows[-1][1]) - 1)] += f" {line.strip()}"
            continue
        cells = _cells(line, vocabulary)
        if len(cells) < len(starts) and not all(map(vocabulary.is_value, cells)):
            narrow = split_at(BLANK, line, vocabulary)  # Whoever fills in a blank grid may not keep the gaps.
            cells = narrow if all(map(vocabulary.is_value, narrow)) else cells
        rows.append((number, cells))
    return list(rows)


def _read_grid(headings: list[str], rows: list[Record], title: Title, builder: SheetBuilder) -> None:
    if not builder.sheets:
        builder.begin(None)
    corner, *columns = headings
    if LIST_HEADINGS.match(" ".join(headings)):
        roles = [None if role == "time" else role for role in column_roles(tuple(headings))]
        whole_rows = ((line, [*cells, *[""] * len(headings)]) for line, cells in rows)
        builder.add_records(roles, whole_rows, title)
    for line, (label, *cells) in rows if corner in MATRIX_CORNERS else ():
        if len(cells) != len(columns):
            raise DvtuiError(
                f"the row {excerpt(label)} lacks a cell, or has one more", LAYOUT_HINT, line=line
            )
        entries = ((line, entry) for entry in zip(columns, cells, strict=True))
        if corner == "From\\To":
            builder.add_records(["destination", "cost"], entries, Title(node=label))
        else:
            round = ROUND.fullmatch(label) if corner == "Round" else None
            builder.begin(int(round["number"]) if round else None, is_rewind=True)
            builder.add_records(["destination" if title.node else "node", "cost"], entries, title)


def latex_as_markdown(lines: list[str]) -> list[str]:
    """Return the headings and the tables as Markdown, with each row still on its own line."""
    converted = [""] * len(lines)
    for index, line in enumerate(lines):
        if heading := _LATEX_HEADING.fullmatch(line):
            converted[index] = f"# {markdown_cell(_from_latex(heading['text']))}"
        elif row := _LATEX_ROW.fullmatch(line):
            cells = [markdown_cell(_from_latex(cell)) for cell in row["cells"].split(" & ")]
            if row["is_header"]:  # It moves up a line, to make room for a rule.
                converted[index - 1] = f"| {' | '.join(cells)} |"
                converted[index] = "| --- | --- |"
            else:
                converted[index] = f"| {' | '.join(cells)} |"
    return converted


def _from_latex(text: str) -> str:
    def symbol(match: re.Match[str]) -> str:
        return (
            match["glyph"] or match["escaped"] or match["braced"] or _LATEX_SYMBOLS.get(match["command"], "")
        )

    if text.startswith("\\blank{"):  # Whatever was typed after it is the answer.
        text = text.partition("}")[2].strip()
    bold = _LATEX_BOLD.fullmatch(text)
    return _LATEX_COMMAND.sub(symbol, bold[1] if bold else text)
