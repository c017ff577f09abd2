"""A widget that shows styled lines, and repaints only the rows that changed."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from dvtui.tui.lines import ROLES, Line, spelled


class RedrawRequested(Message):
    """A widget was resized or scrolled, or the selection changed, so the screen must be drawn again."""

    def can_replace(self, message: Message) -> bool:
        """Let one redraw serve several requests in a row."""
        return isinstance(message, RedrawRequested)


class Lines(Widget):
    """Shows lines of text. The role of each run of text picks its style in `app.tcss`."""

    COMPONENT_CLASSES: ClassVar[set[str]] = {f"role--{role}" for role in ROLES if role}
    ALLOW_SELECT = False

    def __init__(self, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.lines: Sequence[Line] = ()
        self.before_first_paint: Callable[[], None] | None = None
        """Called once the widget has its size. Whoever sets it must clear it."""
        self._width = 0
        self._styles: dict[str, Style] = {}  # By role, for the repaint that is under way.

    def show(self, lines: Sequence[Line]) -> None:
        """Replace the lines."""
        old = self.lines
        self.lines = lines
        width = self.size.width
        changed_rows = [y for y in range(max(len(old), len(lines))) if old[y : y + 1] != lines[y : y + 1]]
        if changed_rows:
            self.refresh(*(Region(0, y, width, 1) for y in changed_rows))

    def render_lines(self, crop: Region) -> list[Strip]:
        """Repaint. Textual works out a size or a style anew each time, so they are asked for only once."""
        if self.before_first_paint is not None:
            self.before_first_paint()
        self._width = self.size.width
        self._styles = {}
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        """Return one row, which ends in an ellipsis if it is too long."""
        base = self._style_of("")
        width = self._width
        runs = self.lines[y] if y < len(self.lines) else ()
        strip = Strip([Segment(spelled(text), self._style_of(role)) for text, role in runs if text])
        if strip.cell_length > width and strip.text[width:].strip():
            strip = strip.crop(0, width - 1) + Strip([Segment("…", base)])
        return strip.adjust_cell_length(width, base)

    def _style_of(self, role: str) -> Style:
        if role not in self._styles:
            self._styles[role] = self.get_component_rich_style(f"role--{role}") if role else self.rich_style
        return self._styles[role]

    def on_resize(self) -> None:
        """Ask for lines that fit the new size."""
        self.post_message(RedrawRequested())
