"""`dvtui starter`: writes the file in which a user begins a router."""

import os
import shlex
from importlib.resources import files

import click

from dvtui.cli.streams import print_note
from dvtui.formats.files import expanded, replacing
from dvtui.model.errors import DvtuiError


@click.command("starter")
@click.argument("file", default="my_router.py")
def command(file: str) -> None:
    """Write FILE (default: my_router.py), a router with the algorithm left for you to fill in.

    For standard output, give -.
    """
    text = files("dvtui.cli").joinpath("starter.py.txt").read_text(encoding="utf-8")
    if file == "-":
        click.echo(text, nl=False)
        return
    if os.path.lexists(expanded(file)):
        raise DvtuiError("the file exists", "Choose another name.", file)
    with replacing(file) as out:
        out.write(text)
    name = shlex.quote(file)
    print_note(f"Wrote {file}. Fill in its three steps.")
    print_note(f"Watch it:  dvtui line --router {name}")
    print_note(f"Test it:   dvtui grade {name}")
