"""The form of settings, and the menu of textbooks."""

from collections.abc import Mapping, Sequence

from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.numbers import format_number
from dvtui.model.settings import (
    SETTINGS,
    effective_settings,
    format_setting,
    parse_setting,
    resolve_settings,
    with_settings,
)
from dvtui.model.textbooks import TEXTBOOKS, Textbook
from dvtui.model.words import capitalised, join_words
from dvtui.protocols import traits_of
from dvtui.simulation.state import State
from dvtui.tui.screens.dialogs.form import Field, Form, Values
from dvtui.tui.screens.dialogs.menu import Menu, Option


def settings_form(state: State, title: str, keys: Sequence[str] = ()) -> Form[Sequence[Action]]:
    """Return a form for these settings, or else for all that apply. Its result is the edits to make."""

    def read(values: Values) -> Sequence[Action]:
        return setting_edits(state, {key: text for key, text in values.items() if text != fields[key].value})

    fields = {key: _field(key, state) for key in keys or SETTINGS if _applies(key, state)}
    return Form(title, fields, read)


def _applies(key: str, state: State) -> bool:
    if key == "connected_cost":
        return bool(state.network.subnet_names)
    return not SETTINGS[key].protocol_specific or key in state.engine.traits.own_settings


def _field(key: str, state: State) -> Field:
    setting = SETTINGS[key]
    is_choice = setting.read is None or setting.words == ("on", "off")
    hint = capitalised(setting.meaning)
    if is_choice:
        hint += f": {join_words(list(setting.words), most=len(setting.words), last='or')}"
    hint += "."
    if key == "infinity":
        current = format_number(state.engine.settings.infinity)
        hint += f" It is {current} now. Type a number, or auto for one that hides no real path."
    elif key == "destinations":
        hint += " Type auto, all, or names with commas."
    if setting.restarts:
        hint += " A change restarts the run."
    value = format_setting(effective_settings(state.settings, state.engine.traits)[key])
    return Field(key, value, hint, choices=setting.words if is_choice else ())


def setting_edits(state: State, wanted: Mapping[str, object]) -> list[Action]:
    """Return the edits that lead to the wanted settings. Raises if those cannot run together."""
    settings = with_settings(state.settings, wanted)
    resolve_settings(settings, traits_of(settings.protocol), state.network)
    edits = [actions.Set(key, parse_setting(key, getattr(settings, key) or wanted[key])) for key in wanted]
    # What a setting would be without its edit: None stands for the default of the protocol that is wanted.
    current = effective_settings(state.settings, traits_of(settings.protocol))
    return [
        edit for edit in edits if edit.value not in (getattr(state.settings, edit.key), current[edit.key])
    ]


def textbook_menu() -> Menu[Textbook]:
    """Return a menu of the textbooks, each with what sets it apart."""
    options = []
    for textbook in TEXTBOOKS.values():
        options.append(Option(textbook.title, textbook.summary, textbook))
    return Menu("Follow a textbook's conventions", options)
