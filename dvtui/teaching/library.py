"""`check` for the library: of one set of answers, or of a class."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast, overload

from dvtui.engine.events import Route
from dvtui.formats.answers.reader import parse_answers
from dvtui.formats.files import path_text
from dvtui.formats.patterns import pattern_texts
from dvtui.model import actions
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import as_list
from dvtui.model.words import excerpt
from dvtui.simulation.arguments import Source, as_scenario
from dvtui.teaching.checking import CheckOptions, Round, checker_for, parse_round
from dvtui.teaching.gradebook import exercise_files, mark_class

_PathLike = str | os.PathLike[str]


@overload
def check(
    scenario: _PathLike,
    answers: _PathLike | Iterable[_PathLike],
    *,
    round: Round = None,
    partial: bool = False,
    pattern: str | Sequence[str] = (),
    **settings: object,
) -> list[dict[str, Any]]: ...


@overload
def check(
    scenario: Source,
    answers: str | os.PathLike[str] | Mapping[Any, Any],
    *,
    round: Round = None,
    partial: bool = False,
    pattern: str | Sequence[str] = (),
    **settings: object,
) -> dict[str, Any]: ...


def check(
    scenario: Source | _PathLike,
    answers: _PathLike | Mapping[Any, Any] | Iterable[_PathLike],
    *,
    round: Round = None,
    partial: bool = False,
    pattern: str | Sequence[str] = (),
    **settings: object,
) -> dict[str, Any] | list[dict[str, Any]]:
    """Mark routing tables, and return what `dvtui check --format json` prints.

    Args:
        scenario: As for `Simulation`. Its exercise is marked; without one, its script is played, or
            else one `converge`. For a class, the path of the folder that `assign` wrote.
        answers: A file's path; the text of a file, if it has a line break; or a mapping by node and
            destination to a cost, a pair of cost and next hop, or a `Route`. For a class, the paths of the
            submissions; the result is then a list, with an item for each student.
        round: Check against the tables at the end of this round. With "final", only the last of the
            answers' rounds is marked, against the tables that the run ends with.
        partial: Let entries be missing.
        pattern: One or more descriptions of a line, such as "to {destination} cost {cost}".
        settings: Any settings, which override the scenario's. `textbook` sets those of a book.

    >>> marks = check([("A", "B", 2), ("B", "C", 3)], {"A": {"B": 2, "C": (4, "B")}}, partial=True)
    >>> marks["right"], marks["wrong"][0]["equation"]
    (1, 'D(A,C) = min(B: 2+3) = 5')
    """
    patterns = pattern_texts(pattern)
    options = CheckOptions(parse_round(round), partial, patterns)
    if isinstance(scenario, str | os.PathLike) and (exercises := exercise_files(os.fspath(scenario))):
        paths = [path_text(path, "a submission") for path in as_list(answers)]
        rows, _ = mark_class(
            exercises, paths, options, lambda each: as_scenario(each, settings), lambda *_: None
        )
        return [row.data() for row in rows]
    chosen = as_scenario(cast(Source, scenario), settings)
    if not chosen.script and not chosen.exercise:
        chosen = replace(chosen, script=(actions.Converge(),))
    checker = checker_for(chosen, options)
    if isinstance(answers, Mapping):
        answer_file = parse_answers(json.dumps(_as_plain_data(answers), default=str), checker.outline)
        answer_file = checker.prepare(replace(answer_file, notes=[]))
    elif isinstance(answers, str) and "\n" in answers:
        answer_file = checker.prepare(
            parse_answers("\n".join(answers.splitlines()), checker.outline, patterns)
        )
    elif isinstance(answers, str | os.PathLike):
        answer_file = checker.read(os.fspath(answers))
    else:
        raise DvtuiError(f"the answers are {excerpt(repr(answers))}", "Pass a path, text or a mapping.")
    return checker.data(answer_file, checker.mark(answer_file))


def _as_plain_data(value: object) -> object:
    """Return tables as JSON can hold them: with dicts for mappings, and text for their keys."""
    if isinstance(value, Mapping):
        return {str(key): _as_plain_data(item) for key, item in value.items()}
    if isinstance(value, Route):
        return {"cost": value.cost, "next_hop": value.next_hop}
    return value
