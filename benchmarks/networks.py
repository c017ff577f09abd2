"""The networks that are measured."""

from pathlib import Path
from random import Random

from dvtui import DvtuiError, Link, Network, load

KDL = "zoo/Kdl.graphml"
INTERNET = "as/as20000102.txt"
WORLD = "topohub/world.json"
SPRINT = "rocketfuel/1239.weights.intra"


def read(data: Path, name: str, cost: str = "auto") -> Network:
    if not (data / name).is_file():
        raise DvtuiError(f"there is no file {data / name}", "docs/performance.md says where to get it.")
    return load(data / name, cost=cost).network


def random_network(nodes: int) -> Network:
    """Always the same one: a random tree, then random links up to twice the nodes, with costs of 1 to 10."""
    chance = Random(nodes)
    pairs = {(chance.randrange(node), node) for node in range(1, nodes)}
    while len(pairs) < 2 * nodes:
        a, b = sorted(chance.sample(range(nodes), 2))
        pairs.add((a, b))
    return Network(Link(str(a), str(b), chance.randint(1, 10)) for a, b in sorted(pairs))
