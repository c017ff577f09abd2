"""Opening, saving and leaving, none of which may lose the user's work."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from dvtui.formats.bundled import bundled
from dvtui.formats.loading import load
from dvtui.formats.saving import fingerprint, save
from dvtui.formats.writing import expanded
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario
from dvtui.simulation.session import Session
from dvtui.tui import recovery
from dvtui.tui.commands.running import pause
from dvtui.tui.completion import paths_like
from dvtui.tui.desk import Desk
from dvtui.tui.dialogs.base import Sequel
from dvtui.tui.dialogs.form import Field, Form
from dvtui.tui.dialogs.menu import Finder, Menu, Option
from dvtui.tui.views.text import sentence

if TYPE_CHECKING:
    from dvtui.tui.app import Dvtui

_AS_IT_STANDS, _WHOLE_SESSION = "the network as it stands", "the whole session"


def _path(typed: str) -> Path:
    if not typed or not typed.isprintable():
        raise DvtuiError("that is not a file's name", "Type one, such as lab.yaml")
    return expanded(typed)


def _title(name: str) -> str:
    path = Path(name)
    title = path.stem if path.suffix in (".yaml", ".yml") else path.name
    return "".join(char if char.isprintable() else "?" for char in title) or "untitled"


async def _stay() -> None:
    pass


# Opening


def desk_for(app: Dvtui, scenario: Scenario, name: str) -> Desk:
    desk = Desk(Session(scenario, app.jobs), _title(name))
    desk.fingerprint = desk.file and fingerprint(desk.file)
    return desk


def _take_up(app: Dvtui, desk: Desk) -> None:
    pause(app)
    app.desk, app.message = desk, None
    app.board.lay_out(desk)
    tell_assumptions(app)


def tell_assumptions(app: Dvtui) -> None:
    if assumptions := app.desk.session.scenario.assumptions:
        app.say(" ".join(map(sentence, assumptions)))


@cache
def _about(name: str) -> str:
    scenario = load(bundled()[name])
    return scenario.name or scenario.description


async def choose_file(app: Dvtui) -> None:
    def opening(name: str | None) -> Sequel:
        return partial(open_network, app, name)

    def search(typed: str) -> list[Option]:
        options = [Option("new", "an empty network, to build on", opening(None))]
        options += [Option(name, f"lesson: {_about(name)}", opening(name)) for name in bundled()]
        options = [] if "/" in typed else options
        if typed.endswith("/"):
            options.append(Option(typed, "open this folder, if it holds a file a node", opening(typed)))
        files = [Option(name, "", None if name[-1] == "/" else opening(name)) for name in paths_like(typed)]
        begun = typed.rpartition("/")[2].casefold()
        fitting = (
            [each for each in files + options if begun in each.label.casefold()] if typed else options + files
        )
        fitting.sort(key=lambda option: option.label != typed or typed.endswith("/"))
        return fitting or [Option(typed, "open this path", opening(typed))]

    await app.push_screen(Finder("Open", "type part of a name, or a path", search))


async def open_network(app: Dvtui, name: str | None) -> None:
    """With no name, an empty one. The open network stays until the new one has been read."""

    def read() -> Desk:
        if name == "-":
            raise DvtuiError("the app needs standard input for the keyboard", "Open a file.")
        desk = desk_for(app, load(_path(name)) if name else Scenario(), name or "")
        app.jobs.pulse()
        return desk

    async def offer(desk: Desk) -> None:
        async def switch() -> None:
            await app.jobs.run("opening", lambda: desk, partial(_take_up, app), lasting=True)

        if app.desk.unsaved:
            await _unless_unsaved(app, "Open", switch)
        else:  # At once, so that keys pressed in the meantime reach the new network.
            _take_up(app, desk)

    await app.jobs.run("opening", read, offer, lasting=True)


async def _unless_unsaved(app: Dvtui, verb: str, go_on: Sequel) -> None:
    if not app.desk.unsaved:
        await go_on()
        return
    options = [
        Option("Save", f"and then {verb.lower()}", partial(ask_to_save, app, go_on), "s"),
        Option("Discard", f"the changes, and {verb.lower()}", go_on, "d"),
        Option("Cancel", "and stay here", _stay, "c"),
    ]
    ahead = " Some lie ahead of the rewind: to save those too, cancel, and step on past them."
    question = f"{app.desk.title} has unsaved changes.{ahead * bool(app.desk.edits_ahead())}"
    await app.push_screen(Menu(verb, options, question))


async def quit_app(app: Dvtui) -> None:
    async def leave() -> None:
        app.jobs.cancel()
        app.exit()

    pause(app)
    if app.screen.title != "Quit":  # Control keys work in dialogs too.
        await _unless_unsaved(app, "Quit", leave)


async def offer_recovery(app: Dvtui) -> None:
    if (path := recovery.newest()) is None:
        return

    def replay() -> Desk:
        kept = load(path)
        session = Session(
            replace(Scenario(kept.network, kept.settings), name=kept.name, description=kept.description),
            app.jobs,
        )
        desk = Desk(session, recovery.title_of(path))
        for action in kept.script:
            session.do(action)
        desk.mark_unsaved()
        return desk

    def restored(desk: Desk) -> None:
        _take_up(app, desk)
        recovery.discard(path)
        app.say("Your work is back. Press w to save it.", "good")

    async def discard() -> None:
        recovery.discard(path)
        await offer_recovery(app)

    options = [
        Option("Restore", "it, as it was", partial(app.jobs.run, "restoring", replay, restored), "r"),
        Option("Later", "ask again at the next start", _stay, "l"),
        Option("Discard", "it for good", discard, "d"),
    ]
    question = f"dvtui was cut off with unsaved changes to {recovery.title_of(path)}."
    await app.push_screen(Menu("Recover unsaved work", options, question))


# Saving


async def ask_to_save(app: Dvtui, then: Sequel = _stay) -> None:
    desk = app.desk
    name = str(desk.file) if desk.file else f"{Path(desk.title).stem}.yaml"
    fields = [
        Field("File", name, "YAML; or end the name in .graphml, .dot, .json, .csv or .mmd to export."),
        Field(
            "Save",
            _WHOLE_SESSION if desk.session.state.agenda else _AS_IT_STANDS,  # Only a script can schedule.
            "The whole session is the network as it was opened, and a script that replays what you did.",
            choices=(_AS_IT_STANDS, _WHOLE_SESSION),
        ),
    ]
    await app.push_screen(Form("Save", fields, lambda given: save_to(app, given[0], given[1], then)))


def save_to(app: Dvtui, typed: str, what: str = _AS_IT_STANDS, then: Sequel = _stay) -> Sequel:
    desk, path = app.desk, _path(typed)
    if path.name and not path.suffix and not os.path.lexists(path):
        path = path.with_suffix(".yaml")

    def write() -> tuple[str, ...]:
        notices = save(
            desk.session.as_script() if what == _WHOLE_SESSION else desk.session.as_it_stands(), path
        )
        if is_own or path.suffix.lower() in (".yaml", ".yml"):  # Other formats cannot hold everything.
            desk.file, desk.fingerprint, desk.title = path, fingerprint(path), _title(path.name)
            desk.mark_saved()
        return notices

    async def written(notices: tuple[str, ...]) -> None:
        if desk.unsaved and then is not _stay:
            notices += ("That is only an export: to keep your changes, save as .yaml too",)
        app.say(" ".join(map(sentence, [f"Saved {path}", *notices])), "warn" if notices else "good")
        if not desk.unsaved:
            await then()

    is_own = desk.file is not None and os.path.realpath(path) == os.path.realpath(desk.file)
    saving = partial(app.jobs.run, "saving", write, written, lasting=True)
    if is_own and fingerprint(path) in (None, desk.fingerprint):
        return saving
    return _unless_there(app, path, saving, "has changed on disk since it was opened" if is_own else "exists")


def _unless_there(app: Dvtui, path: Path, write: Sequel, trouble: str = "exists") -> Sequel:
    async def ask() -> None:
        options = [Option("Cancel", "and keep that file", _stay, "c"), Option("Overwrite", "it", write, "o")]
        await app.push_screen(Menu("Overwrite?", options, f"{path} {trouble}."))

    return ask if os.path.isfile(path) else write  # noqa: PTH113 (Path's own raises on too long a name)


async def ask_to_export(app: Dvtui) -> None:
    field = Field("File", f"{Path(app.desk.title).stem}.log", "Every event and packet since the start.")
    await app.push_screen(Form("Export the log", [field], lambda given: export_to(app, given[0])))


def export_to(app: Dvtui, typed: str) -> Sequel:
    def write() -> None:
        from dvtui.formats.reports.log import write_log

        write_log(app.desk.session.as_script(), path, app.jobs.pulse)

    def written(_: None) -> None:
        app.say(f"Wrote {path}.", "good")

    path = _path(typed)
    return _unless_there(app, path, partial(app.jobs.run, "exporting", write, written, lasting=True))
