"""The dialog for a file that was refused, or read with a doubt."""

from collections.abc import Iterable
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Static

from dvtui.formats.preview import Preview, Reading
from dvtui.model.errors import DvtuiError
from dvtui.model.width import truncate
from dvtui.model.words import plural, printable
from dvtui.tui.lines import Line, left, widest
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
_LINES_ABOVE_FAULT = 4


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
        if self._error:
            numbers = [number for _, number in preview.lines]
            fault = numbers.index(self._error.line) if self._error.line in numbers else 0
            self._page.view.move(0, fault - _LINES_ABOVE_FAULT if fault > 2 * _LINES_ABOVE_FAULT else 0)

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
        patterns = tuple(filter(None, (values["titles"], values["links"])))
        if self._error and not patterns:
            raise DvtuiError("the file does not open without a pattern", _HOW_TO)
        if patterns and not self._preview.is_cut_short:
            self._preview.read(patterns)
        return patterns

    def _read_again(self) -> None:
        patterns = tuple(filter(None, (self.values["titles"], self.values["links"])))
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
        """Return each line of the file after its number, and then the links that it gives."""
        links = self._reading.links if self._reading else {}
        labels = {
            (file, number): f"{truncate(Path(file).name, 16)} {number}" if file else str(number)
            for file, number in self._preview.lines
        }
        texts = {
            place: printable(text[:width].expandtabs(4).rstrip())
            for place, text in self._preview.lines.items()
        }
        label_width = widest(labels.values())
        text_width = min(widest(texts.values()), (width - label_width) * 3 // 5 if links else width)
        lines: list[Line] = []
        for place, text in texts.items():
            line: Line = [(f"{left(printable(labels[place]), label_width)}  ", "muted")]
            line.append(
                (left(truncate(text, text_width), text_width), "" if place in links or not links else "muted")
            )
            if place in links:
                line.append((f"  → {', '.join(links[place][:width])}", "good"))
            lines.append(line)
        return lines


def _describe(problem: DvtuiError | str) -> str:
    """Return a doubt as it is, and an error without the advice, which is for the command line."""
    if isinstance(problem, str):
        return printable(problem)
    return f"✗ {DvtuiError(problem.cause, file=Path(problem.file or '').name, line=problem.line)}."
