"""Fitting text to a width, measured in terminal cells. The reports and the app both use it.

Rich is imported only where it is needed, so that a run that prints JSON starts without it.
"""

import string
import textwrap
from collections.abc import Iterable
from os.path import commonprefix

ELLIPSIS = "…"
_MIN_WIDTH_FOR_BOTH_ENDS = 6


def width_of(text: str) -> int:
    """Return how many cells the text takes. Wide characters take two, and accents none."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def max_width(texts: Iterable[str]) -> int:
    """Return the width of the widest text, or 0 if there is none."""
    return max(map(width_of, texts), default=0)


def align_left(text: str, width: int) -> str:
    """Return the text with spaces after it, up to the width. Longer text is left whole."""
    return text + " " * (width - width_of(text))


def align_right(text: str, width: int) -> str:
    """Return the text with spaces before it, up to the width. Longer text is left whole."""
    return " " * (width - width_of(text)) + text


def truncate(text: str, width: int) -> str:
    """Return the text in at most `width` cells, ending in an ellipsis if anything was cut."""
    if width_of(text) <= width:
        return text
    if width <= 0:
        return ""
    from rich.cells import set_cell_size

    return set_cell_size(text, width - 1).rstrip() + ELLIPSIS


def truncate_middle(name: str, width: int) -> str:
    """Return a name in at most `width` cells, cut in the middle: routers' names often differ at the end."""
    if width < _MIN_WIDTH_FOR_BOTH_ENDS:
        return truncate(name, width)
    return _keeping_end(name, width, end_width=(width - 1) // 2)


def truncate_pair(a: str, b: str, width: int) -> str:
    """Return 'a–b' in at most `width` cells. The names share the room, so that neither is lost."""
    room = width - 1
    short_a = truncate_middle(a, max(room // 2, room - width_of(b)))
    short_b = truncate_middle(b, room - width_of(short_a))
    return truncate(f"{short_a}–{short_b}", width)


def truncate_distinct(names: Iterable[str], width: int) -> dict[str, str]:
    """Return each name in at most `width` cells, cut so that no two look alike if that is possible.

    A name keeps its start and any number that it ends in. Names that would then be equal keep the part in
    which they differ.
    """
    labels = {name: _keeping_number(name, width) for name in names}
    alike: dict[str, list[str]] = {}
    for name, label in labels.items():
        alike.setdefault(label, []).append(name)
    for group in alike.values():
        if len(group) > 1:
            labels.update(_keeping_differences(group, width))
    return labels


def wrap(text: str, width: int, indent: str = "", *, break_words: bool = True) -> list[str]:
    """Return the text as one or more lines of at most `width` cells. Later lines begin with `indent`.

    Without `break_words`, a word that is wider than a line stays whole.
    """
    width = max(width, len(indent) + 2)
    if width_of(text) <= width and text.isprintable():  # By far the commonest, and textwrap is slow.
        return [text.rstrip()]
    if break_words:  # A link that must be broken is broken between its ends.
        room = width - len(indent)
        text = " ".join(word.replace("–", "– ") if len(word) > room else word for word in text.split(" "))
    lines = textwrap.wrap(
        text, width, subsequent_indent=indent, break_long_words=break_words, break_on_hyphens=False
    )
    if break_words:  # textwrap counts characters, so a line of wide ones can still be too long.
        from rich.cells import chop_cells

        lines = [piece for line in lines for piece in chop_cells(line, width)]
    return lines or [""]


def _keeping_number(name: str, width: int) -> str:
    """Return the name in at most `width` cells, with the number at its end if there is room."""
    digits = len(name) - len(name.rstrip(string.digits))
    return _keeping_end(name, width, end_width=digits if digits <= width - 2 else 0)


def _keeping_differences(names: list[str], width: int) -> dict[str, str]:
    """Return names that begin alike in at most `width` cells: with their ends, or else where they part."""
    for end_width in range(width // 2, width - 1):
        labels = {name: _keeping_end(name, width, end_width) for name in names}
        if len(set(labels.values())) == len(names):
            return labels
    shared = commonprefix(names)  # noqa: RUF071 (these are not paths)
    start = truncate(shared, width // 3)
    rests = {name: name.removeprefix(shared) for name in names}
    if not shared or width - width_of(start) < 2:
        return {name: truncate(name, width) for name in names}
    labels = truncate_distinct(rests.values(), width - width_of(start))
    return {name: start + labels[rest] for name, rest in rests.items()}


def _keeping_end(name: str, width: int, end_width: int) -> str:
    """Return the name in at most `width` cells, of which up to `end_width` show its end."""
    if width_of(name) <= width:
        return name
    end = _last_cells(name, end_width)
    return truncate(name, width - width_of(end)) + end


def _last_cells(text: str, width: int) -> str:
    """Return the longest end of the text that fits the width, without parting a letter from its accent."""
    if text.isascii():
        return text[max(0, len(text) - width) :]
    from rich.cells import split_graphemes

    graphemes, remaining = split_graphemes(text)
    for start, _, cells in graphemes:
        if remaining <= width:
            return text[start:]
        remaining -= cells
    return ""
