"""The command line: one module per command, imported only when it is used."""

import gc
from difflib import get_close_matches
from importlib import import_module
from os import environ
from os.path import lexists
from typing import Any

import click

from dvtui import __version__
from dvtui.cli.streams import exit_on_error
from dvtui.formats.bundled import bundled
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt

_COMMANDS = {
    "run": "Run a network without the app, and print its tables.",
    "worksheet": "Print an exercise to hand out, or its solution.",
    "assign": "Give each student of a class a variant of an exercise.",
    "check": "Mark tables worked by hand or by a program.",
    "draw": "Draw a network and its routes, as SVG or TikZ.",
    "starter": "Write a file in which to begin your own router.",
    "grade": "Test routers, and find the smallest case that breaks each.",
    "compare": "Run one scenario under several settings, side by side.",
    "sweep": "Fail each link or node in turn, and rank the damage.",
    "examples": "List the bundled topologies.",
    "generate": "Make a network of a given kind and size.",
    "convert": "Write a network in another format.",
}
_HELP_FLAGS = ["-h", "--help"]
_EXAMPLES = [
    ("dvtui line", "Open a lesson on counting to infinity."),
    ("dvtui net.yaml --horizon split", "Open your own file, with split horizon."),
    ("dvtui run net.yaml", "Print its converged tables."),
    ("dvtui run --help", "Show the options of a command."),
    ("dvtui line --help", "Show the options of the app."),
]


def _load_command(name: str) -> click.Command:
    command: click.Command = import_module(f"dvtui.cli.{name}").command
    return command


def _refuse_mistyped_command(word: str) -> None:
    """Raise if the first argument names no file, and is closer to a command than to a bundled topology."""
    if word.startswith("-") or lexists(word):
        return
    nearest = get_close_matches(word.casefold()[:100], [*_COMMANDS, *bundled()], n=1)
    if nearest and nearest[0] in _COMMANDS:
        raise DvtuiError(
            f"there is no command, file or bundled topology named {excerpt(word)}",
            f"Did you mean '{nearest[0]}'?",
        )


class _Main(click.Group):
    """The `dvtui` command. Arguments that do not begin with a subcommand's name go to the app."""

    def main(self, *args: Any, **options: Any) -> Any:
        # NumPy would start a thread for each core, for matrix products that dvtui never makes.
        environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        gc.set_threshold(20_000)  # Reading a file, or a repaint, makes many objects and few cycles.
        with exit_on_error():
            return super().main(*args, **options)

    def make_context(
        self, info_name: str | None, args: list[str], parent: click.Context | None = None, **extra: Any
    ) -> click.Context:
        if args[:1] == ["help"] and not lexists("help"):
            args = [*args[1:], "--help"]
        if args and args[0] in (*_COMMANDS, *_HELP_FLAGS, "--version"):
            return super().make_context(info_name, args, parent, **extra)
        if args:
            _refuse_mistyped_command(args[0])
        misplaced = [word for word in args if word in _COMMANDS]
        try:
            return _load_command("app").make_context(
                info_name, args, parent, **self.context_settings, **extra
            )
        except click.UsageError:
            if not misplaced:
                raise
            fix = f"Write: dvtui {misplaced[0]} NETWORK [OPTIONS]"
            raise DvtuiError(f"the command '{misplaced[0]}' must come first", fix) from None

    def invoke(self, ctx: click.Context) -> Any:
        with exit_on_error():  # Here too, or click would give Ctrl-C and a closed pipe status 1.
            if ctx.command is self:
                return super().invoke(ctx)
            return ctx.command.invoke(ctx)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _load_command(cmd_name) if cmd_name in _COMMANDS else None

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return ["COMMAND [ARGUMENTS]..."]

    def format_usage(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write_usage(ctx.command_path, "[NETWORK] [OPTIONS]")
        formatter.write_usage(ctx.command_path, " ".join(self.collect_usage_pieces(ctx)), prefix="   or: ")

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))
        with formatter.section("Examples"):
            formatter.write_dl(_EXAMPLES)


@click.group("dvtui", cls=_Main, context_settings={"help_option_names": _HELP_FLAGS})
@click.version_option(__version__, message="dvtui %(version)s")
def main() -> None:
    """Watch distance-vector routing converge, break and count to infinity.

    With no command, dvtui opens the full-screen app. NETWORK is a file or the name of a bundled topology.
    """
