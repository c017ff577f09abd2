"""Fitting text into columns."""

import textwrap
from collections.abc import Iterable, Sequence
from contextvars import ContextVar

from rich.cells import cell_len, chop_cells

from dvtui.tui.drawing.lines import Line, plain, shorten

ASCII_ONLY = ContextVar("ascii_only", default=False)


def spelled(text: str) -> str:
    """No one ASCII character can stand for these, so they are spelled out before anything is measured."""
    return text.replace("∞", "inf").replace("✓", "ok") if ASCII_ONLY.get() else text


def sentence(text: str) -> str:
    """The text with a full stop. It gets no capital, as it may begin with a name."""
    return text if text.endswith((".", "?", "!")) else f"{text}."


def clip(name: str, width: int) -> str:
    """Shorten a name in the middle, since real routers' names often differ only at the end."""
    name = spelled(name)
    if cell_len(name) <= width or width < 6 or cell_len(name) != len(name):
        return shorten(name, width)
    tail = (width - 1) // 2
    return f"{name[: width - 1 - tail]}…{name[-tail:]}"


def left(text: str, width: int) -> str:
    text = clip(text, width)
    return text + " " * (width - cell_len(text))


def right(text: str, width: int) -> str:
    text = clip(text, width)
    return " " * (width - cell_len(text)) + text


def widest(texts: Iterable[str]) -> int:
    return max((cell_len(spelled(text)) for text in texts), default=0)


def wrap(text: str, width: int, role: str = "", indent: str = "") -> list[Line]:
    """Lines after the first begin with `indent`."""
    width = max(width, len(indent) + 2)
    lines = textwrap.wrap(spelled(text), width, subsequent_indent=indent, break_on_hyphens=False) or [""]
    return [[(piece, role)] for line in lines for piece in chop_cells(line, width) or [""]]


def wrap_equation(equation: str, width: int) -> list[Line]:
    """Keeps each term whole."""
    glued = equation.replace("= ", "=\0").replace(": ", ":\0")
    return [[(plain(line).replace("\0", " "), "accent")] for line in wrap(glued, width, indent="  ")]


def as_cursor(line: Line, width: int) -> Line:
    text = plain(line)
    return [(text + " " * (width - cell_len(text)), "cursor")]


def tabulate(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Line]:
    widths = [widest(column) for column in zip(headings, *rows, strict=True)]
    return [
        [("  ".join(map(left, row, widths)).rstrip(), "" if index else "muted")]
        for index, row in enumerate([headings, *rows])
    ]
