"""The dialogs that open, save and recover files."""

import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

from textual.binding import Binding, BindingType

from dvtui.formats.bundled import bundled
from dvtui.formats.loading import load
from dvtui.tui.completion import complete_path, paths_beside
from dvtui.tui.document import YAML_SUFFIXES, Content, Document, path_to_save, typed_path
from dvtui.tui.screens.dialogs.form import Field, Form, Values
from dvtui.tui.screens.dialogs.menu import Finder, Menu, Option
from dvtui.tui.search import SearchIndex


class FileChoice(NamedTuple):
    """What to do with a name: open it, start a new network under it, or list it as a folder."""

    action: Literal["open", "new", "list"]
    name: str = ""


class FileFinder(Finder[FileChoice]):
    """Lists an empty network, the lessons and the files. Tab completes a path."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "complete")]

    def __init__(self) -> None:
        super().__init__("Open", "type part of a name, or a path; tab completes", _files_and_lessons)

    def action_complete(self) -> None:
        """Complete the path as far as is certain, or else take the highlighted name."""
        typed = self.input.value
        completed = complete_path(typed)
        if completed == typed and (option := self.highlighted()) and option.value.name:
            completed = option.value.name
        self.input.replace_text(completed)

    async def submit(self) -> None:
        """Go into a folder, or dismiss the dialog with any other choice."""
        option = self.highlighted()
        if option and option.value.action == "list":
            self.input.replace_text(option.value.name)
        else:
            await super().submit()


@cache
def _lessons() -> list[tuple[str, str, Option[FileChoice]]]:
    """Return each lesson's name and protocol, its description, and its option."""
    lessons = []
    for name, path in bundled().items():
        scenario = load(path)
        keywords = f"{name} {scenario.settings.protocol}"
        description = f"{scenario.name} {scenario.description}"
        detail = f"lesson: {scenario.name or scenario.description}"
        lessons.append((keywords, description, Option(name, detail, FileChoice("open", name))))
    return lessons


def _files_and_lessons(typed: str) -> list[Option[FileChoice]]:
    folder, slash, prefix = typed.rpartition("/")
    entries = [
        (path.removeprefix(folder + slash), "", Option(path, "", _choice_for(path)))
        for path in paths_beside(typed)
    ]
    if not slash:
        new = Option("new", "an empty network, to build on", FileChoice("new"))
        entries = [("new", "empty", new), *_lessons(), *entries]
    options = SearchIndex(entries).search(prefix)
    options.sort(key=lambda option: option.label != typed)
    if slash and not prefix:
        options.append(
            Option(typed, "open this folder, if it has one file per node", FileChoice("open", typed))
        )
    elif typed.endswith(YAML_SUFFIXES) and not os.path.lexists(Path(typed).expanduser()):
        options.insert(0, Option(typed, "start a new network in this file", FileChoice("new", typed)))
    return options or [Option(typed, "open this path", FileChoice("open", typed))]


def _choice_for(path: str) -> FileChoice:
    return FileChoice("list" if path.endswith("/") else "open", path)


def save_form(document: Document) -> Form[tuple[Path, Content | None]]:
    """Return a form for a save's path and content. The content is None if it was left as offered."""

    def read(values: Values) -> tuple[Path, Content | None]:
        content = Content(values["content"])
        return path_to_save(values["file"]), None if content is contents[0] else content

    contents = document.contents()
    name = str(document.file) if document.file else f"{Path(document.title).stem}.yaml"
    fields = {
        "file": Field(
            "File",
            name,
            "YAML; or end the name in .graphml, .dot, .json, .csv or .mmd to export.",
            is_path=True,
        ),
        "content": Field(
            "Save",
            contents[0].value,
            "The whole session reopens where you left off, and can be rewound.",
            choices=[content.value for content in contents],
        ),
    }
    return Form("Save", fields, read)


def export_form(document: Document) -> Form[Path]:
    """Return a form for the path of the exported log."""
    field = Field("File", f"{Path(document.title).stem}.log", "Every event and packet so far.", is_path=True)
    return Form("Export the log", {"file": field}, lambda values: typed_path(values["file"]))


def overwrite_menu(conflict: str) -> Menu[bool]:
    """Return a menu whose result is whether to overwrite a file."""
    options = [
        Option("Cancel", "and keep that file", False, "c"),
        Option("Overwrite", "and replace that file", True, "o"),
    ]
    return Menu("Overwrite?", options, conflict)


def unsaved_menu(document: Document, verb: str) -> Menu[str]:
    """Return a menu whose result is 'save', 'discard' or 'cancel'. `verb` is what waits for the answer."""
    options = [
        Option("Save", f"and then {verb.lower()}", "save", "s"),
        Option("Discard", f"the changes, and {verb.lower()}", "discard", "d"),
        Option("Cancel", "and stay here", "cancel", "c"),
    ]
    return Menu(verb, options, f"{document.title} has unsaved changes.")


def recovery_menu(title: str) -> Menu[str]:
    """Return a menu whose result is 'restore', 'later' or 'discard'."""
    options = [
        Option("Restore", "go on where you left off", "restore", "r"),
        Option("Later", "ask again at the next start", "later", "l"),
        Option("Discard", "delete those changes", "discard", "d"),
    ]
    return Menu("Recover unsaved work", options, f"dvtui was cut off with unsaved changes to {title}.")


def cost_menu(choices: Sequence[str]) -> Menu[str]:
    """Return a menu of what an imported file's link costs can be taken from."""
    meanings = {
        "auto": "the file's own costs, if it has any",
        "hops": "1 for every link",
        "distance": "the distance between the ends",
        "bandwidth": "1000 / bandwidth in Mbit/s",
    }
    options = [Option(name, meanings.get(name, "the file's attribute"), name) for name in choices]
    return Menu("Link costs", options, "The file is read again, with these costs.")
