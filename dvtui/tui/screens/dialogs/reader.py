"""A dialog that shows a page of text."""

from collections.abc import Callable, Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widget import Widget

from dvtui.tui.lines import Line
from dvtui.tui.screens.dialogs.base import Dialog, Result
from dvtui.tui.views.view import FunctionView
from dvtui.tui.widgets.lines import RedrawRequested
from dvtui.tui.widgets.pane import Pane


class PagePane(Pane):
    """A pane that only scrolls."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("space", "page_down")]


class Reader(Dialog[Result]):
    """Shows the lines that `write` returns for the dialog's width."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,question_mark", "cancel")]
    KEY_HINTS = "↑↓ scroll · esc close"

    def __init__(self, title: str, write: Callable[[int], list[Line]]) -> None:
        super().__init__(title, self.KEY_HINTS, large=True)
        self._page = PagePane(FunctionView(write))

    def compose_contents(self) -> Iterable[Widget]:
        """Yield the page."""
        yield self._page

    def on_redraw_requested(self, message: RedrawRequested) -> None:
        """Draw the page, and say how much of it lies below."""
        message.stop()
        self._page.draw()
        self.frame.border_subtitle = Content(f"{self._page.view.caption}   {self.KEY_HINTS}".strip())
