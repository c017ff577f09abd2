"""A dialog with a few labelled values to fill in."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import ClassVar, NamedTuple, TypeVar

from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.suggester import SuggestFromList
from textual.widget import Widget
from textual.widgets import Select, Static

from dvtui.tui.completion import complete_path
from dvtui.tui.screens.dialogs.base import Dialog, TextInput

Result = TypeVar("Result")

# What is in each field of a form, by the field's key.
Values = Mapping[str, str]


class Field(NamedTuple):
    """A row of a form: one of `choices`, or else text.

    Text is completed from `completions`, or with `is_path`, from the disk.
    `placeholder` says what an empty field means.
    """

    label: str
    value: str = ""
    hint: str = ""
    placeholder: str = ""
    choices: Sequence[str] = ()
    completions: Collection[str] = ()
    is_path: bool = False
    line_separator: str = " "
    """What joins the lines of pasted text."""
    is_extra: bool = False
    """Whether the field is seldom needed. While it is empty, it shows only if the user goes on to it."""


class Choice(Select[str], inherit_bindings=False):
    """A drop-down list that the left and right keys also step through."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "cycle(-1)"),
        Binding("right", "cycle(1)"),
        Binding("space", "show_overlay"),
    ]

    def __init__(self, choices: Sequence[str], value: str) -> None:
        options = [(Content(choice), choice) for choice in choices]
        super().__init__(options, value=value, allow_blank=False, compact=True)
        self._choices = choices

    def action_cycle(self, distance: int) -> None:
        """Take the previous or the next choice."""
        self.value = self._choices[(self._choices.index(str(self.value)) + distance) % len(self._choices)]


class Form(Dialog[Result]):
    """Its result is what `parse` makes of the values. If `parse` raises, the form shows why and stays open.

    Enter goes through the first `required_count` fields before it submits the form.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab", "complete_or_next"),
        Binding("down", "next_field"),
        Binding("up,shift+tab", "previous_field"),
    ]

    def __init__(
        self,
        title: str,
        fields: Mapping[str, Field],
        parse: Callable[[Values], Result],
        required_count: int = 1,
    ) -> None:
        self._hidden_keys = {key for key, field in fields.items() if field.is_extra and not field.value}
        super().__init__(title, _key_hints(fields.values(), has_more=bool(self._hidden_keys)))
        self.fields = fields
        self.inputs = {key: _input_for(field) for key, field in fields.items()}
        self._parse = parse
        self._required_count = required_count
        self._hinted_key = ""

    def compose_contents(self) -> Iterable[Widget]:
        """Yield a row for each field, and the hint."""
        for key, field in self.fields.items():
            row = Horizontal(Static(Content(field.label), classes="label"), self.inputs[key], classes="row")
            row.display = key not in self._hidden_keys
            yield row
        yield self.hint

    @property
    def values(self) -> Values:
        """What is in each field now."""
        return {key: str(widget.value).strip() for key, widget in self.inputs.items()}

    @property
    def focused_key(self) -> str:
        """The key of the field that has the focus."""
        ancestors = self.focused.ancestors_with_self if self.focused else []
        return next(
            (key for key, widget in self.inputs.items() if widget in ancestors), next(iter(self.inputs))
        )

    def focus_field(self, key: str) -> None:
        """Move to a field, and show its hint."""
        self.set_focus(self.inputs[key])
        self._hinted_key = key
        self.show_field_hint()

    def show_field_hint(self) -> None:
        """Show the hint of the field that the user has come to."""
        self.show_hint(self.fields[self._hinted_key].hint)

    def on_descendant_focus(self) -> None:
        """Show the hint of the first field, or of one that was clicked."""
        if self.focused_key != self._hinted_key:
            self._hinted_key = self.focused_key
            self.show_field_hint()

    def action_next_field(self) -> None:
        """Move to the next field."""
        self._move_focus_by(1)

    def action_previous_field(self) -> None:
        """Move to the previous field."""
        self._move_focus_by(-1)

    def action_complete_or_next(self) -> None:
        """Complete a path if that adds anything, or else move to the next field."""
        widget = self.inputs[self.focused_key]
        if self.fields[self.focused_key].is_path and isinstance(widget, TextInput):
            completed = complete_path(widget.value)
            if completed != widget.value:
                widget.replace_text(completed)
                return
        self.action_next_field()

    def _move_focus_by(self, distance: int) -> None:
        self._take_suggestion()
        keys = [key for key in self.fields if distance > 0 or key not in self._hidden_keys]
        key = keys[(keys.index(self.focused_key) + distance) % len(keys)]
        if key in self._hidden_keys:
            self._hidden_keys.clear()
            self.query(".row").set(display=True)
            self.frame.border_subtitle = _key_hints(self.fields.values(), has_more=False)
        self.focus_field(key)

    def _take_suggestion(self) -> None:
        """Complete a half-typed name, since the field shows the rest of it already."""
        widget = self.inputs[self.focused_key]
        if prefix := str(widget.value).casefold():
            names = self.fields[self.focused_key].completions
            matches = [name for name in names if name.casefold().startswith(prefix)]
            if matches and prefix not in map(str.casefold, matches):
                widget.value = matches[0]

    async def submit(self) -> None:
        """Move to the next required field, or after the last of them, finish."""
        if list(self.fields).index(self.focused_key) + 1 < self._required_count:
            self.action_next_field()
        else:
            self._take_suggestion()
            await self.finish(self._parse(self.values))

    async def finish(self, result: Result) -> None:
        """Dismiss the form with its result."""
        self.dismiss(result)


def _key_hints(fields: Collection[Field], has_more: bool) -> str:
    hints = []
    if has_more:
        hints.append("↓ more fields")
    elif len(fields) > 1:
        hints.append("↑↓ field")
    if any(field.choices for field in fields):
        hints.append("←→ space choose")
    return " · ".join([*hints, "enter accept", "esc close"])


def _input_for(field: Field) -> Choice | TextInput:
    if field.choices:
        return Choice(field.choices, field.value)
    text_input = TextInput(field.value, field.placeholder)
    text_input.line_separator = field.line_separator
    if field.completions:
        text_input.suggester = SuggestFromList(field.completions, case_sensitive=False)
    return text_input
