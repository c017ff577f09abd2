"""Adapts the screen to a terminal with only ASCII, with 16 colours, or with none."""

import colorsys
from collections.abc import Callable
from functools import lru_cache

from rich.color import Color as RichColor
from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.filter import LineFilter

from dvtui.layout.canvas import to_ascii

# ANSI colour numbers.
_BLACK, _RED, _GREEN, _YELLOW, _BLUE, _MAGENTA, _CYAN, _GREY, _DARK_GREY = range(9)
_WHITE = 15
_BRIGHT_OFFSET = 8
_COLOUR_WHEEL = (_RED, _YELLOW, _GREEN, _CYAN, _BLUE, _MAGENTA)

_MIN_SATURATION = 0.22
_MIN_VISIBLE_CONTRAST = 0.02
_MIN_FULL_CONTRAST = 0.4

_Rgb = tuple[float, float, float]


# Filters that adapt the screen to a terminal with 16 colours, no colour, or only ASCII.


class _AsciiFilter(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(to_ascii(text), style, control) for text, style, control in segments]


class _StyleFilter(LineFilter):
    def __init__(self, restyle: Callable[[Style], Style]) -> None:
        super().__init__()
        self._restyle = lru_cache(maxsize=1024)(restyle)

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(text, style and self._restyle(style), control) for text, style, control in segments]


def _without_colour(style: Style) -> Style:
    """Return the style with no colour. What a coloured background marked, such as a cursor, is reversed."""
    background = style.bgcolor and style.bgcolor.triplet
    is_marked = background is not None and _basic_colour(background.normalized) is not None
    return style + Style(color="default", bgcolor="default", reverse=is_marked or style.reverse)


def _in_sixteen_colours(style: Style) -> Style:
    """Return the style in 16 colours, keeping hue and contrast.

    The nearest of the 16, which Rich would pick, is often grey or the background itself.
    """
    if not (style.color and style.color.triplet and style.bgcolor and style.bgcolor.triplet):
        return style
    foreground = style.color.triplet.normalized
    background = style.bgcolor.triplet.normalized
    if (back := _basic_colour(background)) is not None:
        front = _WHITE if back in (_RED, _BLUE, _MAGENTA) else _BLACK
    else:
        is_dark = _brightness(background) < 0.5
        contrast = abs(_brightness(foreground) - _brightness(background))
        back = _BLACK if is_dark else _WHITE
        if (colour := _basic_colour(foreground)) is not None:
            front = colour + _BRIGHT_OFFSET if is_dark else colour
        elif contrast < _MIN_VISIBLE_CONTRAST:  # It is meant to be invisible, as a blank border is.
            front = back
        elif contrast < _MIN_FULL_CONTRAST:
            front = _DARK_GREY
        else:
            front = _GREY if is_dark else _BLACK
    return style + Style.from_color(RichColor.from_ansi(front), RichColor.from_ansi(back))


def _brightness(rgb: _Rgb) -> float:
    return colorsys.rgb_to_yiq(*rgb)[0]


def _basic_colour(rgb: _Rgb) -> int | None:
    """Return the ANSI colour of the same hue, or None for what is nearly grey."""
    if max(rgb) - min(rgb) < _MIN_SATURATION:
        return None
    hue = colorsys.rgb_to_hsv(*rgb)[0]
    return _COLOUR_WHEEL[int(hue * 6 + 0.6) % 6]


ASCII_FILTER = _AsciiFilter()
NO_COLOUR_FILTER = _StyleFilter(_without_colour)
SIXTEEN_COLOURS_FILTER = _StyleFilter(_in_sixteen_colours)
