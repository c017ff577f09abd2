"""The `:` line."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from dvtui.model import actions
from dvtui.model.errors import DvtuiError
from dvtui.model.language import parse_action, split_words
from dvtui.tui.commands import editing, files, running
from dvtui.tui.completion import APP_VERBS
from dvtui.tui.dialogs.base import Sequel
from dvtui.tui.dialogs.prompt import Prompt

if TYPE_CHECKING:
    from dvtui.tui.app import Dvtui

_SHORT = {"q": "quit", "w": "save", "o": "open"}


async def prompt(app: Dvtui) -> None:
    await app.push_screen(Prompt(app.desk.session.state.network, app.typed_actions, partial(_read, app)))


def _read(app: Dvtui, text: str) -> Sequel:
    verb, _, rest = text.partition(" ")
    verb, rest = _SHORT.get(verb, verb.casefold()), rest.strip()
    if verb not in APP_VERBS:
        action = parse_action(text)
        return (
            editing.checked(app, action)
            if isinstance(action, actions.Edit)
            else partial(running.perform, app, action)
        )
    argument = " ".join(split_words(rest)) if rest.startswith(("'", '"')) else rest
    match verb:
        case "quit":
            return partial(files.quit_app, app)
        case "goto":
            return running.jump(app, argument)
        case "open":
            return partial(files.open_network, app, argument) if argument else partial(files.choose_file, app)
        case "save" if not argument and app.desk.file is None:
            return partial(files.ask_to_save, app)
        case "save":
            return files.save_to(app, argument or str(app.desk.file))
    if not argument:
        raise DvtuiError("export needs a file's name", "Write: export run.log")
    return files.export_to(app, argument)
