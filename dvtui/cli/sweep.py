"""`dvtui sweep`."""

import shutil
import sys

import click

from dvtui.analysis.sweep import SORT_KEYS, sweep
from dvtui.cli.inputs import SectionedCommand, format_option, network_input, router_option
from dvtui.cli.progress import Progress
from dvtui.cli.streams import lossless_stdout, print_warning
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario
from dvtui.model.words import excerpt, join_words, suggest
from dvtui.reports.ranking import ranking_caveats, ranking_csv, ranking_json, ranking_lines, ranking_markdown

_WRITERS = {"json": ranking_json, "csv": ranking_csv, "markdown": ranking_markdown}


def _sort_key(context: click.Context, parameter: click.Parameter, typed: str | None) -> str | None:
    """Return the key that was typed. One of its words will do, such as 'routes'."""
    if typed is None:
        return None
    wanted = typed.casefold().replace("-", "_")
    for key in SORT_KEYS:
        if wanted == key or wanted in key.split("_"):
            return key
    raise DvtuiError(f"--sort has no key {excerpt(typed)}", suggest(typed, SORT_KEYS))


@click.command("sweep", cls=SectionedCommand)
@click.option("--nodes", is_flag=True, help="Fail each node, instead of each link.")
@click.option(
    "--sort",
    metavar="KEY",
    callback=_sort_key,
    help=f"Rank by this first: {join_words(list(SORT_KEYS), last='or')}.",
)
@click.option(
    "--limit",
    type=click.IntRange(min=1),
    metavar="N",
    help="Follow a count to infinity for N steps. The default depends on the network's size.",
)
@click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Use at most N processes. Default: one per core."
)
@router_option
@format_option(*_WRITERS)
@network_input
def command(
    scenario: Scenario,
    nodes: bool,
    sort: str | None,
    limit: int | None,
    jobs: int | None,
    router: str | None,
    format: str,
) -> None:
    """Fail each link or node in turn, and rank the damage.

    Each failure starts from the converged network. The file's script is not run.
    """
    with Progress() as progress:
        failures = sweep(
            scenario,
            nodes,
            lambda done, total: progress.show("failures", done, total),
            limit=limit,
            jobs=jobs,
            router=router,
            sort=sort,
        )
    if format in _WRITERS:
        lossless_stdout().write(_WRITERS[format](failures))
    else:
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
        print("\n".join(ranking_lines(failures, width)))
    sys.stdout.flush()
    for caveat in ranking_caveats(failures):
        print_warning(caveat)
    if not failures:
        print_warning(f"there is no live {'node' if nodes else 'link'} to fail")
