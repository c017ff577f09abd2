"""Choosing one of a list: by a letter, or by typing part of it."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from dvtui.tui.dialogs.base import Entry, PaneDialog, Sequel
from dvtui.tui.drawing.lines import Line
from dvtui.tui.panes import Outdated
from dvtui.tui.views.base import View, Window, clamp, place
from dvtui.tui.views.text import as_cursor, left, widest


class Option(NamedTuple):
    """With no `sequel`, choosing it in a finder types its label, as for a folder."""

    label: str
    detail: str
    sequel: Sequel | None
    key: str = ""


class _Options(View):
    def __init__(self, options: Sequence[Option], heading: str = "") -> None:
        self.options, self.cursor = options, 0
        self._heading: list[Line] = [[(heading, "muted")]] if heading else []
        self._window = Window()
        self.clicked = False

    def draw(self, width: int, height: int) -> list[Line]:
        height -= len(self._heading)
        self.caption = place(self.cursor, len(self.options), height)
        in_sight = {
            at: self.options[at] for at in self._window.around(self.cursor, len(self.options), height)
        }
        label = min(widest(option.label for option in in_sight.values()), width - 12)
        lines = []
        for at, option in in_sight.items():
            line = [(f"{option.key}  " if option.key else "", "accent"), (option.label, "")]
            if option.detail:
                line[1:] = [(left(option.label, label), ""), (f"  {option.detail}", "muted")]
            lines.append(as_cursor(line, width) if at == self.cursor else line)
        return self._heading + (lines or [[("Nothing fits.", "muted")]])

    def move(self, dx: int, dy: int) -> None:
        self.cursor = clamp(self.cursor + dy, len(self.options))

    def click(self, x: int, y: int) -> None:
        row = self._window.top + y - len(self._heading)
        if self._window.top <= row < len(self.options):
            self.cursor, self.clicked = row, True


class _Chooser(PaneDialog):
    _list: _Options

    async def on_click(self) -> None:
        clicked, self._list.clicked = self._list.clicked, False
        if clicked and self.is_active:
            await self.action_accept()
            self.app.post_message(Outdated())


class Menu(_Chooser):
    """With a `heading`, it is a long table; otherwise a few options under a `question`."""

    def __init__(self, title: str, options: Sequence[Option], question: str = "", heading: str = "") -> None:
        self._list, self._question = _Options(options, heading), question
        super().__init__(title, "enter choose · esc cancel", self._list, large=bool(heading))
        if not heading:
            self.pane.styles.height = len(options)
        for index, option in enumerate(options):
            if option.key:
                self._bindings.bind(option.key, f"choose({index})")

    def contents(self) -> Iterable[Widget]:
        if self._question:
            yield Static(Content(self._question + "\n"))
        yield self.pane

    def accepted(self) -> Sequel | None:
        return self._list.options[self._list.cursor].sequel if self._list.options else None

    async def action_choose(self, index: int) -> None:
        self._list.cursor = index
        await self.action_accept()


class Finder(_Chooser):
    """`search` gives the options for what has been typed."""

    def __init__(self, title: str, placeholder: str, search: Callable[[str], Sequence[Option]]) -> None:
        self._list, self._search, self._searched = _Options(search("")), search, ""
        super().__init__(title, "↑↓ move · enter choose · esc cancel", self._list, large=True)
        self._entry = Entry(placeholder=placeholder, select_on_focus=False)

    def contents(self) -> Iterable[Widget]:
        yield from (self._entry, self.pane)

    def on_input_changed(self) -> None:
        self._catch_up()

    def _catch_up(self) -> None:
        if self._entry.value != self._searched:
            self._searched = self._entry.value
            self._list.options, self._list.cursor = self._search(self._searched.strip()), 0
            self.draw()

    def action_move(self, dx: int, dy: int, pages: int = 0) -> None:
        self._catch_up()
        super().action_move(dx, dy, pages)

    def accepted(self) -> Sequel | None:
        self._catch_up()
        for option in self._list.options[self._list.cursor :][:1]:
            if option.sequel is None:
                self._entry.value = option.label
                self._entry.action_end()
            return option.sequel
        return None
