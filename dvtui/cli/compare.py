"""`dvtui compare`."""

import shutil

import click

from dvtui.analysis.compare import as_own_stage, choose_variants, compare, parse_varied
from dvtui.cli.inputs import SectionedCommand, format_option, given_settings, kept_script, network_input
from dvtui.cli.progress import Progress
from dvtui.cli.streams import as_shown, lossless_stdout
from dvtui.model.errors import error_location
from dvtui.model.language import parse_action
from dvtui.model.scenario import Scenario, with_script
from dvtui.protocols.router_file import load_router
from dvtui.reports.comparison import comparison_csv, comparison_json, comparison_lines, comparison_markdown

_WRITERS = {"json": comparison_json, "csv": comparison_csv, "markdown": comparison_markdown}


@click.command("compare", cls=SectionedCommand)
@click.option("--do", multiple=True, metavar="ACTION", help="An edit to recover from. Repeatable.")
@click.option("--no-script", is_flag=True, help="Leave out the edits in the file's script.")
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=A,B,...",
    help="Compare these values of a setting. Repeat it for every combination.",
)
@click.option(
    "--router",
    metavar="FILE[:CLASS]",
    help="Add your own dvtui.Router as one more variant. This runs the code in FILE.",
)
@format_option(*_WRITERS)
@network_input
def command(
    scenario: Scenario,
    do: tuple[str, ...],
    no_script: bool,
    vary: tuple[str, ...],
    router: str | None,
    format: str,
) -> None:
    """Run one scenario under several settings, side by side.

    Each variant converges at the start and after each edit. Unless --vary says otherwise, the variants are
    plain distance vector, split horizon, poison reverse, and the other protocols except RIP. --protocol and
    --horizon narrow those down.
    """
    with error_location("--vary"):
        variants = choose_variants(parse_varied(vary), given_settings())
    script = kept_script(scenario, no_script)
    for text in do:
        with error_location("--do"):
            script += [(action, ("--do", None)) for action in as_own_stage(parse_action(text))]
    router_class = None if router is None else load_router(router)
    with Progress() as progress:
        comparison = compare(
            with_script(scenario, script),
            variants,
            lambda done, total: progress.show("comparing", done, total),
            router=router_class,
        )
    if format in _WRITERS:
        lossless_stdout().write(_WRITERS[format](comparison))
    else:
        block = "█" if as_shown("█") == "█" else "#"
        print("\n".join(comparison_lines(comparison, shutil.get_terminal_size().columns, block)))
