"""The dialogs that open, save and recover files."""

import os
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import Static

from dvtui.formats.bundled import bundled
from dvtui.formats.loading import load
from dvtui.model.words import sentences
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


class SaveForm(Form[tuple[Path, Content | None]]):
    """Asks for a path, above all that can be saved. The content is None if it was left as offered."""

    def __init__(self, document: Document) -> None:
        name = str(document.file) if document.file else f"{Path(document.title).stem}.yaml"
        super().__init__("Save", {"file": Field("File", name, is_path=True)}, self._read)
        self.frame.border_subtitle = "↑↓ what to save · enter save · esc close"
        self._left_out = {content: document.left_out(content) for content in document.contents()}
        self._contents = list(self._left_out)
        self._chosen = 0
        self._list = Static()

    def compose_contents(self) -> Iterable[Widget]:
        """Yield the path, the choices and the hint."""
        *rows, hint = super().compose_contents()
        yield from rows
        yield Horizontal(Static("Save", classes="label"), self._list, classes="choices")
        yield hint
        self._choose(0)

    def action_next_field(self) -> None:
        """Take the choice below."""
        self._choose(self._chosen + 1)

    def action_previous_field(self) -> None:
        """Take the choice above."""
        self._choose(self._chosen - 1)

    def _choose(self, index: int) -> None:
        self._chosen = index % len(self._contents)
        chosen = self._contents[self._chosen]
        self._list.update(
            "\n".join(f"({'*' if each is chosen else ' '}) {each.value}" for each in self._contents)
        )
        reopens = "where you left off, and can be rewound" if chosen is Content.SESSION else "at round 0"
        hint = sentences(
            f"It leaves out {self._left_out[chosen] or 'nothing'}, and reopens {reopens}",
            "To export, end the name in .graphml, .dot, .json, .csv or .mmd",
        )
        self.fields = {"file": self.fields["file"]._replace(hint=hint)}
        self.show_hint(hint)

    def _read(self, values: Values) -> tuple[Path, Content | None]:
        return path_to_save(values["file"]), self._contents[self._chosen] if self._chosen else None


def export_form(document: Document) -> Form[Path]:
    """Return a form for the path of the exported log or figure."""
    hint = "Every event and packet so far; or a figure, as .svg or .tex"
    field = Field("File", f"{Path(document.title).stem}.log", hint, is_path=True)
    return Form("Export", {"file": field}, lambda values: typed_path(values["file"]))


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
