"""`dvtui assign`: a variant of an exercise for each student."""

from functools import partial

import click

from dvtui.cli.inputs import format_option
from dvtui.cli.progress import Progress
from dvtui.cli.streams import print_note
from dvtui.formats.loading import load
from dvtui.model.errors import DvtuiError
from dvtui.model.words import plural, printable
from dvtui.teaching.assigning import hand_out, read_roster


@click.command("assign")
@click.option(
    "--seed", type=click.IntRange(0), default=0, metavar="N", help="Another seed gives other variants."
)
@format_option("markdown", "latex", "csv")
@click.option("--force", is_flag=True, help="Replace files in FOLDER that hold something else.")
@click.argument("file", type=click.Path(readable=False, allow_dash=True))
@click.argument("roster", type=click.Path(readable=False, allow_dash=True))
@click.argument("folder", type=click.Path(readable=False))
def command(file: str, roster: str, folder: str, seed: int, format: str, force: bool) -> None:
    """Write FOLDER/ID.yaml and its sheet for each student: the exercise in FILE, with other link costs.

    ROSTER has an id on each line, or is a CSV with the ids in its first column. The variants are equally
    hard, and no two have the same solution. Students who are added at the end change none that exists.

    \b
      dvtui worksheet net.yaml --to A --do "fail A B" --save exercise.yaml
      dvtui assign exercise.yaml roster.csv class --format latex
      dvtui check class submissions --format csv > marks.csv
    """
    if roster == "-" == file:
        raise DvtuiError("only one of FILE and ROSTER can be standard input", "Put the other in a file.")
    scenario = load(file)
    students, notes = read_roster(roster)
    for note in (*scenario.assumptions, *notes):
        print_note(note)
    with Progress() as progress:
        on_search = partial(progress.show, "finding variants")
        hand_out(scenario, students, folder, seed, format, force, on_search, partial(progress.show, "sheets"))
    print(f"{printable(folder)} has an exercise and a sheet for {plural(len(students), 'student')}.")
