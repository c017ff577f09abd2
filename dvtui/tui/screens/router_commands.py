"""Loads and reloads the user's own router."""

from dvtui.model.errors import DvtuiError
from dvtui.simulation.narration import describe_time
from dvtui.tui.screens.base import WorkspaceScreen


class RouterCommands(WorkspaceScreen):
    """The key that reloads the file of `--router`, and the report of a mistake in it."""

    async def action_reload_router(self) -> None:
        """Run the router's file again, and replay the session on the new code."""
        if self.router_spec is None:
            raise DvtuiError("there is no router of your own to reload", "Start dvtui with --router FILE.")

        def show(_: None) -> None:
            state = self.workspace.session.state
            now = describe_time(state.now, state.is_async)
            self.say(f"Reloaded {self.router_spec}, and replayed the session to {now}.", "good")

        self.playback.pause()
        await self.jobs.run("reloading", self.load_router, show)

    def load_router(self) -> None:
        """Load the router's file again, and replay the session with it. Only a job may call this."""
        from dvtui.protocols.router_file import load_router

        if self.router_spec is not None:
            self.workspace.replay_on(load_router(self.router_spec))

    async def show_error(self, error: DvtuiError) -> None:
        """Also show the user's own frames, if the error comes from their router."""
        await super().show_error(error)
        if self.router_spec is None:
            return
        from dvtui.engine.routers.errors import RouterError
        from dvtui.tui.screens.dialogs.router_error import RouterErrorDialog

        if isinstance(error, RouterError):
            self.jobs.cancel()  # Steps that wait would only meet the same error.
            if not isinstance(self.app.screen, RouterErrorDialog):
                await self.ask(RouterErrorDialog(error), lambda _: self.action_reload_router())
