"""Changing the network and the settings."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import apply_edit, find_link
from dvtui.model.errors import DvtuiError, capitalised
from dvtui.model.names import in_order, lookup
from dvtui.model.network import DEFAULT_DELAY, Link, pair
from dvtui.model.numbers import show_number
from dvtui.model.settings import SETTINGS, in_force, rules_for, show_setting, with_settings
from dvtui.tui.commands.running import do, perform, show_result
from dvtui.tui.desk import Desk, Item
from dvtui.tui.dialogs.base import Sequel
from dvtui.tui.dialogs.form import Field, Form
from dvtui.tui.dialogs.menu import Menu, Option

if TYPE_CHECKING:
    from dvtui.tui.app import Dvtui

_LINK_FIELDS = {
    "cost": Field("Cost", hint="Above 0; decimals are fine.", blank="1, or 1000 / bandwidth"),
    "reverse_cost": Field("Cost back", hint="If the other direction costs something else.", blank="the same"),
    "bandwidth": Field("Bandwidth", hint="In Mbit/s. With no cost, it sets the cost.", blank="none"),
    "delay": Field("Delay", hint="In seconds. It never decides a route.", blank=str(DEFAULT_DELAY)),
    "loss": Field("Loss", hint="The share of messages lost on the async schedule, from 0 to 1.", blank="0"),
}


def checked(app: Dvtui, *steps: Action) -> Sequel:
    """Try the actions on the network now, so that a dialog can stay open if one is refused."""
    network = app.desk.session.state.network
    for action in steps:
        if isinstance(action, actions.Edit) and not app.jobs.busy:
            network = apply_edit(network, action)[0]

    async def carry_out() -> None:
        for action in steps:
            await _edit(app, action)

    return carry_out


async def _edit(app: Dvtui, action: Action) -> None:
    def shown(result: Any) -> None:
        _select_subject(app.desk, action)
        show_result(app, action, result)

    await app.jobs.run("working", lambda: do(app.desk, action), shown)


def _select_subject(desk: Desk, action: Action) -> None:
    network = desk.session.state.network
    match action:
        case actions.Link(a, b):
            desk.select(Item("link", tuple(in_order(find_link(network, a, b)))))
        case actions.Add(name) | actions.Host(name):
            desk.select(Item("host" if name in network.hosts else "node", (name,)))
        case actions.Rename(old, new):
            if desk.destination == old:
                desk.destination = new
            desk.select(Item("host" if new in network.hosts else "node", (new,)))


def _selected(desk: Desk) -> Item:
    if desk.item is None or not desk.exists(desk.item):
        raise DvtuiError("nothing is selected", "Press a to add a link.")
    return desk.item


async def add(app: Dvtui) -> None:
    options = [
        Option("Link", "between two nodes; a new name makes a new node", partial(_add_link, app), "l"),
        Option("Node", "on its own", partial(_add_node, app), "n"),
        Option("Host", "a client or a server, attached to a node", partial(_edit_host, app, None), "h"),
    ]
    await app.push_screen(Menu("Add", options))


async def _add_link(app: Dvtui) -> None:
    def accept(values: list[str]) -> Sequel:
        a, b, *rest = values
        if a and b and network.link(lookup(a, network.nodes) or a, lookup(b, network.nodes) or b):
            raise DvtuiError(f"{a} and {b} have a link already", "Select it and press e to change it.")
        options: dict[str, Any] = {key: value for key, value in zip(_LINK_FIELDS, rest, strict=True) if value}
        return checked(app, actions.Link(a, b, options=options))

    network, hint = app.desk.session.state.network, "A node's name. A new name makes a new node."
    ends = [Field("From", app.desk.node or "", hint), Field("To", "", hint)]
    await app.push_screen(Form("Add a link", [*ends, *_LINK_FIELDS.values()], accept, asked=3))


async def _add_node(app: Dvtui) -> None:
    form = Form("Add a node", [Field("Name")], lambda values: checked(app, actions.Add(values[0])))
    await app.push_screen(form)


async def _edit_host(app: Dvtui, old: str | None) -> None:
    def accept(values: list[str]) -> Sequel:
        renaming = [actions.Rename(old, values[0])] if old not in (None, values[0]) and old else []
        return checked(app, *renaming, actions.Host(*values))

    network = app.desk.session.state.network
    fields = [
        Field("Name", old or "", "Such as laptop, or www.example.com."),
        Field("On node", network.hosts[old] if old else app.desk.node or "", names=network.nodes),
    ]
    await app.push_screen(Form(f"Host {old}" if old else "Add a host", fields, accept, asked=2))


async def edit(app: Dvtui) -> None:
    kind, names = _selected(app.desk)
    if kind == "host":
        await _edit_host(app, names[0])
    elif kind == "link":
        await _edit_link(app, app.desk.session.state.network.links[pair(*names)])
    else:

        def rename(values: list[str]) -> Sequel:
            return checked(app, *[actions.Rename(names[0], values[0])] * (values[0] != names[0]))

        await app.push_screen(Form(f"Node {names[0]}", [Field("Name", names[0])], rename))


async def _edit_link(app: Dvtui, link: Link) -> None:
    def accept(values: list[str]) -> Sequel:
        typed = zip(_LINK_FIELDS, fields, values, strict=True)
        options: dict[str, Any] = {key: value or None for key, field, value in typed if value != field.value}
        return checked(app, *[actions.Link(link.a, link.b, options=options)] * bool(options))

    fields = [
        field._replace(value="" if getattr(link, key) == getattr(Link, key) else str(getattr(link, key)))
        for key, field in _LINK_FIELDS.items()
    ]
    await app.push_screen(Form(f"Link from {link.a} to {link.b}", fields, accept))


def is_down(desk: Desk, item: Item | None = None) -> bool:
    item, network = item or desk.item, desk.session.state.network
    if item is None or item.kind == "host" or not desk.exists(item):
        return False
    return not (network.links[pair(*item.names)] if item.kind == "link" else network.nodes[item.names[0]]).up


async def fail_or_restore(app: Dvtui) -> None:
    def toggle() -> Action:
        action = (actions.Restore if is_down(app.desk, item) else actions.Fail)(*item.names)
        do(app.desk, action)
        return action

    if (item := _selected(app.desk)).kind == "host":
        raise DvtuiError("a host cannot fail", "Fail its node, or press d to delete it.")
    await app.jobs.run("working", toggle, lambda action: show_result(app, action, None))


async def delete(app: Dvtui) -> None:
    kind, names = _selected(app.desk)
    await perform(app, actions.Unlink(*names) if kind == "link" else actions.Remove(*names))


async def undo(app: Dvtui) -> None:
    def told(action: Action | None) -> None:
        app.desk.note = ""
        app.say(f"Undid: {action}. Press U to redo it." if action else "There is no edit to undo.")

    await app.jobs.run("undoing", lambda: app.desk.session.undo(), told)


async def redo(app: Dvtui) -> None:
    def told(action: Action | None) -> None:
        app.say(f"Redid: {action}." if action else "There is nothing to redo.")

    await app.jobs.run("redoing", lambda: app.desk.session.redo(), told)


async def cycle_horizon(app: Dvtui) -> None:
    meanings = {
        "none": "No horizon: every route is sent to every neighbour.",
        "split": "Split horizon: a route is not sent to its own next hop.",
        "poison": "Poison reverse: a route is sent to its own next hop as infinity.",
    }

    def cycle() -> str:
        words = SETTINGS["horizon"].words
        word = words[(words.index(app.desk.session.engine.rules.horizon) + 1) % len(words)]
        do(app.desk, actions.Set("horizon", word))
        return f"{meanings[word]} It applies from the next step."

    await app.jobs.run("working", cycle, lambda meaning: app.say(meaning, "accent"))


async def set_infinity(app: Dvtui) -> None:
    await _ask_settings(app, "Infinity", ["infinity"])


async def settings(app: Dvtui) -> None:
    rip = app.desk.session.state.settings.protocol == "rip"
    await _ask_settings(app, "Settings", [key for key, each in SETTINGS.items() if rip or not each.rip_only])


async def _ask_settings(app: Dvtui, title: str, keys: list[str]) -> None:
    def accept(values: list[str]) -> Sequel:
        changes = {
            field.label: value for field, value in zip(fields, values, strict=True) if value != field.value
        }
        wanted = with_settings(state.settings, changes)
        rules_for(wanted, state.network)
        # RIP restricts the others, so it is entered last and left first.
        order = sorted(changes, key=lambda key: (key == "protocol") == (wanted.protocol == "rip"))
        return checked(app, *(actions.Set(key, changes[key]) for key in order))

    state = app.desk.session.state
    fields = [_setting_field(key, show_setting(in_force(state.settings)[key]), app.desk) for key in keys]
    await app.push_screen(Form(title, fields, accept))


def _setting_field(key: str, value: str, desk: Desk) -> Field:
    setting = SETTINGS[key]
    hint = f"{capitalised(setting.meaning)}."
    if key in ("protocol", "schedule"):
        hint += " A change restarts the run at round 0."
    if key == "infinity":
        now = show_number(desk.session.engine.rules.infinity)
        hint += f" It is {now} now. Type a number, or auto for one that hides no real path."
    return Field(key, value, hint, choices=setting.words if len(setting.words) > 1 else ())
