"""From round 0 to converged tables, with the log and rewind on as always."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.baseline import check, shortest_paths
from benchmarks.measuring import Row, against, show_seconds, timed
from benchmarks.networks import INTERNET, KDL, WORLD, random_network, read
from dvtui import Network, Scenario, Settings, Simulation


class Race(NamedTuple):
    """Median seconds: of each of the settings in turn, and of the baseline."""

    ours: list[float]
    baseline: float
    rounds: int


def converged(network: Network, settings: Settings | None = None) -> Simulation:
    simulation = Simulation(Scenario(network, settings or Settings()))
    simulation.converge()
    return simulation


def race(network: Network, contenders: Sequence[Settings], repeats: int) -> Race:
    """The runs take turns, so that a busy spell on the machine slows them all alike."""
    baseline, ours, rounds = [], defaultdict(list), 0
    for repeat in range(repeats):
        seconds, distances = shortest_paths(network)
        baseline.append(seconds)
        for settings in contenders:
            seconds, simulation = timed(partial(converged, network, settings))
            ours[settings].append(seconds)
            rounds = simulation.round or 0
            if not repeat:  # Runs are deterministic, so one check covers them all.
                check(simulation, distances)
            del simulation
    return Race([median(ours[settings]) for settings in contenders], median(baseline), rounds)


def cold(data: Path) -> Iterator[Row]:
    for name, network, targets in (
        ("random", random_network(1_000), (2, 4)),
        ("Kdl", read(data, KDL), (2, 4)),
        ("Internet", read(data, INTERNET), (2, 4)),
        ("World", read(data, WORLD), (3, 5)),
    ):
        nodes = len(network.nodes)
        result = race(network, [Settings(), Settings(horizon="poison")], 9 if nodes <= 1_000 else 3)
        work = f"Converge {name}: {nodes:,} nodes, {result.rounds} rounds"
        yield against(work, result.ours[0], result.baseline, targets[0], "SciPy")
        yield against("The same with `poison`", result.ours[1], result.baseline, targets[1], "SciPy")


def by_distance(data: Path) -> Iterator[Row]:
    """The hard case: on a long, thin network with varied costs, each entry improves many times."""
    [ours], baseline, rounds = race(read(data, WORLD, cost="distance"), [Settings()], 1)
    yield against(f"Converge World with `--cost distance`: {rounds} rounds", ours, baseline, None)


def asynchronous(data: Path) -> Iterator[Row]:
    [ours], baseline, _ = race(random_network(300), [Settings(schedule="async")], 3)
    work = "Converge in `async`: random, 300 nodes"
    yield Row(work, show_seconds(ours), show_seconds(baseline), "", "< 5 s", ours < 5)
