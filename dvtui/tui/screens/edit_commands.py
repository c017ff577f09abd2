"""Commands that change the network and the settings."""

from collections.abc import Sequence

from textual import events

from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError
from dvtui.model.settings import SETTINGS
from dvtui.model.textbooks import Textbook
from dvtui.tui.banner import describe_edits
from dvtui.tui.screens.base import WorkspaceScreen

_HORIZON_MEANINGS = {
    "none": "No horizon: every route is sent to every neighbour.",
    "split": "Split horizon: a route is not sent to its own next hop.",
    "poison": "Poison reverse: a route is sent to its own next hop as infinity.",
}


class EditCommands(WorkspaceScreen):
    """The keys of the group "Edit", and pasting."""

    async def action_add(self) -> None:
        """Ask what to add, and open its form."""
        from dvtui.tui.screens.dialogs import edit_forms

        menu = edit_forms.add_menu(self.workspace, self.edit)
        await self.ask(menu, lambda create_form: self.ask(create_form(), self.edit))

    async def action_edit(self) -> None:
        """Open the form of the selected item."""
        from dvtui.tui.screens.dialogs import edit_forms

        await self.ask(edit_forms.item_form(self.workspace, self.workspace.selected_item()), self.edit)

    async def action_fail_or_restore(self) -> None:
        """Fail the selected item, or restore it if it is down."""
        item = self.workspace.selected_item()
        if item.kind == "host":
            raise DvtuiError("a host cannot fail", "Fail its node, or press d to delete it.")

        def toggle() -> str:
            # Which it is to be is known only now, after the jobs that were ahead of this one.
            edit = actions.Restore(*item.names) if self.workspace.is_down(item) else actions.Fail(*item.names)
            self.workspace.edit([edit])
            return describe_edits(self.workspace.session.state, [edit])

        await self.jobs.run("editing", toggle, lambda text: self.say(text, "accent"))

    async def action_delete(self) -> None:
        """Delete the selected item."""
        kind, names = self.workspace.selected_item()
        await self.perform(actions.Unlink(*names) if kind == "link" else actions.Remove(*names))

    async def action_undo(self) -> None:
        """Return to just before the last edit."""

        def show(undone: object) -> None:
            self.workspace.hide_note()
            self.say(f"Undid: {undone}. Press U to redo it." if undone else "There is no edit to undo.")

        await self.jobs.run("undoing", lambda: self.workspace.session.undo(), show)

    async def action_redo(self) -> None:
        """Redo the edit that was last undone."""

        def show(redone: object) -> None:
            self.say(f"Redid: {redone}." if redone else "There is nothing to redo.")

        await self.jobs.run("redoing", lambda: self.workspace.session.redo(), show)

    async def action_cycle_horizon(self) -> None:
        """Go from no horizon to split horizon, to poison reverse, and round again."""

        def cycle() -> str:
            horizons = SETTINGS["horizon"].words
            current = horizons.index(self.workspace.session.engine.settings.horizon)
            horizon = horizons[(current + 1) % len(horizons)]
            self.workspace.edit([actions.Set("horizon", horizon)])
            traits = self.workspace.session.engine.traits
            if self.router_spec:
                return f"Horizon set to {horizon}. Your router follows it only if it reads self.settings."
            if "horizon" not in traits.own_settings:
                return f"Horizon set to {horizon}, but {traits.title} does not use it."
            return f"{_HORIZON_MEANINGS[horizon]} It applies from the next step."

        await self.jobs.run("editing", cycle, lambda text: self.say(text, "accent"))

    async def action_set_infinity(self) -> None:
        """Ask for the cost that means unreachable."""
        from dvtui.tui.screens.dialogs.settings import settings_form

        await self.ask(settings_form(self.workspace.session.state, "Infinity", ["infinity"]), self.edit)

    async def action_settings(self) -> None:
        """Open the form of all settings."""
        from dvtui.tui.screens.dialogs.settings import settings_form

        await self.ask(settings_form(self.workspace.session.state, "Settings"), self.edit)

    async def action_choose_textbook(self) -> None:
        """Ask for a textbook, and follow its conventions."""
        from dvtui.tui.screens.dialogs.settings import textbook_menu

        await self.ask(textbook_menu(), self.follow_textbook)

    async def follow_textbook(self, textbook: Textbook) -> None:
        """Take a textbook's settings, and say what they are."""
        from dvtui.tui.screens.dialogs.settings import setting_edits

        edits = setting_edits(self.workspace.session.state, textbook.settings)
        self.say(f"{textbook}.", "accent")
        await self.edit(edits, f"{textbook}.")

    async def on_paste(self, event: events.Paste) -> None:
        """Take text that was pasted on the panes."""
        await self.paste(event.text)
        self.jobs.redraw()

    async def paste(self, text: str) -> None:
        """Add pasted links, a matrix or edits, all as one step of undo. A bad line refuses them all."""
        from dvtui.tui.pasting import read_paste

        def add() -> tuple[Sequence[Action], str]:
            edits, summary = read_paste(text, self.workspace.session.state.network)
            self.workspace.edit(edits)
            return edits, summary

        def show(result: tuple[Sequence[Action], str]) -> None:
            edits, summary = result
            self.workspace.select_subject_of(edits[-1])
            self.say(summary, "accent")

        await self.jobs.run("pasting", add, show)
