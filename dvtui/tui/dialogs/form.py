"""A few labelled values to fill in."""

from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import ClassVar, NamedTuple

from textual import events
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.suggester import SuggestFromList
from textual.widget import Widget
from textual.widgets import Static

from dvtui.tui.dialogs.base import Dialog, Entry, Sequel
from dvtui.tui.panes import Lines


class Field(NamedTuple):
    """One of `choices`, or else text, for which `names` are suggested and `blank` says what none means."""

    label: str
    value: str = ""
    hint: str = ""
    blank: str = ""
    choices: Sequence[str] = ()
    names: Iterable[str] = ()


class Choice(Lines, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("left", "turn(-1)"), Binding("right,space", "turn(1)")]

    def __init__(self, choices: Sequence[str], value: str) -> None:
        super().__init__()
        self._choices, self.value = choices, value
        self._show_choices()

    def action_turn(self, by: int) -> None:
        self.value = self._choices[(self._choices.index(self.value) + by) % len(self._choices)]
        self._show_choices()

    def on_click(self, event: events.Click) -> None:
        ends = accumulate(len(choice) + 2 for choice in self._choices)
        self.value = next(
            (c for c, end in zip(self._choices, ends, strict=True) if event.x < end), self.value
        )
        self._show_choices()

    def _show_choices(self) -> None:
        runs = [(f"[{c}]", "selected") if c == self.value else (f" {c} ", "muted") for c in self._choices]
        self.show([runs])


class Form(Dialog):
    """Enter goes through the first `asked` fields, and then hands all the values to `accept`."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down,tab", "shift(1)", priority=True),
        Binding("up,shift+tab", "shift(-1)", priority=True),
    ]

    def __init__(
        self, title: str, fields: Sequence[Field], accept: Callable[[list[str]], Sequel], asked: int = 1
    ) -> None:
        keys = ["↑↓ field"] * (len(fields) > 1) + ["←→ choose"] * any(field.choices for field in fields)
        super().__init__(title, " · ".join([*keys, "enter accept", "esc cancel"]))
        self._fields, self._accept, self._asked = fields, accept, asked
        self._inputs = [_input_for(field) for field in fields]

    def contents(self) -> Iterable[Widget]:
        for field, widget in zip(self._fields, self._inputs, strict=True):
            yield Horizontal(Static(Content(field.label), classes="label"), widget, classes="row")
        yield self.hint

    @property
    def _at(self) -> int:
        return next((index for index, widget in enumerate(self._inputs) if widget is self.focused), 0)

    def on_descendant_focus(self) -> None:
        self.tell(self._fields[self._at].hint)

    def _take_suggestion(self) -> None:
        """What is accepted is what the field shows, and that includes the rest of a name."""
        widget, names = self._inputs[self._at], list(self._fields[self._at].names)
        if begun := widget.value.casefold():
            fitting = [name for name in names if name.casefold().startswith(begun)]
            if fitting and begun not in map(str.casefold, fitting):
                widget.value = fitting[0]

    def action_shift(self, by: int) -> None:
        self._take_suggestion()
        self.set_focus(self._inputs[(self._at + by) % len(self._inputs)])

    def accepted(self) -> Sequel | None:
        if self._at + 1 < self._asked:
            self.action_shift(1)
            return None
        self._take_suggestion()
        return self._accept([widget.value.strip() for widget in self._inputs])


def _input_for(field: Field) -> Choice | Entry:
    if field.choices:
        return Choice(field.choices, field.value)
    entry = Entry(field.value, field.blank)
    if names := list(field.names):
        entry.suggester = SuggestFromList(names, case_sensitive=False)
    return entry
