"""A widget that shows lines, and the pane that gets them from a view."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import BindingType
from textual.content import Content
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from dvtui.tui.keys import PANE_KEYS, bindings_of
from dvtui.tui.lines import ROLES, Line, spelled
from dvtui.tui.views.view import FAR, View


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


class Pane(Lines, can_focus=True):
    """Shows a view, and passes keys and the mouse on to it. `number` is the key that goes to the pane."""

    BINDINGS: ClassVar[list[BindingType]] = bindings_of(PANE_KEYS)

    def __init__(self, view: View, number: int | None = None, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.view = view
        self.number = number
        self._labels = ("", "")

    def draw(self, hint: str = "") -> None:
        """Draw the view at the pane's size. `hint` follows the view's caption in the bottom border."""
        width, height = self.size
        if width <= 0 or height <= 0:
            return
        self.show(self.view.draw(width, height)[:height])
        title = f"{self.number} {self.view.title}" if self.number else self.view.title
        caption = "  ".join(filter(None, [self.view.caption, hint]))
        if (title, caption) != self._labels:  # Setting a label repaints the whole pane.
            self._labels = (title, caption)
            self.border_title = Content(title) if title else None
            self.border_subtitle = Content(caption) if caption else None

    @property
    def _page_rows(self) -> int:
        return max(1, self.size.height - 2)

    def action_cursor_up(self) -> None:
        """Move up one row."""
        self.view.move(0, -1)

    def action_cursor_down(self) -> None:
        """Move down one row."""
        self.view.move(0, 1)

    def action_cursor_left(self) -> None:
        """Move left."""
        self.view.move(-1, 0)

    def action_cursor_right(self) -> None:
        """Move right."""
        self.view.move(1, 0)

    def action_page_up(self) -> None:
        """Move up one page."""
        self.view.move(0, -self._page_rows)

    def action_page_down(self) -> None:
        """Move down one page."""
        self.view.move(0, self._page_rows)

    def action_first_row(self) -> None:
        """Move to the top."""
        self.view.move(0, -FAR)

    def action_last_row(self) -> None:
        """Move to the bottom."""
        self.view.move(0, FAR)

    async def action_choose(self) -> None:
        """Act on what the cursor is on."""
        if action := self.view.choose():
            await self.screen.run_action(action)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """Leave Enter to the dialog, if the pane is in one."""
        return action != "choose" or not self.screen.is_modal

    def on_click(self, event: events.Click) -> None:
        """Select what is under the pointer."""
        if (offset := event.get_content_offset(self)) is not None:
            self.view.click(*offset)
            self.post_message(RedrawRequested())

    def on_mouse_scroll_down(self) -> None:
        """Move down one row."""
        self.action_cursor_down()
        self.post_message(RedrawRequested())

    def on_mouse_scroll_up(self) -> None:
        """Move up one row."""
        self.action_cursor_up()
        self.post_message(RedrawRequested())
