"""The command line: one module a command, imported only when it is used."""

from difflib import get_close_matches
from importlib import import_module
from os import environ
from os.path import lexists
from typing import Any

import click

from dvtui import __version__
from dvtui.cli.streams import ending_cleanly
from dvtui.formats.bundled import bundled
from dvtui.model.errors import DvtuiError, excerpt

_COMMANDS = {
    "run": "Run a network without the app, and print its tables.",
    "check": "Mark tables worked by hand or by a program.",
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


def _command(name: str) -> click.Command:
    command: click.Command = import_module(f"dvtui.cli.{name}").command
    return command


def _refuse_mistyped_command(word: str) -> None:
    if word.startswith("-") or lexists(word):
        return
    nearest = get_close_matches(word.casefold()[:100], [*_COMMANDS, *bundled()], n=1)
    if nearest and nearest[0] in _COMMANDS:
        raise DvtuiError(
            f"there is no command, file or bundled topology named {excerpt(word)}",
            f"Did you mean '{nearest[0]}'?",
        )


class _Main(click.Group):
    """Arguments that do not begin with a command's name are the app's."""

    def main(self, *args: Any, **options: Any) -> Any:
        # NumPy would start a thread for each core, for matrix products that dvtui never makes.
        environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        with ending_cleanly():
            return super().main(*args, **options)

    def make_context(
        self, info_name: str | None, args: list[str], parent: click.Context | None = None, **extra: Any
    ) -> click.Context:
        if args and args[0] in (*_COMMANDS, *_HELP_FLAGS, "--version"):
            return super().make_context(info_name, args, parent, **extra)
        if args:
            _refuse_mistyped_command(args[0])
        return _command("app").make_context(info_name, args, parent, **self.context_settings, **extra)

    def invoke(self, ctx: click.Context) -> Any:
        with ending_cleanly():  # Here too, or click would give Ctrl-C and a closed pipe status 1.
            return super().invoke(ctx) if ctx.command is self else ctx.command.invoke(ctx)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _command(cmd_name) if cmd_name in _COMMANDS else None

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
