"""From round 0 to converged tables, as the library does it: with the log and rewind on."""

import gc
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.baseline import check, distances_to, shortest_paths
from benchmarks.inputs import INTERNET, KDL, WORLD, Inputs
from benchmarks.measurement import in_fresh_process, peak_bytes, timed
from benchmarks.networks import random_network
from benchmarks.rows import Row, format_bytes, time_row
from dvtui import Network, Scenario, Settings, Simulation, load

_CHOSEN_DESTINATIONS = ("0", "25000", "49999")


class Timings(NamedTuple):
    """The median seconds to converge, SciPy's, and the rounds of the run."""

    seconds: float
    scipy: float
    rounds: int


def converged(network: Network, settings: Settings | None = None) -> Simulation:
    """Return a new simulation that has converged."""
    simulation = Simulation(Scenario(network, settings or Settings()))
    simulation.converge()
    return simulation


def time_beside_scipy(network: Network, settings: Settings, repeats: int) -> Timings:
    """Time dvtui and SciPy. They take turns, so that a busy machine slows both alike."""
    scipy_times = []
    times = []
    rounds = 0
    for repeat in range(repeats):
        seconds, distances = shortest_paths(network)
        scipy_times.append(seconds)
        seconds, simulation = timed(partial(converged, network, settings))
        times.append(seconds)
        rounds = simulation.round or 0
        if repeat == 0:  # Runs are deterministic, so one check covers them all.
            check(simulation, distances)
        del simulation
        gc.collect()  # So that no run pays for freeing the one before.
    return Timings(median(times), median(scipy_times), rounds)


def from_round_zero(inputs: Inputs) -> Iterator[Row]:
    """Yield rows for a random network and for real ones."""
    networks = {
        "random": random_network(1_000),
        "Kdl": inputs.network(KDL),
        "Internet": inputs.network(INTERNET),
        "World": inputs.network(WORLD),
        "World with `--cost distance`": inputs.network(WORLD, cost="distance"),
    }
    for name, network in networks.items():
        nodes = len(network.nodes)
        timings = time_beside_scipy(network, Settings(), repeats=21 if nodes <= 1_000 else 3)
        work = f"Converge {name}: {nodes:,} nodes, {timings.rounds} rounds"
        yield time_row(work, timings.seconds, timings.scipy, "SciPy")


def _peak_with_rewind(network: Network) -> int:
    simulation = converged(network)
    simulation.back()
    simulation.converge()
    return peak_bytes()


def peak_memory(inputs: Inputs) -> Iterator[Row]:
    """Yield the row for the largest real network."""
    nbytes = in_fresh_process(partial(_peak_with_rewind, inputs.network(INTERNET)))
    yield Row("Peak memory to converge Internet and rewind", format_bytes(nbytes))


class _FileRun(NamedTuple):
    """What reading a file and converging its network took."""

    seconds_to_read: float
    seconds_to_converge: float
    peak_bytes: int


def _read_and_converge(path: Path) -> _FileRun:
    seconds_to_read, scenario = timed(partial(load, path))
    settings = Settings(destinations=_CHOSEN_DESTINATIONS)
    seconds_to_converge, simulation = timed(partial(converged, scenario.network, settings))
    run = _FileRun(seconds_to_read, seconds_to_converge, peak_bytes())
    check(simulation, distances_to(scenario.network, _CHOSEN_DESTINATIONS), _CHOSEN_DESTINATIONS)
    return run


def chosen_destinations(inputs: Inputs) -> Iterator[Row]:
    """Yield rows for a network that is too large for all pairs, read from an edge list."""
    network = random_network(50_000, links=120_000)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "links.txt")
        path.write_text("".join(f"{link.a} {link.b} {link.cost}\n" for link in network.links.values()))
        run = in_fresh_process(partial(_read_and_converge, path))
    work = "Converge 3 chosen destinations: 50,000 nodes, 120,000 links"
    yield time_row(work, run.seconds_to_converge, run.seconds_to_read, "reading its file")
    yield Row("Its peak memory, reading included", format_bytes(run.peak_bytes))
