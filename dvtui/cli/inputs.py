"""What the commands share: the NETWORK argument, their common flags, and the layout of help pages."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, wraps
from typing import Any

import click

from dvtui.cli.streams import print_note, print_warning
from dvtui.formats.loading import INPUT_FORMATS, load
from dvtui.model import actions
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.language import parse_action
from dvtui.model.network import Network
from dvtui.model.scenario import Placed, Scenario, file_origin, placed_script, with_script
from dvtui.model.settings import (
    SETTINGS,
    Setting,
    Settings,
    effective_settings,
    format_setting,
    non_default_settings,
    parse_setting,
    with_settings,
)
from dvtui.model.textbooks import TEXTBOOKS, Textbook, find_textbook
from dvtui.model.words import capitalised, excerpt
from dvtui.protocols import traits_of
from dvtui.reports.phrases import describe_partition

Command = Callable[..., Any]


class SharedOption(click.Option):
    """An option that the help page lists under the heading `section`."""

    def __init__(self, *args: Any, section: str, **options: Any) -> None:
        super().__init__(*args, **options)
        self.section = section


_reading_flag = partial(click.option, cls=SharedOption, section="Reading NETWORK")
_setting_flag = partial(click.option, cls=SharedOption, section="Settings")

link_pattern_option = _reading_flag(
    "--link-pattern",
    "link_patterns",
    multiple=True,
    metavar="TEXT",
    help="How a line of NETWORK holds a link, with {from}, {to} and {cost} in place of its values. "
    "Repeatable.",
)
_READING_OPTIONS = [
    _reading_flag(
        "--input-format",
        type=click.Choice(INPUT_FORMATS, case_sensitive=False),
        metavar="FORMAT",
        help=f"Read NETWORK in this format, whatever it looks like: {', '.join(INPUT_FORMATS)}.",
    ),
    _reading_flag(
        "--columns",
        metavar="NAMES",
        help="What the columns of an edge list hold, such as from,to,-,cost, where - skips one.",
    ),
    link_pattern_option,
    _reading_flag(
        "--cost",
        default="auto",
        metavar="METRIC",
        help="Where link costs come from: auto, hops, bandwidth, distance or an attribute's name.",
    ),
    _reading_flag(
        "--changes",
        type=click.Path(readable=False, allow_dash=True),
        metavar="FILE",
        help="Add link changes to the script, from rows of 'a b cost' or 'round a b cost'.",
    ),
]
_TEXTBOOK_OPTION = _setting_flag(
    "--textbook",
    metavar="NAME",
    help=f"Use the settings of a book or course: {', '.join(TEXTBOOKS)}. Other flags override them.",
)


@dataclass(frozen=True, kw_only=True)
class NetworkFlags:
    """The flags that say how to read a network, and which settings to run it with."""

    input_format: str | None
    columns: str | None
    link_patterns: tuple[str, ...]
    cost: str
    changes: str | None
    textbook: Textbook | None
    settings: Mapping[str, str]
    lists_settings: bool = True
    """Whether a textbook is described by its settings, which a script can pin, or else in a sentence."""

    def load(self, network: str) -> Scenario:
        """Return the scenario in a file or a bundled topology, with the settings applied."""
        scenario = load(
            network,
            format=self.input_format,
            cost=self.cost,
            changes=self.changes,
            columns=self.columns,
            pattern=self.link_patterns,
        )
        return self.apply_settings(scenario)

    def refuse_reading_flags(self) -> None:
        """Raise if a flag says how to read a file, for a command that has none to read."""
        if self.input_format or self.columns or self.link_patterns or self.changes or self.cost != "auto":
            raise DvtuiError(
                "--input-format, --columns, --link-pattern, --cost and --changes need a network file",
                "Name one.",
            )

    def apply_settings(self, scenario: Scenario) -> Scenario:
        """Return the scenario with the textbook's settings over its own, and the other flags over both."""
        chosen: Mapping[str, object] = self.settings
        assumptions = scenario.assumptions
        if self.textbook:
            chosen = {**self.textbook.settings, **self.settings}
            listed = self._describe_textbook(self.textbook, scenario.network)
            assumptions += (listed if self.lists_settings else str(self.textbook),)
        settings = with_settings(scenario.settings, chosen)
        return replace(scenario, settings=settings, assumptions=assumptions)

    def _describe_textbook(self, textbook: Textbook, network: Network) -> str:
        followed = {key: value for key, value in textbook.settings.items() if key not in self.settings}
        if not network.subnet_names:
            followed.pop("connected_cost", None)
        listed = ", ".join(f"{key} {format_setting(value)}" for key, value in followed.items())
        text = f"Settings of {textbook.title}: {listed}."
        flags = [f"{_flag(key)} {self.settings[key]}" for key in textbook.settings if key in self.settings]
        if flags:
            text += f" Set by you: {', '.join(flags)}."
        return text

    def warn_of_overruled(self, settings: Settings) -> None:
        """Warn of each setting that the user chose and that the protocol does not follow."""
        traits = traits_of(settings.protocol)
        used = effective_settings(settings, traits)
        chosen = {*self.settings, *non_default_settings(settings)}
        for key in SETTINGS:
            asked = getattr(settings, key)
            if key in chosen and used[key] != asked:
                instead = f"{format_setting(used[key])}, not {format_setting(asked)}"
                print_warning(f"{settings.protocol} always runs with {key} {instead}.")
        if "protocol" in self.settings:  # Otherwise a router, or a variant of `compare`, may read them.
            for key in self.settings:
                if SETTINGS[key].protocol_specific and key not in traits.own_settings:
                    print_warning(f"{settings.protocol} does not use {_flag(key)}.")


