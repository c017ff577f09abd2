"""The dialog that shows a mistake in the user's own router."""

from functools import partial
from typing import ClassVar

from textual.binding import Binding, BindingType

from dvtui.engine.routers.errors import RouterError
from dvtui.tui.lines import Line, wrap
from dvtui.tui.screens.dialogs.reader import Reader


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
