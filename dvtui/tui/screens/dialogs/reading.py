"""The dialog for a file that was refused, or read with a doubt."""

from collections.abc import Iterable
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Static

from dvtui.formats.preview import Preview, Reading
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Place
from dvtui.model.width import truncate
from dvtui.model.words import plural, printable
from dvtui.tui.lines import Line, Role, first_lines, left, widest, wrap
from dvtui.tui.screens.dialogs.form import Field, Form, Values
from dvtui.tui.views.view import FunctionView
from dvtui.tui.widgets.pane import Pane, RedrawRequested

_HOW_TO = "Type a line that holds a link, with {from}, {to} and {cost} for its values, and {} for any others."
_HOW_TO_CORRECT = "If it is wrong, type a line with {from}, {to} and {cost} for its values."
_FIELDS = {
    "links": Field("A link's line", placeholder="such as: link {from} {to} {cost}"),
    "titles": Field("A node's title", placeholder="only if links stand under one, such as: router {from}"),
}
_KEY_HINTS = "↑↓ field · pgup pgdn scroll · enter open · esc close"
_ROWS_ABOVE_FAULT = 4
_MAX_ROWS_OF_A_LINE = 3
_FILE_NAME_WIDTH = 16
_GAP = "  "


class ReadingDialog(Form[tuple[str, ...]]):
    """Shows the first lines, and the links that they give. Its result is the patterns, or none to keep them.

    `problem` is the error with which the file was refused, or else the doubts about it.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("pageup", "scroll(-1)"),
        Binding("pagedown", "scroll(1)"),
    ]

    def __init__(self, name: str, preview: Preview, problem: DvtuiError | str) -> None:
        super().__init__(f"Reading {Path(name).name}", _FIELDS, self._checked_patterns)
        self.add_class("large")
        self.frame.border_subtitle = _KEY_HINTS
        self._preview = preview
        self._error = problem if isinstance(problem, DvtuiError) else None
        self._problem = Static(_describe(problem), id="problem", markup=False)
        self._reading: Reading | None = None
        self._page = Pane(FunctionView(self._lines))
        self._page.can_focus = False
        self._line_to_scroll_to = self._error.line if self._error else None

    def compose_contents(self) -> Iterable[Widget]:
        """Yield the problem, the lines, the fields and the hint."""
        yield self._problem
        yield self._page
        yield from super().compose_contents()

    def on_mount(self) -> None:
        """Show how the file reads without a pattern."""
        self._read_again()

    def on_input_changed(self) -> None:
        """Show what the patterns find now."""
        self._read_again()

    def show_field_hint(self) -> None:
        """Keep the counts in place of a field's own hint."""

    def on_redraw_requested(self, message: RedrawRequested) -> None:
        """Draw the lines."""
        message.stop()
        self._page.draw()

    def action_scroll(self, pages: int) -> None:
        """Show earlier or later lines."""
        self._page.view.move(0, pages * max(1, self._page.size.height - 1))

    def _checked_patterns(self, values: Values) -> tuple[str, ...]:
        """Return the patterns, if the file opens with them."""
        patterns = _patterns_in(values)
        if self._error and not patterns:
            raise DvtuiError("the file does not open without a pattern", _HOW_TO)
        if patterns and not self._preview.is_cut_short:
            self._preview.read(patterns)
        return patterns

    def _read_again(self) -> None:
        patterns = _patterns_in(self.values)
        self._reading = None
        hint = _HOW_TO
        try:
            if patterns or not self._error:
                self._reading = self._preview.read(patterns)
        except DvtuiError as error:
            hint = f"{_describe(error)} {_HOW_TO if error.line is None else error.mend}"
        if self._reading:
            part = " in the first part of the file" if self._preview.is_cut_short else ""
            counts = f"{plural(self._reading.node_count, 'node')}, {plural(self._reading.link_count, 'link')}"
            hint = f"{counts}{part}. Enter opens it like this. {'' if patterns else _HOW_TO_CORRECT}"
        self.show_hint(hint)
        self._page.draw()

    def _lines(self, width: int) -> list[Line]:
        """Return each line after its number. Its links stand beside it if all fit, or else below."""
        found = self._reading.links if self._reading else {}
        most_characters = width * _MAX_ROWS_OF_A_LINE
        links = {place: f"→ {', '.join(each)}"[:most_characters] for place, each in found.items()}
        texts = {
            place: printable(text[:most_characters].expandtabs(4).rstrip())
            for place, text in self._preview.lines.items()
        }
        labels = {place: _label(place) for place in texts}
        label_width = widest(labels.values()) + len(_GAP)
        room = width - label_width
        text_width = widest(texts.values()) + len(_GAP)
        fit_side_by_side = text_width + widest(links.get(place, "") for place in texts) <= room

        lines: list[Line] = []
        for place, text in texts.items():
            _, number = place
            if number == self._line_to_scroll_to:
                self._show_fault(len(lines))
            role: Role = "" if place in links or not links else "muted"
            if fit_side_by_side:
                rows: list[Line] = [[(left(text, text_width), role), (links.get(place, ""), "good")]]
            else:
                rows = _wrapped(text, room, role)
                rows += _wrapped(links[place], room, "good") if place in links else []
            for index, row in enumerate(rows):
                lines.append([(left("" if index else labels[place], label_width), "muted"), *row])
        return lines

    def _show_fault(self, row: int) -> None:
        """Bring the faulty line into sight, once."""
        self._line_to_scroll_to = None
        if row > 2 * _ROWS_ABOVE_FAULT:
            self._page.view.move(0, row - _ROWS_ABOVE_FAULT)


def _patterns_in(values: Values) -> tuple[str, ...]:
    return tuple(filter(None, (values["titles"], values["links"])))


def _label(place: Place) -> str:
    file, number = place
    return printable(f"{truncate(Path(file).name, _FILE_NAME_WIDTH)} {number}") if file else str(number)


def _wrapped(text: str, width: int, role: Role) -> list[Line]:
    return first_lines(wrap(text, width, role, indent=_GAP), _MAX_ROWS_OF_A_LINE, width)


def _describe(problem: DvtuiError | str) -> str:
    """Return a doubt as it is, and an error without the advice, which is for the command line."""
    if isinstance(problem, str):
        return printable(problem)
    return f"✗ {DvtuiError(problem.cause, file=Path(problem.file or '').name, line=problem.line)}."
