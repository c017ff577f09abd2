"""Keeps users' text as text in spreadsheets and Markdown."""

import html
import re

# Apostrophes already in front are escaped too, so that the escape can be undone.
_FORMULA = r"'*\s*[=+\-@＝＋－＠]|'*[\t\r]"
_NEEDS_APOSTROPHE = re.compile(_FORMULA)
_HAS_APOSTROPHE = re.compile(f"'(?:{_FORMULA})")
_MARKDOWN = re.compile(r"[\\`*\[\]<>|~&$]|(?<![^\W_])_|_(?![^\W_])")


def csv_cell(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. Quoting is left to the CSV writer."""
    return "'" + text if _NEEDS_APOSTROPHE.match(text) else text


def from_csv_cell(cell: str) -> str:
    """The inverse of `csv_cell`."""
    return cell[1:] if _HAS_APOSTROPHE.match(cell) else cell


def markdown_cell(text: str) -> str:
    """Text that shows as written, on one line of a Markdown table."""
    return _MARKDOWN.sub(r"\\\g<0>", text).replace("\n", " ")


def from_entities(text: str) -> str:
    """`&amp;` and `&#233;` as characters. Unlike in HTML the semicolon is needed, so `R&copy` stays."""
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), text) if "&" in text else text
