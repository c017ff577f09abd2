"""The line on which actions are typed."""

from collections.abc import Callable, Iterable
from typing import ClassVar, TypeVar

from textual import events, on
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.widget import Widget

from dvtui.model.network import Network
from dvtui.model.width import truncate
from dvtui.tui.completion import complete, shared_start, usage_of
from dvtui.tui.screens.dialogs.base import Dialog, TextInput

Result = TypeVar("Result")

_MAX_CANDIDATES_SHOWN = 40


class _ActionInput(TextInput):
    class LinesPasted(Message):
        """Several lines were pasted while the input was empty."""

        def __init__(self, text: str) -> None:
            super().__init__()
            self.text = text

    def on_paste(self, event: events.Paste) -> None:
        if not self.value.strip() and len(event.text.strip().splitlines()) > 1:
            event.prevent_default()
            event.stop()
            self.post_message(self.LinesPasted(event.text))


class Prompt(Dialog[Result]):
    """Its result is what `read` makes of the typed line, or of several lines that are pasted at once."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab", "complete"),
        Binding("up", "recall(-1)"),
        Binding("down", "recall(1)"),
    ]

    def __init__(self, network: Network, history: list[str], read: Callable[[str], Result]) -> None:
        super().__init__("Action", "tab complete · ↑ earlier · enter do · esc cancel")
        self._network = network
        self._history = history
        self._read = read
        self._input = _ActionInput(
            placeholder="such as: fail A B, or for a link: A B 2", select_on_focus=False
        )
        self._history_index = len(history)
        self._candidates: list[str] = []
        self._hinted_text: str | None = None

    def compose_contents(self) -> Iterable[Widget]:
        """Yield the line and its hint."""
        yield self._input
        yield self.hint

    def on_mount(self) -> None:
        """List the verbs."""
        self.on_input_changed()

    def on_input_changed(self) -> None:
        """Show the verb's usage, and the words that could come next."""
        text = self._input.value
        if text == self._hinted_text:  # A late message must not wipe out an error.
            return
        self._hinted_text = text
        words = "  ".join(complete(text, self._network)[1][:_MAX_CANDIDATES_SHOWN])
        lines = [usage_of(text), truncate(words, 2 * self.app.size.width - 16)]
        self.show_hint("\n".join(filter(None, lines)))

    @on(_ActionInput.LinesPasted)
    def _take_pasted_lines(self, message: _ActionInput.LinesPasted) -> None:
        self.dismiss(self._read(message.text))

    def action_complete(self) -> None:
        """Complete as far as is certain; after that, go through the candidates."""
        text = self._input.value
        if text in self._candidates:
            following = (self._candidates.index(text) + 1) % len(self._candidates)
            self._input.replace_text(self._candidates[following])
            return
        start, words = complete(text, self._network)
        lines = [start + word for word in words]
        if len(lines) == 1:
            self._input.replace_text(lines[0] if lines[0].endswith(("=", "/")) else f"{lines[0]} ")
        elif len(shared_start(lines)) > len(text):
            self._input.replace_text(shared_start(lines))
        elif lines:
            self._candidates = lines
            self._input.replace_text(lines[0])

    def action_recall(self, distance: int) -> None:
        """Show an earlier or a later line of the history."""
        lines = [*self._history, ""]
        self._history_index = max(0, min(self._history_index + distance, len(self._history)))
        self._input.replace_text(lines[self._history_index])

    async def submit(self) -> None:
        """Read the line, and remember it."""
        self._hinted_text = self._input.value
        text = self._input.value.strip()
        result = self._read(text) if text else None
        if text and self._history[-1:] != [text]:
            self._history.append(text)
        self.dismiss(result)
