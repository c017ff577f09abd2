"""`dvtui generate`: made networks."""

import re

import click

from dvtui.formats.generating import KINDS, generate
from dvtui.formats.native.writer import to_yaml


def _cost_range(context: click.Context, parameter: click.Parameter, text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"([0-9]{1,15})(?:(?:[-–:,]|\.\.)([0-9]{1,15}))?", text.replace(" ", ""))):
        raise click.BadParameter("write one whole number, or a range such as 1-10.")
    return int(found[1]), int(found[2] or found[1])


@click.command("generate")
@click.argument("kind", type=click.Choice(KINDS, case_sensitive=False), metavar="KIND")
@click.argument("size", type=int, metavar="N")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="Another seed, another network.")
@click.option(
    "--costs",
    default="1",
    metavar="LOW-HIGH",
    callback=_cost_range,
    help="Draw whole link costs from this range. Default: every link costs 1.",
)
@click.option("--links", type=int, metavar="N", help="Links of a random network. Default: 1.5 for each node.")
def command(kind: str, size: int, seed: int, costs: tuple[int, int], links: int | None) -> None:
    """Print a connected network of N nodes, as YAML.

    KIND is line, ring, grid, star, tree, mesh, random or scale-free.

    \b
      dvtui generate ring 8 --costs 1-10 > ring.yaml
      dvtui generate random 100 --seed 7 | dvtui run -
    """
    click.echo(to_yaml(generate(kind, size, seed=seed, costs=costs, links=links)), nl=False)
