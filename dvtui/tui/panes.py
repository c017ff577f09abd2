"""The widgets that show lines. They repaint only the rows that changed."""

from collections.abc import Sequence
from typing import Any, ClassVar

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.content import Content
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from dvtui.tui.drawing.lines import ROLES, Line
from dvtui.tui.views.base import View
from dvtui.tui.views.text import spelled


class Outdated(Message):
    """A widget was resized, or its view has moved, so it needs drawing again."""

    def can_replace(self, message: Message) -> bool:
        return isinstance(message, Outdated)


class Lines(Widget):
    COMPONENT_CLASSES: ClassVar[set[str]] = {f"role--{role}" for role in (*ROLES, "cursor") if role}
    ALLOW_SELECT = False

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.lines: Sequence[Line] = ()

    def show(self, lines: Sequence[Line]) -> None:
        old, self.lines = self.lines, lines
        for y in range(max(len(old), len(lines))):
            if old[y : y + 1] != lines[y : y + 1]:
                self.refresh(Region(0, y, self.size.width, 1))

    def render_line(self, y: int) -> Strip:
        base, width = self.rich_style, self.size.width
        runs = self.lines[y] if y < len(self.lines) else ()
        strip = Strip([Segment(spelled(text), self._style_of(role, base)) for text, role in runs if text])
        if strip.cell_length > width and strip.text[width:].strip():
            strip = strip.crop(0, width - 1) + Strip([Segment("…", base)])
        return strip.adjust_cell_length(width, base)

    def _style_of(self, role: str, base: Style) -> Style:
        return self.get_component_rich_style(f"role--{role}") if role else base

    def on_resize(self) -> None:
        self.post_message(Outdated())


class Pane(Lines, can_focus=True):
    """Shows a view, and passes moves on to it."""

    def __init__(self, view: View, number: int | None = None, **options: Any) -> None:
        super().__init__(**options)
        self.view, self.number = view, number
        self._labels = ("", "")

    def draw(self, aside: str = "") -> None:
        """`aside` is added to the caption."""
        width, height = self.size
        if width > 0 and height > 0:
            self.show(self.view.draw(width, height)[:height])
            title = f"{self.number} {self.view.title}" if self.number else self.view.title
            labels = (title, "  ".join(filter(None, [self.view.caption, aside])))
            if labels != self._labels:
                self._labels = labels
                self.border_title, self.border_subtitle = (Content(text) if text else None for text in labels)

    def move(self, dx: int, dy: int, pages: int = 0) -> None:
        self.view.move(dx, dy + pages * max(1, self.size.height - 2))

    def on_click(self, event: events.Click) -> None:
        if (spot := event.get_content_offset(self)) is not None:
            self.view.click(*spot)
            self.post_message(Outdated())

    def on_mouse_scroll_down(self) -> None:
        self.move(0, 1)
        self.post_message(Outdated())

    def on_mouse_scroll_up(self) -> None:
        self.move(0, -1)
        self.post_message(Outdated())
