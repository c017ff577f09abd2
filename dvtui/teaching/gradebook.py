"""Marks a class: finds each student's submission, and makes a row of the gradebook from it."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dvtui.formats.answers.reader import AnswerFile
from dvtui.formats.files import all_files, expanded, read_text
from dvtui.formats.loading import load
from dvtui.model.errors import DvtuiError
from dvtui.model.names import caseless, sorted_names
from dvtui.model.scenario import Scenario
from dvtui.model.words import join_words, printable
from dvtui.reports.marks import remarks_on
from dvtui.teaching.checking import CheckOptions, ExerciseChecker

_EXERCISE_KEY = re.compile(r"""(^|[{,])\s*["']?exercise["']?\s*:""", re.IGNORECASE | re.MULTILINE)
_YAML_SUFFIXES = (".yaml", ".yml")
_MAX_FILES_NAMED = 4


@dataclass
class Row:
    """One student's marks. `details` are the keys of `check`'s JSON, if a file was marked."""

    student: str
    max_points: int
    points: int = 0
    remarks: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=lambda: {"passed": False})

    @property
    def is_marked(self) -> bool:
        """Whether the points are those of a file."""
        return "file" in self.details

    def data(self) -> dict[str, Any]:
        """Return the row as JSON has it."""
        row = {"student": self.student, "points": self.points, "max_points": self.max_points}
        return {**row, "remarks": printable(" ".join(self.remarks)), **self.details}


def exercise_files(folder: str) -> dict[str, Path]:
    """Return the exercises in a folder, by the ids in their names. A file, or any other folder, has none."""
    found = {}
    with suppress(OSError, ValueError):
        for path in expanded(folder).iterdir():
            if _is_exercise(path):
                found[path.stem] = path
    return {student: found[student] for student in sorted_names(found)}


def _is_exercise(path: Path) -> bool:
    if path.suffix.casefold() not in _YAML_SUFFIXES or not path.is_file():
        return False
    return _EXERCISE_KEY.search(read_text(path, may_be_empty=True).text) is not None


def owners_of(files: Sequence[str], students: Sequence[str]) -> dict[str, list[str]]:
    """Return for each file the students whose id is a whole word of its path.

    The folders that all the files share say nothing of their owners, unless the rest names nobody.
    """
    patterns = {
        student: re.compile(rf"(?<![^\W_]){re.escape(caseless(student))}(?![^\W_])") for student in students
    }

    def owners(path: str) -> list[str]:
        text = caseless(path)
        spans = [
            (match.span(), student)
            for student, pattern in patterns.items()
            for match in pattern.finditer(text)
        ]
        # In "ann-lee", the word "ann" is only a part of a longer id.
        whole = [
            student
            for (start, end), student in spans
            if not any(other != (start, end) and other[0] <= start and end <= other[1] for other, _ in spans)
        ]
        return list(dict.fromkeys(whole))

    absolute = {file: Path(file).absolute() for file in files}
    shared = os.path.commonpath([path.parent for path in absolute.values()]) if files else ""
    found = {file: owners(str(path.relative_to(shared))) for file, path in absolute.items()}
    return found if any(found.values()) else {file: owners(file) for file in files}


def mark_class(
    exercises: Mapping[str, Path],
    submissions: Sequence[str],
    options: CheckOptions,
    adjust: Callable[[Scenario], Scenario],
    on_count: Callable[[int, int], None],
) -> tuple[list[Row], list[str]]:
    """Return a row for each student, and the files that are nobody's. `adjust` applies any settings."""
    for path in submissions:
        if not os.path.lexists(path):
            raise DvtuiError("there is no such file or folder", "Check the path.", path)
    owners = owners_of(all_files(submissions), list(exercises))
    rows: list[Row] = []
    for student, exercise in exercises.items():
        on_count(len(rows), len(exercises))
        checker = ExerciseChecker(adjust(load(exercise)), options)
        row = mark_student(student, checker, [file for file, named in owners.items() if named == [student]])
        shared = [file for file, named in owners.items() if student in named and len(named) > 1]
        if shared:
            row.remarks.append(f"Not marked, as the path names several students: {_listed(shared)}.")
        elif not row.remarks and not row.is_marked:
            row.remarks.append("No submission.")
        rows.append(row)
    return rows, [file for file, named in owners.items() if not named]


def mark_student(student: str, checker: ExerciseChecker, files: Sequence[str]) -> Row:
    """Mark the one file, of a student's, that holds answers. Several that do are not marked."""
    row = Row(student, checker.max_points)
    readable: dict[str, AnswerFile] = {}
    problems: dict[str, str] = {}
    for file in files:
        try:
            readable[file] = _read_submission(checker, file)
        except DvtuiError as error:
            problems[file] = str(DvtuiError(error.cause, line=error.line))
    if len(readable) > 1:
        row.remarks.append(f"Not marked, as there are several submissions: {_listed(readable)}.")
    elif not readable:
        named = list(problems.items())[:_MAX_FILES_NAMED]
        row.remarks += [f"Not marked: {Path(file).name}: {problem}." for file, problem in named]
    else:
        [(file, answers)] = readable.items()
        result = checker.mark(answers, is_alone=False)
        row.points = result.points
        row.details = {"file": file, **checker.data(answers, result)}
        row.remarks += [*remarks_on(result), *answers.warnings]
        if result.missing:  # They may be in what was not read.
            row.remarks += answers.omissions
        if problems:
            row.remarks.append(f"Marked {Path(file).name}; found no answers in {_listed(problems)}.")
    return row


def _read_submission(checker: ExerciseChecker, file: str) -> AnswerFile:
    if _is_exercise(Path(file)):  # Its links would read like entries.
        raise DvtuiError("it is an exercise, and has no answers")
    answers = checker.read(file)
    if not answers.count_asked(checker.asked):
        raise DvtuiError(
            " ".join(["it has none of the entries that are asked.", *answers.warnings]).rstrip(".")
        )
    return answers


def _listed(files: Iterable[str]) -> str:
    paths = [Path(file) for file in files]
    names = [path.name for path in paths]
    return join_words(names if len(set(names)) == len(names) else list(map(str, paths)), _MAX_FILES_NAMED)