def network_flags(command: Command) -> Command:
    """Add the flags for reading a network and for each setting, and pass the command `flags`."""

    @wraps(command)
    def wrapper(
        *args: Any,
        input_format: str | None,
        columns: str | None,
        link_patterns: tuple[str, ...],
        cost: str,
        changes: str | None,
        textbook: str | None,
        **others: Any,
    ) -> Any:
        settings = given_settings()
        for key, value in settings.items():
            with error_location(_flag(key)):
                parse_setting(key, value)
        with error_location("--textbook"):
            book = None if textbook is None else find_textbook(textbook)
        flags = NetworkFlags(
            input_format=input_format,
            columns=columns,
            link_patterns=link_patterns,
            cost=cost,
            changes=changes,
            textbook=book,
            settings=settings,
        )
        own_options = {key: value for key, value in others.items() if key not in SETTINGS}
        return command(*args, flags=flags, **own_options)

    setting_options = [_setting_option(key, setting) for key, setting in SETTINGS.items()]
    decorated: Command = wrapper
    for option in reversed([*_READING_OPTIONS, _TEXTBOOK_OPTION, *setting_options]):
        decorated = option(decorated)
    return decorated


def network_input(command: Command) -> Command:
    """Add NETWORK and its flags, print what was assumed, and pass the command the loaded `scenario`."""

    @click.argument("network", type=click.Path(readable=False, allow_dash=True))
    @network_flags
    @wraps(command)
    def wrapper(*args: Any, network: str, flags: NetworkFlags, **others: Any) -> Any:
        return command(*args, scenario=load_and_describe(network, flags), **others)

    return wrapper


def load_and_describe(network: str, flags: NetworkFlags) -> Scenario:
    """Return the scenario of NETWORK, after printing what was assumed."""
    scenario = flags.load(network)
    for assumption in scenario.assumptions:
        click.echo(assumption, err=True)
    flags.warn_of_overruled(scenario.settings)
    if partition := describe_partition(scenario.network):
        print_note(partition)
    return scenario


