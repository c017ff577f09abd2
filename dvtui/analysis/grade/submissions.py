"""Finds the routers in a class's folder, among helpers and the courses' own files, without running any."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from dvtui.model.names import natural_key
from dvtui.protocols.courses import COURSES
from dvtui.protocols.router_file import course_of, imported_names, source_text

_CLASS = re.compile(r"^[ \t]*class[ \t]+(\w+)[ \t]*\(([^)]*)\)", re.MULTILINE)
_NEVER_SUBMISSIONS = ("_*", "test*", "conftest.py", "setup.py")


def routers_in(folder: Path, files: Sequence[Path]) -> list[Path]:
    """Return the routers among the files below a folder, and the submissions that should have had one."""
    by_folder: dict[Path, list[Path]] = {}
    for file in files:
        if file.suffix == ".py":
            by_folder.setdefault(file.parent, []).append(file)
    routers = [router for group in by_folder.values() for router in _routers_among(group)]
    missing = _submissions_without_router(folder, files, routers)
    return sorted([*routers, *missing], key=lambda path: natural_key(str(path)))


def _routers_among(files: Iterable[Path]) -> list[Path]:
    """Return those files of one folder that define a router, unless it is only a base for another file's."""
    given = {name for course in COURSES for name in course.given_routers}
    bases_by_class = {
        (file, name): set(re.findall(r"(\w+)\s*(?:,|$)", bases))
        for file in files
        for name, bases in _CLASS.findall(source_text(file))
        if name not in given
    }
    router_names = {"Router", *(course.base.__name__ for course in COURSES)}
    classes: dict[tuple[Path, str], set[str]] = {}
    while found := {
        key: bases for key, bases in bases_by_class.items() if key not in classes and bases & router_names
    }:
        classes.update(found)
        router_names.update(name for _, name in found)
    imports = {file: imported_names(file) for file, _ in classes}

    def is_extended(file: Path, name: str) -> bool:
        return any(
            name in bases
            and (other == file or file.stem in imports[other])
            and (other, child) != (file, name)
            for (other, child), bases in classes.items()
        )

    leaves = dict.fromkeys(file for file, name in classes if not is_extended(file, name))
    return [file for file in leaves if "dvtui" in imports[file] or course_of(file)]


def _submissions_without_router(folder: Path, files: Sequence[Path], routers: Sequence[Path]) -> list[Path]:
    """Return each Python file and each folder at the top that has no router, so that it still gets a row."""
    entries = dict.fromkeys(folder / file.relative_to(folder).parts[0] for file in files)
    is_one_project = any(entry.stem == course.package for entry in entries for course in COURSES)
    if is_one_project:
        return []
    with_router = {folder / router.relative_to(folder).parts[0] for router in routers}
    helpers = {name for entry in entries if entry.suffix == ".py" for name in imported_names(entry)}
    return [
        entry
        for entry in entries
        if (entry.suffix == ".py" or entry.is_dir())
        and entry not in with_router
        and entry.stem not in helpers
        and not any(map(entry.match, _NEVER_SUBMISSIONS))
    ]
