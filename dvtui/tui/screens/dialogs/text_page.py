"""Dialogs that show a page of text: any page, and a mistake in the user's own router."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widget import Widget

from dvtui.engine.routers.errors import RouterError
from dvtui.tui.lines import Line, wrap
from dvtui.tui.screens.dialogs.base import Dialog, Result
from dvtui.tui.views.view import FunctionView
from dvtui.tui.widgets.pane import Pane, RedrawRequested


class Reader(Dialog[Result]):
    """Shows the lines that `write` returns for the dialog's width."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q,question_mark", "cancel"),
        Binding("space", "focused.page_down"),
    ]
    KEY_HINTS = "↑↓ scroll · esc close"

    def __init__(self, title: str, write: Callable[[int], list[Line]]) -> None:
        super().__init__(title, self.KEY_HINTS, large=True)
        self._page = Pane(FunctionView(write))

    def compose_contents(self) -> Iterable[Widget]:
        """Yield the page."""
        yield self._page

    def on_redraw_requested(self, message: RedrawRequested) -> None:
        """Draw the page, and say how much of it lies below."""
        message.stop()
        self._page.draw()
        self.frame.border_subtitle = Content(f"{self._page.view.caption}   {self.KEY_HINTS}".strip())


class RouterErrorDialog(Reader[bool]):
    """Shows the error and the user's own frames. Its result is True if the user asks to reload the file."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("R", "reload")]
    KEY_HINTS = "R reload the file · ↑↓ scroll · esc close"

    def __init__(self, error: RouterError) -> None:
        super().__init__("Your router stopped", partial(_lines_of, error))

    def action_reload(self) -> None:
        """Close the dialog, and ask for the file to be reloaded."""
        self.dismiss(True)


def _lines_of(error: RouterError, width: int) -> list[Line]:
    lines = [*wrap(str(error), width, "bad"), []]
    for text in error.details.splitlines():
        # A line of code is not wrapped, as the marks under it must stay aligned.
        lines += wrap(text, width, "muted", "  ") if text.lstrip().startswith("File ") else [[(text, "")]]
    advice = "The run is at the step before. Press esc to look around, or fix the file and press R."
    return [*lines, [], *wrap(advice, width, "accent")]
