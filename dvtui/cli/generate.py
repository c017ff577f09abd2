"""`dvtui generate`: a network of a given kind and size."""

import re
from functools import partial

import click

from dvtui.formats.generating import KINDS, generate
from dvtui.formats.native.writer import to_yaml
from dvtui.model.scenario import Scenario

Costs = tuple[int, int]

_COST_RANGE = re.compile(r"(?P<low>[0-9]{1,15})(?:(?:[-–:,]|\.\.)(?P<high>[0-9]{1,15}))?")


def _parse_cost_range(context: click.Context, parameter: click.Parameter, text: str | None) -> Costs | None:
    if text is None:
        return None
    match = _COST_RANGE.fullmatch(text.replace(" ", ""))
    if not match:
        raise click.BadParameter("write one whole number, or a range such as 1-10.")
    return int(match["low"]), int(match["high"] or match["low"])


@click.command("generate")
@click.argument("kind", type=click.Choice(KINDS, case_sensitive=False), metavar="KIND")
@click.argument("size", type=int, metavar="N")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="Seed of the random choices.")
@click.option(
    "--costs",
    metavar="LOW-HIGH",
    callback=_parse_cost_range,
    help="Draw whole link costs from this range. Default: 1, or 1-9 with --rounds or --no-ties.",
)
@click.option(
    "--links", type=int, metavar="N", help="Number of links in a random network. Default: 1.5 per node."
)
@click.option("--rounds", type=click.IntRange(0), metavar="N", help="Find one that converges in N rounds.")
@click.option("--no-ties", is_flag=True, help="Find one in which no two next hops are ever equally cheap.")
def command(
    kind: str, size: int, seed: int, costs: Costs | None, links: int | None, rounds: int | None, no_ties: bool
) -> None:
    """Print a connected network of N nodes, as YAML.

    KIND is line, ring, grid, star, tree, mesh, random or scale-free.

    \b
      dvtui generate ring 8 --costs 1-10 > ring.yaml
      dvtui generate random 100 --seed 7 | dvtui run -
      dvtui generate random 6 --rounds 3 --no-ties > exam.yaml
    """
    is_search = rounds is not None or no_ties
    cost_range = costs or ((1, 9) if is_search else (1, 1))

    def make(seed: int) -> Scenario:
        return generate(kind, size, seed=seed, costs=cost_range, links=links)

    if is_search:
        from dvtui.cli.progress import Progress
        from dvtui.teaching.variants import find_network

        with Progress() as progress:
            scenario = find_network(make, seed, rounds, no_ties, partial(progress.show, "searching"))
    else:
        scenario = make(seed)
    click.echo(to_yaml(scenario), nl=False)