def router_option(command: Command) -> Command:
    """Add --router, and pass the command its text as `router`, or None. `load_router` runs the file."""

    @click.option(
        "--router",
        metavar="FILE[:CLASS]",
        help="Run your own router, or a course's, in place of the protocol. This runs the code in FILE.",
    )
    @wraps(command)
    def wrapper(*args: Any, router: str | None, **others: Any) -> Any:
        if router is not None and "protocol" in given_settings():
            raise DvtuiError("--router takes the place of --protocol", "Give one of them.")
        return command(*args, router=router, **others)

    return wrapper


def format_option(*others: str) -> Callable[[Command], Command]:
    """Return the --format option of a report that is text unless one of `others` is chosen."""
    choices = click.Choice(["text", *others], case_sensitive=False)
    return click.option("--format", type=choices, default="text", help="Default: text.")


def given_settings() -> dict[str, str]:
    """Return the settings that the running command was given as flags."""
    params = click.get_current_context().params
    return {key: params[key] for key in SETTINGS if params.get(key) is not None}


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _setting_option(key: str, setting: Setting) -> Callable[[Command], Command]:
    values = list(setting.words)
    is_switch = setting.words == ("on", "off")
    if setting.read is not None and not is_switch:
        values.append(setting.placeholder)
    return _setting_flag(_flag(key), metavar="|".join(values), help=f"{capitalised(setting.meaning)}.")


# The options that give a command its script.


def kept_script(scenario: Scenario, no_script: bool) -> list[Placed]:
    """Return the file's script, or nothing with --no-script."""
    if no_script and click.get_current_context().params.get("changes"):
        raise DvtuiError("--changes adds to the script, which --no-script leaves out", "Give one of them.")
    return [] if no_script else placed_script(scenario)


def typed_script(texts: Sequence[str]) -> list[Placed]:
    """Return the actions that were given with --do, each with the flag as the place of its errors."""
    script: list[Placed] = []
    for text in texts:
        place = f"--do {excerpt(text)}"
        with error_location(place):
            action = parse_action(text)
        error_quotes_action = isinstance(action, actions.Expect)
        script.append((action, (None if error_quotes_action else place, None)))
    return script


def script_flags(command: Command) -> Command:
    """Add --do and --no-script to a command."""
    do = click.option(
        "--do", multiple=True, metavar="ACTION", help="Do this after the file's script. Repeatable."
    )
    return do(click.option("--no-script", is_flag=True, help="Leave out the file's script.")(command))


def with_typed_script(scenario: Scenario, do: Sequence[str], no_script: bool) -> Scenario:
    """Return the scenario with the file's script followed by each --do, or else with one `converge`."""
    script = [*kept_script(scenario, no_script), *typed_script(do)]
    return with_script(scenario, script or [(actions.Converge(), (file_origin(scenario).file, None))])


def script_input(command: Command) -> Command:
    """Add `script_flags`, and pass on the scenario `with_typed_script`. Put it below `network_input`."""

    @script_flags
    @wraps(command)
    def wrapper(*args: Any, scenario: Scenario, do: tuple[str, ...], no_script: bool, **others: Any) -> Any:
        return command(*args, scenario=with_typed_script(scenario, do, no_script), **others)

    return wrapper


# Help pages that list a command's own options first, and those that all commands share under headings.


class SectionedCommand(click.Command):
    """A command whose help page lists each `SharedOption` in its section."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the options, section by section."""
        sections: dict[str, list[tuple[str, str]]] = defaultdict(list, Options=[])
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                section = parameter.section if isinstance(parameter, SharedOption) else "Options"
                sections[section].append(row)
        for section, rows in sections.items():
            with formatter.section(section):
                formatter.write_dl(rows)


def book_has_vector_tables() -> bool:
    """Return whether the running command follows a textbook that prints vector tables."""
    book = click.get_current_context().params["textbook"]
    return book is not None and find_textbook(book).has_vector_tables
