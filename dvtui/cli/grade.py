"""`dvtui grade`: tests users' routers."""

import json
import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from dvtui.analysis.grade.cases import counterexample
from dvtui.analysis.grade.grader import Assignment, Grade, grade_files
from dvtui.analysis.grade.stages import DEFAULT_INFINITY, STAGE_NAMES, Stage, own_stage
from dvtui.analysis.grade.submissions import routers_in
from dvtui.cli.inputs import format_option, link_pattern_option
from dvtui.cli.progress import Progress
from dvtui.cli.streams import BAD_INPUT, FAILED, lossless_stdout, print_error, print_note, text_width
from dvtui.formats.files import all_files
from dvtui.formats.loading import load
from dvtui.formats.saving import save_scenario
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_COST
from dvtui.model.words import excerpt, suggest
from dvtui.reports.grades import class_summary, grade_data, grade_lines, grades_csv, gradescope_results

_MIN_INFINITY = 4  # Below it, no path of two links is left to ask for.


@click.command("grade")
@click.argument("files", metavar="FILE[:CLASS]...", nargs=-1, required=True)
@click.option(
    "--infinity",
    type=click.IntRange(_MIN_INFINITY, MAX_COST),
    metavar="N",
    help=f"The assignment's infinity. Default: the course's, or {DEFAULT_INFINITY}.",
)
@click.option("--skip", multiple=True, metavar="STAGE", help="Leave out a stage and its edits. Repeatable.")
@click.option("--keep-going", is_flag=True, help="Run every stage, whatever fails.")
@click.option("--save", metavar="FILE", help="Write the smallest failing case to this .yaml file.")
@click.option(
    "--scenario",
    "scenarios",
    multiple=True,
    metavar="NETWORK",
    help="Add a stage of your own: a network, with any script and 'expect' lines. Repeatable.",
)
@click.option(
    "--time-limit",
    type=click.IntRange(1, 10**6),
    metavar="SECONDS",
    help="Limit each file by the clock, instead of by processor time. A case may take a fifth of it.",
)
@link_pattern_option
@format_option("json", "csv", "gradescope")
def command(
    files: tuple[str, ...],
    infinity: int | None,
    skip: tuple[str, ...],
    keep_going: bool,
    save: str | None,
    scenarios: tuple[str, ...],
    link_patterns: tuple[str, ...],
    time_limit: int | None,
    format: str,
) -> None:
    """Test each router in stages, and shrink the first case that it fails. A FILE may be a folder of them.

    This runs the code in each FILE with your rights: it is no sandbox. The exit status is 0 if every router
    passes, 1 if not, and 2 for bad input. The formats csv and gradescope imply --keep-going.

    \b
      dvtui grade my_router.py --save case.yaml
      dvtui grade class/ --infinity 16 --skip restart --format csv
    """
    if save is not None and Path(save).suffix.lower() not in (".yaml", ".yml"):
        raise DvtuiError("--save needs the name of a .yaml file", "For example: --save case.yaml")
    own_stages = _own_stages(scenarios, link_patterns, infinity)
    stage_names = [*STAGE_NAMES, *(stage.name for stage in own_stages)]
    assignment = Assignment(
        infinity=infinity,
        skipped=frozenset(_stage_named(typed, stage_names) for typed in skip),
        own_stages=own_stages,
        keeps_going=keep_going or format in ("csv", "gradescope"),
        only_points=format == "csv" and save is None,
        time_limit=time_limit,
    )
    specs = [spec for name in files for spec in _routers_named(name)]
    is_alone = len(specs) == 1
    grades: list[Grade] = []
    with Progress() as progress:
        out = progress.wrap_stream(sys.stdout)
        for grade in grade_files(
            specs, assignment, lambda: progress.show("routers", len(grades), len(specs))
        ):
            grades.append(grade)
            if format == "text" and not (is_alone and _is_bad_file(grade)):
                print("\n".join(grade_lines(grade, text_width(), with_stages=is_alone)), file=out, flush=True)
    if format == "csv":
        print(grades_csv(grades), end="", file=lossless_stdout(), flush=True)
    elif format != "text":
        data = gradescope_results(grades) if format == "gradescope" else list(map(grade_data, grades))
        print(json.dumps(data, indent=2), flush=True)
    elif not is_alone:
        print(f"\n{class_summary(grades)}", flush=True)

    for grade in grades:
        path = save if is_alone or save is None else _path_for(grade, save)
        _follow_up(grade, path, suggests_saving=is_alone and format in ("text", "json"))
    if any(map(_is_bad_file, grades)):
        sys.exit(BAD_INPUT)
    sys.exit(FAILED if any(grade.failure for grade in grades) else 0)


def _own_stages(names: Sequence[str], link_patterns: Sequence[str], infinity: int | None) -> list[Stage]:
    """Return a stage for each scenario. It has the file's name, or its path if two names are the same."""
    short_names = [Path(name).name for name in dict.fromkeys(names)]
    return [
        own_stage(
            short if short_names.count(short) == 1 else name, load(name, pattern=link_patterns), infinity
        )
        for name, short in zip(dict.fromkeys(names), short_names, strict=True)
    ]


def _stage_named(typed: str, names: Sequence[str]) -> str:
    """Return the stage that is meant, in any letter case and with - or _ for a space."""
    name = typed if typed in names else re.sub("[-_]", " ", typed.casefold())
    if name not in names:
        raise DvtuiError(f"there is no stage {excerpt(typed)}", suggest(name, names))
    return name


def _routers_named(name: str) -> list[str]:
    """Return the name itself, or for a folder, the routers in it."""
    if not Path(name).is_dir():
        return [name]
    routers = routers_in(Path(name), [Path(file) for file in all_files([name])])
    if not routers:
        raise DvtuiError("the folder holds no router", "Name a folder of Python files.", name)
    return list(map(str, routers))


def _is_bad_file(grade: Grade) -> bool:
    return grade.failure is not None and grade.failure.kind == "bad-file"


def _path_for(grade: Grade, save: str) -> str:
    """Return the file for one router's case: with --save case.yaml, a/b.py gives case-a-b.yaml."""
    words = re.findall(r"\w+", re.sub(r"\.py\b", "", grade.file))
    return str(Path(save).with_stem("-".join([Path(save).stem, *words])))


def _follow_up(grade: Grade, save: str | None, suggests_saving: bool) -> None:
    """Save a failure's case if that was asked for, and say on standard error what to do next."""
    failure = grade.failure
    if failure is None:
        return
    if _is_bad_file(grade):
        print_error(failure.text)
    elif failure.case is not None and save is not None:
        for notice in save_scenario(counterexample(failure), save, keep_other_network=True):
            print_note(notice)
        print_note(f"Watch it fail: {shlex.join(['dvtui', save, '--router', grade.file])}")
    elif save is not None:
        print_note(f"No case shows this failure, so {save} was not written.")
    elif failure.case is not None and suggests_saving:
        print_note("To watch it fail in the app, add: --save case.yaml")
