"""What a pane asks of a view, and how views scroll."""

from collections.abc import Callable

from dvtui.tui.lines import Line, plain

FAR = 10**9
"""A move that reaches the end of anything."""


class View:
    """The content of a pane. Keys and clicks must not read the session, which a job may be changing."""

    title = ""
    caption = ""
    """Shown in the pane's top and bottom borders. `draw` keeps them up to date."""

    def draw(self, width: int, height: int) -> list[Line]:
        """Return the lines to show in a pane of this size."""
        raise NotImplementedError

    def applies(self) -> bool:
        """Return whether the view has anything to show now. If not, the menu of views leaves it out."""
        return True

    def needs_update(self) -> bool:
        """Return whether the view wants `update` to be run."""
        return False

    def update(self) -> None:
        """Do work that is too slow for `draw`. It is run as a job, and may be cancelled."""

    def move(self, dx: int, dy: int) -> None:
        """Act on a cursor key. y grows downward."""

    def click(self, x: int, y: int) -> None:
        """Act on a click on a cell of the last drawing."""

    def choose(self) -> str | None:
        """Act on Enter. Returns an action for the main screen to run: by default, to explain the entry."""
        return "show_view('Why')"


class TextView(View):
    """Text that scrolls, and has no cursor."""

    def __init__(self) -> None:
        self._top = 0
        self._horizontal = HorizontalScroll()

    def text(self, width: int) -> list[Line]:
        """Return the whole text, wrapped to the width."""
        raise NotImplementedError

    def draw(self, width: int, height: int) -> list[Line]:
        lines = self.text(width)
        self._top = clamp(self._top, len(lines) - height + 1)
        below = len(lines) - self._top - height
        self.caption = f"↓ {below:,} more" if below > 0 else ""
        return self._horizontal.apply(lines[self._top : self._top + height], width)

    def move(self, dx: int, dy: int) -> None:
        self._top = max(0, self._top + dy)
        self._horizontal.move(dx)


class FunctionView(TextView):
    """A text view whose text comes from a function of the width."""

    def __init__(self, write: Callable[[int], list[Line]]) -> None:
        super().__init__()
        self._write = write

    def text(self, width: int) -> list[Line]:
        return self._write(width)


# How views scroll: down a list that has a cursor, and sideways along long lines.


_COLUMNS_PER_MOVE = 8


def clamp(index: int, count: int) -> int:
    """Return the nearest valid index into a list of `count` items."""
    return max(0, min(index, count - 1))


def position_caption(index: int, count: int, height: int) -> str:
    """Return where the cursor is, such as '3/40', if the list is too long for its pane."""
    return f"{index + 1:,}/{count:,}" if count > height else ""


class Window:
    """The part of a long list that is in sight."""

    def __init__(self) -> None:
        self.top = 0

    def around(self, cursor: int, count: int, height: int) -> range:
        """Scroll just enough to show the cursor and the rows next to it, and return the rows in sight."""
        margin = min(1, height // 3)
        self.top = min(max(self.top, cursor + margin - height + 1), cursor - margin)
        self.top = max(0, min(self.top, count - height))
        return range(self.top, min(count, self.top + max(height, 0)))


class HorizontalScroll:
    """How far lines that are too long have been scrolled."""

    def __init__(self) -> None:
        self._offset = 0

    def move(self, dx: int) -> None:
        """Scroll right, or if `dx` is negative, left."""
        self._offset = max(0, self._offset + dx * _COLUMNS_PER_MOVE)

    def apply(self, lines: list[Line], width: int) -> list[Line]:
        """Return the lines without what has scrolled off to the left."""
        if self._offset:
            longest = max((len(plain(line)) for line in lines), default=0)
            self._offset = min(self._offset, max(0, longest - width))
        return [_without_start(line, self._offset) for line in lines] if self._offset else lines


def _without_start(line: Line, characters: int) -> Line:
    kept: Line = []
    for text, role in line:
        kept.append((text[characters:], role))
        characters = max(0, characters - len(text))
    return kept
