"""What all dialogs share, and the simplest of them."""

from collections.abc import Awaitable, Callable, Iterable
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Input, Static

from dvtui.model.errors import DvtuiError
from dvtui.tui.panes import Outdated, Pane
from dvtui.tui.views.base import FAR, View

# What to do once a dialog has closed.
Sequel = Callable[[], Awaitable[None]]


class Entry(Input):
    """One line of text. Its cursor does not blink, so that an idle app writes nothing."""

    def __init__(self, value: str = "", placeholder: str = "", *, select_on_focus: bool = True) -> None:
        super().__init__(value, placeholder, compact=True, select_on_focus=select_on_focus)
        self.cursor_blink = False

    def _on_paste(self, event: events.Paste) -> None:
        """Textual would keep the first line alone. With them all in sight, none is lost unnoticed."""
        event.text = " ".join(filter(None, event.text.splitlines()))


class _Frame(VerticalScroll, can_focus=False, inherit_bindings=False):
    pass


class Dialog(ModalScreen[None], inherit_bindings=False):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "close", priority=True),
        Binding("enter", "accept", priority=True),
    ]

    def __init__(self, title: str, keys: str, *, large: bool = False) -> None:
        super().__init__(classes="large" if large else None)
        self.title, self.frame = title, _Frame(id="frame")
        self.frame.border_title, self.frame.border_subtitle = Content(title), Content(keys)
        self.hint = Static(id="hint")

    def compose(self) -> ComposeResult:
        with self.frame:
            yield from self.contents()

    def contents(self) -> Iterable[Widget]:
        return ()

    def on_mount(self) -> None:
        self.set_focus(next(iter(self.focus_chain), None))

    def tell(self, text: str, *, error: bool = False) -> None:
        self.hint.update(Content(text))
        self.hint.set_class(error, "error")

    def action_close(self) -> None:
        self.app.pop_screen()

    def accepted(self) -> Sequel | None:
        """What Enter leads to. None keeps the dialog open, and so does a refusal, which is shown in it."""
        return None

    async def action_accept(self) -> None:
        try:
            sequel = self.accepted()
        except DvtuiError as error:
            self.tell(f"✗ {error}", error=True)
            return
        if sequel is not None:
            self.action_close()
            await sequel()


class PaneDialog(Dialog):
    """A dialog around a view. The arrows move in it, even while a line of text has the focus."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k,shift+tab", "move(0, -1)"),
        Binding("down,j,tab", "move(0, 1)"),
        Binding("left", "move(-1, 0)"),
        Binding("right", "move(1, 0)"),
        Binding("home", f"move(0, {-FAR})"),
        Binding("end", f"move(0, {FAR})"),
        Binding("pageup", "move(0, 0, -1)", priority=True),
        Binding("pagedown", "move(0, 0, 1)", priority=True),
    ]

    def __init__(self, title: str, keys: str, view: View, *, large: bool = False) -> None:
        super().__init__(title, keys, large=large)
        self.keys = keys
        self.pane = Pane(view)
        self.pane.can_focus = False

    def contents(self) -> Iterable[Widget]:
        yield self.pane

    def draw(self) -> None:
        self.pane.draw()
        self.frame.border_subtitle = Content(f"{self.pane.view.caption}   {self.keys}".strip())

    def on_outdated(self, event: Outdated) -> None:
        event.stop()
        self.draw()

    def action_move(self, dx: int, dy: int, pages: int = 0) -> None:
        self.pane.move(dx, dy, pages)
        self.draw()


class Reader(PaneDialog):
    """A page to read."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q,question_mark", "close"),
        Binding("space", "move(0, 0, 1)"),
    ]

    def __init__(self, title: str, view: View) -> None:
        super().__init__(title, "↑↓ scroll · esc close", view, large=True)

    async def action_accept(self) -> None:
        self.action_close()
