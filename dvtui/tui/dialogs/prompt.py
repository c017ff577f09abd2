"""The line on which actions are typed."""

from collections.abc import Callable, Iterable
from os.path import commonprefix
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from dvtui.model.network import Network
from dvtui.tui.completion import complete, usage_of
from dvtui.tui.dialogs.base import Dialog, Entry, Sequel
from dvtui.tui.drawing.lines import shorten
from dvtui.tui.views.base import clamp


class Prompt(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab", "complete", priority=True),
        Binding("up", "recall(-1)"),
        Binding("down", "recall(1)"),
    ]

    def __init__(self, network: Network, history: list[str], accept: Callable[[str], Sequel]) -> None:
        super().__init__("Action", "tab complete · ↑ earlier · enter do · esc cancel")
        self._network, self._history, self._accept = network, history, accept
        self._entry = Entry(placeholder="such as: fail A B", select_on_focus=False)
        self._recalled = len(history)
        self._cycle: list[str] = []
        self._hinted: str | None = None

    def contents(self) -> Iterable[Widget]:
        yield from (self._entry, self.hint)

    def on_mount(self) -> None:
        self.on_input_changed()

    def on_input_changed(self) -> None:
        if (text := self._entry.value) != self._hinted:  # Else a late message would wipe out a refusal.
            self._hinted = text
            words = "  ".join(complete(text, self._network)[1][:40])
            self.tell("\n".join(filter(None, [usage_of(text), shorten(words, 2 * self.app.size.width - 16)])))

    def _type(self, text: str) -> None:
        self._entry.value = text
        self._entry.action_end()

    def action_complete(self) -> None:
        """Complete as far as is certain; after that, go through the candidates."""
        text = self._entry.value
        if text in self._cycle:
            self._type(self._cycle[(self._cycle.index(text) + 1) % len(self._cycle)])
            return
        start, words = complete(text, self._network)
        lines = [start + word for word in words]
        if len(lines) == 1:
            self._type(lines[0] + " " * (not lines[0].endswith(("=", "/"))))
        elif len(shared := commonprefix(lines)) > len(text):  # noqa: RUF071 (words, not paths)
            self._type(shared)
        elif lines:
            self._cycle = lines
            self._type(lines[0])

    def action_recall(self, by: int) -> None:
        lines = [*self._history, ""]
        self._recalled = clamp(self._recalled + by, len(lines))
        self._type(lines[self._recalled])

    def accepted(self) -> Sequel | None:
        self._hinted = self._entry.value
        if not (text := self._entry.value.strip()):
            self.action_close()
            return None
        sequel = self._accept(text)
        if self._history[-1:] != [text]:
            self._history.append(text)
        return sequel
