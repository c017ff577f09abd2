"""What a pane asks of a view, and the two ways in which views scroll."""

from collections.abc import Callable

from dvtui.tui.drawing.lines import Line, plain

FAR = 10**9  # A move that reaches the end of anything.
_COLUMNS_A_MOVE = 8


class View:
    """Only `draw` may read the session, which a long run owns the rest of the time."""

    title = ""
    caption = ""

    def draw(self, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def move(self, dx: int, dy: int) -> None:
        pass

    def click(self, x: int, y: int) -> None:
        pass


class Window:
    """The part of a long list that is in sight."""

    def __init__(self) -> None:
        self.top = 0

    def around(self, cursor: int, count: int, height: int) -> range:
        margin = min(1, height // 3)
        self.top = min(max(self.top, cursor + margin - height + 1), cursor - margin)
        self.top = max(0, min(self.top, count - height))
        return range(self.top, min(count, self.top + max(height, 0)))


def clamp(index: int, count: int) -> int:
    return max(0, min(index, count - 1))


def place(index: int, count: int, height: int) -> str:
    """Where the cursor is, for a list that does not fit."""
    return f"{index + 1:,}/{count:,}" if count > height else ""


def shifted(line: Line, characters: int) -> Line:
    kept = []
    for text, role in line:
        kept.append((text[characters:], role))
        characters = max(0, characters - len(text))
    return kept


class Sideways:
    """Scrolls lines that are too long."""

    def __init__(self) -> None:
        self._shift = 0

    def move(self, dx: int) -> None:
        self._shift = max(0, self._shift + dx * _COLUMNS_A_MOVE)

    def applied(self, lines: list[Line], width: int) -> list[Line]:
        longest = max((len(plain(line)) for line in lines), default=0)
        self._shift = min(self._shift, max(0, longest - width))
        return [shifted(line, self._shift) for line in lines] if self._shift else lines


class Page(View):
    """Text with no cursor."""

    def __init__(self) -> None:
        self._top = 0
        self._sideways = Sideways()

    def text(self, width: int) -> list[Line]:
        raise NotImplementedError

    def draw(self, width: int, height: int) -> list[Line]:
        lines = self.text(width)
        self._top = clamp(self._top, len(lines) - height + 1)
        below = len(lines) - self._top - height
        self.caption = f"↓ {below:,} more" if below > 0 else ""
        return self._sideways.applied(lines[self._top : self._top + height], width)

    def move(self, dx: int, dy: int) -> None:
        self._top = max(0, self._top + dy)
        self._sideways.move(dx)


class Written(Page):
    """A page whose text is a function of its width."""

    def __init__(self, write: Callable[[int], list[Line]]) -> None:
        super().__init__()
        self._write = write

    def text(self, width: int) -> list[Line]:
        return self._write(width)
