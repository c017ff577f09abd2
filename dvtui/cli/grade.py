"""`dvtui grade`: tests users' routers."""

import json
import re
import shlex
import sys
from pathlib import Path

import click

from dvtui.analysis.grade.cases import counterexample
from dvtui.analysis.grade.grader import DEFAULT_TIME_LIMIT, Grade, grade_files
from dvtui.analysis.grade.stages import built_in_stages, own_stage
from dvtui.cli.inputs import format_option, link_pattern_option
from dvtui.cli.progress import Progress
from dvtui.cli.streams import BAD_INPUT, FAILED, print_error, print_note, text_width
from dvtui.formats.loading import load
from dvtui.formats.saving import save_scenario
from dvtui.model.errors import DvtuiError
from dvtui.reports.grades import class_summary, grade_data, grade_lines


@click.command("grade")
@click.argument("files", metavar="FILE[:CLASS]...", nargs=-1, required=True)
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
    default=DEFAULT_TIME_LIMIT,
    metavar="SECONDS",
    help=f"The time for each file; one case may take a fifth of it. Default: {DEFAULT_TIME_LIMIT}.",
)
@link_pattern_option
@format_option("json")
def command(
    files: tuple[str, ...],
    save: str | None,
    scenarios: tuple[str, ...],
    link_patterns: tuple[str, ...],
    time_limit: int,
    format: str,
) -> None:
    """Test each router in stages, and shrink the first case that it fails.

    This runs the code in each FILE with your rights: it is no sandbox. The exit status is 0 if every router
    passes, 1 if not, and 2 for bad input.

    \b
      dvtui grade my_router.py --save case.yaml
      dvtui grade class/*.py --scenario campus --format json
    """
    if save is not None and Path(save).suffix.lower() not in (".yaml", ".yml"):
        raise DvtuiError("--save needs the name of a .yaml file", "For example: --save case.yaml")
    own_stages = [own_stage(Path(name).name, load(name, pattern=link_patterns)) for name in scenarios]
    stages = [*built_in_stages(), *own_stages]
    is_alone = len(files) == 1
    grades: list[Grade] = []
    with Progress() as progress:
        out = progress.wrap_stream(sys.stdout)
        for grade in grade_files(
            files, stages, time_limit, lambda: progress.show("routers", len(grades), len(files))
        ):
            grades.append(grade)
            if format == "text" and not (is_alone and _is_bad_file(grade)):
                print("\n".join(grade_lines(grade, text_width(), with_stages=is_alone)), file=out, flush=True)
    if format == "json":
        print(json.dumps([grade_data(grade) for grade in grades], indent=2), flush=True)
    elif not is_alone:
        print(f"\n{class_summary(grades)}", flush=True)

    for grade in grades:
        _follow_up(grade, save if is_alone or save is None else _path_for(grade, save), is_alone)
    if any(map(_is_bad_file, grades)):
        sys.exit(BAD_INPUT)
    sys.exit(FAILED if any(grade.failure for grade in grades) else 0)


def _is_bad_file(grade: Grade) -> bool:
    return grade.failure is not None and grade.failure.kind == "bad-file"


def _path_for(grade: Grade, save: str) -> str:
    """Return the file for one router's case: with --save case.yaml, a/b.py gives case-a-b.yaml."""
    words = re.findall(r"\w+", re.sub(r"\.py\b", "", grade.file))
    return str(Path(save).with_stem("-".join([Path(save).stem, *words])))


def _follow_up(grade: Grade, save: str | None, is_alone: bool) -> None:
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
    elif failure.case is not None and is_alone:
        print_note("To watch it fail in the app, add: --save case.yaml")
