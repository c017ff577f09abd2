"""The full-screen app."""

from collections.abc import Iterable, Mapping
from functools import partial

from textual.actions import ActionParseResult
from textual.app import SystemCommand
from textual.dom import DOMNode
from textual.screen import Screen

from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario, file_origin
from dvtui.tui.keys import LAYOUT_KEYS, SCREEN_KEYS
from dvtui.tui.lines import ASCII_ONLY
from dvtui.tui.screens.main import MainScreen
from dvtui.tui.terminal import TerminalApp
from dvtui.tui.widgets.pane import RedrawRequested
from dvtui.tui.workspace import Source, Workspace


class Dvtui(TerminalApp):
    """The app: one `MainScreen`, with dialogs over it.

    Args:
        source: The scenario's file or bundled name, alone or with the flags that it was read with.
        router: The user's own router, as FILE[:CLASS].
        refusal: Why the source could not be read, if the app starts empty so that the user can describe it.
    """

    CSS_PATH = "app.tcss"
    TITLE = "dvtui"

    def __init__(
        self,
        scenario: Scenario,
        source: Source | str,
        *,
        ascii_only: bool = False,
        light: bool = False,
        router: str | None = None,
        refusal: DvtuiError | None = None,
    ) -> None:
        super().__init__(ascii_only=ascii_only)
        ASCII_ONLY.set(ascii_only)
        self.animation_level = "none"
        if isinstance(source, str):
            source = Source(source)
        self._source = source
        self._problem = refusal or " ".join(file_origin(scenario).doubts)
        self.main_screen = MainScreen(scenario, Source("") if refusal else source, router)
        if light:
            self.theme = "textual-light"

    @property
    def workspace(self) -> Workspace:
        """What is open."""
        return self.main_screen.workspace

    def get_default_screen(self) -> Screen[None]:
        """Return the main screen."""
        return self.main_screen

    async def on_mount(self) -> None:
        """Introduce the file, ask how to read it if that is in doubt, and offer work that was cut off."""
        files = self.main_screen.files
        await files.introduce()
        await files.offer_recovery()  # It waits beneath the other dialog, so that restored work stays open.
        if self._problem:
            await files.ask_how_to_read(self._source, self._problem)

    def on_unmount(self) -> None:
        """Remove the recovery file, unless `rescue` has kept it."""
        if self.return_code == 1:  # A fault of our own must not cost the user their work.
            self.rescue()
        self.main_screen.recovery_file.close()

    async def run_action(
        self,
        action: "str | ActionParseResult",
        default_namespace: DOMNode | None = None,
        namespaces: Mapping[str, DOMNode] | None = None,
    ) -> bool:
        """Run an action, show why if it is refused, and redraw."""
        main = self.main_screen
        screen = self.screen
        # A warning stays while the user only looks around.
        is_warning = main.message is not None and main.message.role in ("warn", "bad")
        if screen is main and (default_namespace is main or not is_warning):
            main.message = None
        try:
            was_handled = await super().run_action(action, default_namespace, namespaces)
        except DvtuiError as error:
            await main.show_error(error)
            was_handled = True
        if screen is main:
            main.jobs.redraw()
        else:
            screen.post_message(RedrawRequested())
        return was_handled

    async def action_quit(self) -> None:
        """Quit, asking first if there are unsaved changes."""
        await self.main_screen.action_quit()

    def action_help_quit(self) -> None:
        """Quit on ctrl+c too."""
        self.call_later(self.action_quit)

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        """Yield the commands of the palette."""
        if screen is self.main_screen:
            for keys, owner in ((SCREEN_KEYS, self.main_screen), (LAYOUT_KEYS, self.main_screen.panes)):
                for key in keys:
                    for binding in key.bindings:
                        run = partial(self.run_action, binding.action, owner)
                        yield SystemCommand(binding.description, f"{key.meaning} ({key.shown})", run)
        yield SystemCommand("Themes", "choose from all colour themes", self.action_change_theme)

    def rescue(self) -> None:
        """Leave the unsaved work in the recovery file, for the next start."""
        self.main_screen.jobs.cancel()
        self.main_screen.recovery_file.close(self.workspace)
