"""Prepares the lines of a text of answers: decoration goes, and each line that is left stands alone."""

import re

from dvtui.formats.answers.cells import Line
from dvtui.formats.answers.keywords import heading_role
from dvtui.formats.answers.vocabulary import Vocabulary
from dvtui.formats.text.rows import is_rule

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_BOX_BARS = str.maketrans("│┃║", "|||")
_BOX_RULE = re.compile(r"[\s|\u2500-\u257f]+")
_TRAILING_COMMENT = re.compile(r'(?<=\S)\s+(#|//)\s[^"]*$')
_REMARK = re.compile(r"(?<=\w)\s*\((local|self|itself|direct|directly connected)\)", re.IGNORECASE)
_FIELD = re.compile(r"[\s*-]*(?P<label>[A-Za-z _-]+?)\s*[:=]\s*(?P<value>[^\s:=,]+),?\s*")
_ROW_END = re.compile(r"[\]})]\s*,?\s*[\[{(]")


def content_lines(text: str, vocabulary: Vocabulary) -> list[Line]:
    """Return the lines that may hold something."""
    names_have_hashes = any("#" in name or "//" in name for name in vocabulary.spellings)
    lines: list[Line] = []
    starts_paragraph = True
    for number, line in enumerate(_COLOUR_CODE.sub("", text).translate(_BOX_BARS).split("\n"), 1):
        if not line.strip(" \t,;") or (
            not line[0].isalnum() and (is_rule(line) or _BOX_RULE.fullmatch(line))
        ):
            starts_paragraph = True
            continue
        if not names_have_hashes and ("#" in line or "//" in line):
            line = _TRAILING_COMMENT.sub("", line)
        if "(" in line:
            line = _REMARK.sub("", line)
        if lines and not starts_paragraph and _continues_entry(line, lines[-1].text):
            lines[-1] = lines[-1]._replace(text=f"{lines[-1].text}, {line.strip()}")
            continue
        for row in _rows_in(line.rstrip(" ")):
            lines.append(Line(number, row, starts_paragraph))
            starts_paragraph = False
    return lines


def _continues_entry(line: str, line_above: str) -> bool:
    """Return whether the line is like `Cost: 3`, below one like `Destination: B`."""
    field = (":" in line or "=" in line) and _FIELD.fullmatch(line)
    if not field or heading_role(field["label"]) not in ("cost", "next_hop"):
        return False
    has_destination = re.search(r"\b(dest\w*|to|target)\b", line_above, re.IGNORECASE)
    return bool(has_destination) and field["label"].casefold() not in line_above.casefold()


def _rows_in(line: str) -> list[str]:
    """Split `{{0, 2}, {2, 0}}` and `A B 1; B C 2` into their rows."""
    if re.search(r"[\[{]\s*[\[{(]\s*[-0-9]", line) and ":" not in line:
        return _ROW_END.split(line)
    has_rows = "; " in line and not re.search('[:="]|next|via', line, re.IGNORECASE)
    if has_rows and all(len(row.replace(",", " ").split()) > 2 for row in line.rstrip(";").split(";")):
        return line.rstrip(";").split(";")
    return [line]
