"""The status bar above the panes, and the banner and the footer below them."""

from collections.abc import Mapping

from textual.app import ComposeResult
from textual.screen import Screen
from textual.widgets import Footer

from dvtui.tui.banner import BannerText, guidance
from dvtui.tui.lines import Line, wrap
from dvtui.tui.textual_private import FooterKey
from dvtui.tui.views.status import status_line
from dvtui.tui.widgets.pane import Lines
from dvtui.tui.workspace import Workspace

_MIN_BANNER_ROWS = 2
_MAX_BANNER_ROWS = 6

# The footer's actions. Those in the middle show as far as there is room.
_FIRST_ACTIONS = ("step", "converge", "edit", "fail_or_restore", "trace")
_MAIN_ACTIONS = ("cycle_horizon", "save_as")
_USEFUL_ACTIONS = ("add", "back", "open", "choose_view", "show_view('Why')", "undo", "settings", "play")
_LAST_ACTIONS = ("help", "quit")


class StatusBar(Lines):
    """Says what is open, its main settings, and the state of the run."""

    def draw(self, workspace: Workspace, activity: str) -> None:
        """Draw the bar. `activity` is the work in progress, if there is any."""
        self.show([status_line(workspace, activity, self.app.size.width)])


class Banner(Lines):
    """Shows the last command's message, or else the lesson's note or what to do next."""

    def draw(self, workspace: Workspace, message: BannerText | None, busy_hint: str) -> None:
        """Draw the banner, and grow to fit its text. `busy_hint` is set during a long job."""
        width = self.app.size.width
        text, role = message or guidance(workspace, width, busy_hint)
        lines: list[Line] = [[(" ", ""), *line] for line in wrap(text, width - 2, role)]
        self.styles.height = min(max(len(lines), _MIN_BANNER_ROWS), _MAX_BANNER_ROWS)
        self.show(lines)


class KeyFooter(Footer):
    """Textual's footer, with only whole keys, chosen by what is most useful now."""

    def __init__(self) -> None:
        super().__init__(id="footer", show_command_palette=False, compact=True)
        self._suggested: tuple[str, ...] = ()
        self._labels: Mapping[str, str] = {}
        self._room = 0
        self._shown_keys: dict[str, str] = {}

    def suggest(self, actions: tuple[str, ...], labels: Mapping[str, str]) -> None:
        """Show these actions too, as they are needed now. `labels` replace the bindings' own."""
        wanted = (actions, labels, self.app.size.width)
        if wanted != (self._suggested, self._labels, self._room):
            self._suggested, self._labels, self._room = wanted
            self.refresh(recompose=True)

    def bindings_changed(self, screen: Screen[object]) -> None:
        """Rebuild only if a key has changed. Textual would rebuild on each change of focus."""
        keys = {key: active.binding.action for key, active in screen.active_bindings.items()}
        if screen.focused is not None and keys != self._shown_keys:
            self._shown_keys = keys
            super().bindings_changed(screen)

    def compose(self) -> ComposeResult:
        """Yield the keys that fit."""
        keys = {key.action: key for key in super().compose() if isinstance(key, FooterKey)}
        room = self.app.size.width
        fitting = set()
        by_need = (*_FIRST_ACTIONS, "help", *self._suggested[:1], *_MAIN_ACTIONS, "quit", *self._suggested)
        for action in dict.fromkeys((*by_need, *_USEFUL_ACTIONS)):
            if key := keys.get(action):
                key.description = self._labels.get(action, key.description)
                width = len(f"{key.key_display} {key.description} ")
                if width <= room:
                    fitting.add(action)
                    room -= width
        in_order = (*_FIRST_ACTIONS, *_MAIN_ACTIONS, *self._suggested, *_USEFUL_ACTIONS, *_LAST_ACTIONS)
        for action in dict.fromkeys(in_order):
            if action in fitting:
                yield keys[action]
