"""Hands an exercise out to a class: reads the roster, and writes a variant and a sheet for each student."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from dvtui.formats.files import expanded, path_text, read_text, replacing, source_name
from dvtui.formats.native.writer import to_yaml
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.names import caseless, check_name
from dvtui.model.numbers import parse_whole
from dvtui.model.scenario import Scenario, file_origin
from dvtui.model.words import excerpt
from dvtui.simulation.arguments import Source, as_scenario
from dvtui.teaching.questions import self_contained
from dvtui.teaching.sheet import SUFFIX_BY_FORMAT, check_format, worksheet
from dvtui.teaching.variants import CountCallback, find_variants

_HEADING = re.compile(
    "(student|user|login|net|sis|github|last|full|roster)*"
    "(student|user|login|id|identifier|name|number|no|email|emailaddress|idnumber)s?"
)
_MAX_HEADING_ROWS = 4
_MAX_ID_BYTES = 200


def assign(
    scenario: Source,
    roster: str | os.PathLike[str] | Iterable[str],
    folder: str | os.PathLike[str],
    *,
    seed: int = 0,
    format: str = "text",
    force: bool = False,
) -> dict[str, Scenario]:
    """Write a variant of an exercise and its sheet for each student, and return the variants by id.

    Args:
        scenario: One that has an exercise.
        roster: The path of a roster, or the students' ids.
        folder: Where to write `ID.yaml` and the sheet.
        seed: Another one gives other variants.
        format: That of the sheets, as for `worksheet`.
        force: Replace files in the folder that hold something else.
    """
    if isinstance(roster, str | os.PathLike):
        students, _ = read_roster(path_text(roster, "the roster"))
    else:
        ids = list(roster) if isinstance(roster, Iterable) and not isinstance(roster, bytes) else [None]
        if not all(isinstance(student, str | int) for student in ids):
            raise DvtuiError(f"the roster is {excerpt(repr(roster))}", "Pass its path, or a list of ids.")
        students = _checked_ids([(None, str(student)) for student in ids])
    target = path_text(folder, "the folder")
    chosen = as_scenario(scenario, {})
    seed = parse_whole(seed, "the seed", 0)
    return hand_out(chosen, students, target, seed, format, force, lambda *_: None, lambda *_: None)


def hand_out(
    scenario: Scenario,
    students: Sequence[str],
    folder: str,
    seed: int,
    format: str,
    force: bool,
    on_search: CountCallback,
    on_sheet: CountCallback,
) -> dict[str, Scenario]:
    """Do what `assign` does. Nothing is written until every file's text is ready and may be written."""
    check_format(format)
    if scenario.exercise is None:
        cause = "there is no exercise to hand out"
        raise DvtuiError(
            cause, "Make one with: dvtui worksheet NETWORK --save FILE", file_origin(scenario).file
        )
    target = expanded(folder)
    file = file_origin(scenario).file
    if file and os.path.realpath(Path(file).parent) == os.path.realpath(target):
        raise DvtuiError(
            "the exercise is in this folder, and would be taken for a student's", "Choose another.", folder
        )
    variants = find_variants(self_contained(scenario), students, seed, on_search)
    texts = {}
    for count, student in enumerate(students):
        on_sheet(count, len(students))
        variants[student] = replace(variants[student], name=f"{scenario.name or 'Exercise'}, for {student}")
        texts[f"{student}.yaml"] = to_yaml(variants[student])
        for each, suffix in SUFFIX_BY_FORMAT.items():
            # An earlier sheet in another format must not outlive its variant.
            if each == format or (force and os.path.lexists(target / (student + suffix))):
                texts[student + suffix] = worksheet(variants[student], format=each)
    _write_files(target, texts, force)
    return variants


def _write_files(folder: Path, texts: Mapping[str, str], force: bool) -> None:
    new = {folder / name: text for name, text in texts.items()}
    try:
        for path, text in list(new.items()):
            if path.is_symlink():
                raise DvtuiError("this is a link, which may lead out of the folder", "Remove it.", str(path))
            if path.is_file() and path.read_bytes() == text.encode():
                del new[path]
            elif path.exists() and not force:
                raise DvtuiError(
                    "the file holds something else, which may have been handed out",
                    "Choose another folder, or replace its files with --force.",
                    str(path),
                )
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot use it as the folder: {str(error.strerror).lower()}"
        raise DvtuiError(cause, "Choose another.", str(folder)) from None
    for path, text in new.items():
        with replacing(path) as file:
            file.write(text)


def read_roster(path: str) -> tuple[list[str], list[str]]:
    """Return the ids in the first column of a file, and sentences that say what was assumed."""
    text, assumptions = read_text(path if path == "-" else expanded(path))
    with error_location(source_name(path)):
        rows = [(line, row) for line, row in _csv_rows(text) if not row[0].startswith(("# ", "sep="))]
        notes = list(assumptions)
        for index, (line, (first, *others)) in enumerate(rows[:_MAX_HEADING_ROWS]):
            # Only a spreadsheet has a title above its headings.
            if (index == 0 or others) and _HEADING.fullmatch(re.sub(r"[\W_]", "", first.casefold())):
                notes.append(f"Took the ids from below {excerpt(first)}, in line {line} of the roster.")
                rows = rows[index + 1 :]
                break
        return _checked_ids([(line, row[0].strip()) for line, row in rows]), notes


def _csv_rows(text: str) -> list[tuple[int, list[str]]]:
    """Return each row that is not empty, with its line."""
    first_marks = re.findall(r'^(?:"[^"]*")?[^,;\t\n]*([,;\t])', text, re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=max(",;\t", key=first_marks.count))
    try:
        return [(reader.line_num, row) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        raise DvtuiError(
            f"this is not CSV: {error}", "Put an id on each line.", line=reader.line_num
        ) from None


def _checked_ids(cells: Sequence[tuple[int | None, str]]) -> list[str]:
    """Return the ids, each of which comes with its line. Raise unless each can name a file of its own."""
    ids: dict[str, str] = {}
    for line, student in cells:
        with error_location(line=line):
            if not student.strip():
                raise DvtuiError("a student has no id", "Put it in the first column.")
            check_name(student)
            is_too_long = len(student.encode(errors="replace")) > _MAX_ID_BYTES
            if student.startswith(".") or re.search(r"[/\\]", student) or is_too_long:
                raise DvtuiError(
                    f"the id {excerpt(student)} cannot be the name of a file",
                    "Use a short one, without / or \\, and without a point in front.",
                )
            if caseless(student) in ids:
                raise DvtuiError(f"the id {excerpt(student)} is there twice", "Give each student their own.")
        ids[caseless(student)] = student
    if not ids:
        raise DvtuiError("the roster has no student", "Put an id on each line.")
    return list(ids.values())
