"""Choosing from a list: by a letter, or by typing part of a name."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widget import Widget
from textual.widgets import OptionList, Static

from dvtui.tui.lines import left, spelled, widest
from dvtui.tui.screens.dialogs.base import Dialog, TextInput

Value = TypeVar("Value")

_MAX_LABEL_WIDTH = 48


@dataclass(frozen=True)
class Option(Generic[Value]):
    """A row of a list. Choosing it, or pressing its `key`, dismisses the dialog with its `value`."""

    label: str
    detail: str
    value: Value
    key: str = ""


class _ListDialog(Dialog[Value]):
    """A dialog around an `OptionList`."""

    def __init__(self, title: str, key_hints: str, options: Sequence[Option[Value]], *, large: bool) -> None:
        super().__init__(title, key_hints, large=large)
        self._options = options
        self._list = OptionList(*_rows_of(options), compact=True)

    def highlighted(self) -> Option[Value] | None:
        """Return the option that Enter would choose."""
        return self._options[self._list.highlighted or 0] if self._options else None

    async def submit(self) -> None:
        """Dismiss the dialog with the highlighted option's value."""
        if option := self.highlighted():
            self.dismiss(option.value)

    async def on_option_list_option_selected(self) -> None:
        """Take the option that was clicked or entered."""
        if self.is_active:
            await self.action_accept()


def _rows_of(options: Sequence[Option[Value]]) -> list[Content]:
    label_width = min(widest(option.label for option in options), _MAX_LABEL_WIDTH)
    rows = []
    for option in options:
        key = f"{option.key}  " if option.key else ""
        label = left(option.label, label_width) if option.detail else spelled(option.label)
        detail = f"  {option.detail}" if option.detail else ""
        rows.append(Content.assemble((key, "bold"), label, (detail, "dim")))
    return rows


class Menu(_ListDialog[Value]):
    """A few options under a `question`, or with `large`, a long table under its heading."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("j,tab", "move(1)"), Binding("k,shift+tab", "move(-1)")]

    def __init__(
        self, title: str, options: Sequence[Option[Value]], question: str = "", *, large: bool = False
    ) -> None:
        super().__init__(title, "enter choose · esc cancel", options, large=large)
        self._question = question

    def compose_contents(self) -> Iterable[Widget]:
        """Yield the question and the list."""
        if self._question:
            yield Static(Content(self._question), id="question")
        yield self._list

    def action_move(self, rows: int) -> None:
        """Move the highlight."""
        self._list.highlighted = (self._list.highlighted or 0) + rows

    def on_key(self, event: events.Key) -> None:
        """Take the option that has this key."""
        for option in self._options:
            if option.key == event.key and self.is_active:
                event.stop()
                self.dismiss(option.value)


class Finder(_ListDialog[Value]):
    """A line of text over the options that `search` returns for it."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,shift+tab", "in_list('cursor_up')"),
        Binding("down,tab", "in_list('cursor_down')"),
        Binding("pageup", "in_list('page_up')", priority=True),
        Binding("pagedown", "in_list('page_down')", priority=True),
    ]

    def __init__(
        self, title: str, placeholder: str, search: Callable[[str], Sequence[Option[Value]]]
    ) -> None:
        super().__init__(title, "↑↓ move · enter choose · esc cancel", search(""), large=True)
        self._search = search
        self._searched = ""
        self.input = TextInput(placeholder=placeholder, select_on_focus=False)
        self._list.can_focus = False
        self.hint.display = False

    def compose_contents(self) -> Iterable[Widget]:
        """Yield the line of text and the list."""
        yield self.input
        yield self.hint
        yield self._list

    def on_input_changed(self) -> None:
        """Search for what has been typed."""
        self._update_options()

    def _update_options(self) -> None:
        if self.input.value == self._searched:
            return
        self._searched = self.input.value
        self._options = self._search(self._searched.strip())
        self._list.set_options(_rows_of(self._options))
        self._list.highlighted = 0
        self.show_hint("No matches.")
        self.hint.display = not self._options

    def highlighted(self) -> Option[Value] | None:
        """Return the option that Enter would choose, after all that has been typed."""
        self._update_options()
        return super().highlighted()

    async def action_in_list(self, action: str) -> None:
        """Run one of the list's actions, while the line of text keeps the focus."""
        self._update_options()
        await self._list.run_action(action)
