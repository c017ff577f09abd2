"""`dvtui sweep`."""

import shutil
import sys

import click

from dvtui.analysis.sweep import sweep
from dvtui.cli.inputs import SectionedCommand, format_option, network_input, router_option
from dvtui.cli.progress import Progress
from dvtui.cli.streams import lossless_stdout, print_warning
from dvtui.model.scenario import Scenario
from dvtui.reports.ranking import ranking_caveats, ranking_csv, ranking_json, ranking_lines, ranking_markdown

_WRITERS = {"json": ranking_json, "csv": ranking_csv, "markdown": ranking_markdown}


@click.command("sweep", cls=SectionedCommand)
@click.option("--nodes", is_flag=True, help="Fail each node, instead of each link.")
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
    scenario: Scenario, nodes: bool, limit: int | None, jobs: int | None, router: str | None, format: str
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
