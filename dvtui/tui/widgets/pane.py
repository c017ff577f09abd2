"""What all panes share."""

from typing import ClassVar

from textual import events
from textual.binding import BindingType
from textual.content import Content

from dvtui.tui.keys import PANE_KEYS, bindings_of
from dvtui.tui.views.view import FAR, View
from dvtui.tui.widgets.lines import Lines, RedrawRequested


class Pane(Lines, can_focus=True):
    """Shows a view, and passes cursor keys and the mouse on to it."""

    BINDINGS: ClassVar[list[BindingType]] = bindings_of(PANE_KEYS)

    # The key that goes to the pane, shown before its title.
    NUMBER: ClassVar[int | None] = None

    def __init__(self, view: View, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.view = view
        self._labels = ("", "")

    def draw(self, hint: str = "") -> None:
        """Draw the view at the pane's size. `hint` follows the view's caption in the bottom border."""
        width, height = self.size
        if width <= 0 or height <= 0:
            return
        self.show(self.view.draw(width, height)[:height])
        title = f"{self.NUMBER} {self.view.title}" if self.NUMBER else self.view.title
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
