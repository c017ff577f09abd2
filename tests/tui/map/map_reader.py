"""Reads a map back from its text alone, as a person would: find the labels, and follow the lines."""

import re

from dvtui.model.network import Link, Network
from dvtui.tui.lines import plain

_LABEL = re.compile(r"[(\[{]([^()\[\]{}]+?)(?: \+\d+)?[)\]}]")
_STARTS = {
    (1, 0): "─━═◀",
    (-1, 0): "─━═▶",
    (0, 1): "│┃║▲",
    (0, -1): "│┃║▼",
    (1, 1): "╲▲",
    (-1, -1): "╲▼",
    (-1, 1): "╱▲",
    (1, -1): "╱▼",
}
_CORNERS = {"╭┏╔": (1, 1), "╮┓╗": (-1, 1), "╰┗╚": (1, -1), "╯┛╝": (-1, -1)}


def network(text):
    """From 'A B 3, B C'."""
    return Network(Link(*words.split()) for words in text.split(","))


def text_of(lines):
    return "\n".join(map(plain, lines))


def places(lines):
    """The middle of each label."""
    return {
        found[1]: ((found.start() + found.end()) // 2, y)
        for y, line in enumerate(lines)
        for found in _LABEL.finditer(plain(line))
    }


def links(lines):
    """For each (from, to) that a line joins: the glyphs along it."""
    rows = list(map(plain, lines))
    glyphs = {(x, y): glyph for y, row in enumerate(rows) for x, glyph in enumerate(row)}
    owner = {
        (x, y): found[1]
        for y, row in enumerate(rows)
        for found in _LABEL.finditer(row)
        for x in range(*found.span())
    }
    joined = {}
    for (left, top), name in owner.items():
        for (dx, dy), starts in _STARTS.items():
            x, y, passed = left + dx, top + dy, ""
            if glyphs.get((x, y), " ") not in starts:
                continue
            while (x, y) not in owner and (glyph := glyphs.get((x, y), " ")) != " ":
                passed += glyph
                for corners, (across, down) in _CORNERS.items():
                    if glyph in corners:
                        dx, dy = (0, down) if dx else (across, 0)
                x, y = x + dx, y + dy
            if (x, y) in owner:
                joined[name, owner[x, y]] = passed
    return joined
