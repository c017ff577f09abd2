"""The messaging engine, one message at a time: each protocol, and a user's own router."""

from collections.abc import Iterator

from benchmarks.baseline import check, shortest_paths
from benchmarks.convergence import time_beside_scipy
from benchmarks.inputs import Inputs
from benchmarks.measurement import timed
from benchmarks.networks import random_network
from benchmarks.router import TextbookRouter
from benchmarks.rows import Row, time_row
from dvtui import Settings, Simulation

_NODES = 300
_NODES_FOR_ROUTER_CLASS = 100  # A subclass of `Router`, as DUAL is, sends far more messages.


def built_in(inputs: Inputs) -> Iterator[Row]:
    """Yield a row for each protocol."""
    networks = {
        "dv": random_network(_NODES),
        "rip": random_network(_NODES, max_cost=1),  # So that no route reaches 16.
        "path-vector": random_network(_NODES),
        "babel": random_network(_NODES),
        "link-state": random_network(_NODES),
        "dual": random_network(_NODES_FOR_ROUTER_CLASS),
    }
    for protocol, network in networks.items():
        timings = time_beside_scipy(network, Settings(protocol=protocol, schedule="async"), repeats=3)
        work = f"Converge `{protocol}` in `async`: random, {len(network.nodes)} nodes"
        yield time_row(work, timings.seconds, timings.scipy, "SciPy")


def own_router(inputs: Inputs) -> Iterator[Row]:
    """Yield the row for a router that is written with the public interface."""
    network = random_network(_NODES_FOR_ROUTER_CLASS)

    def converge() -> Simulation:
        simulation = Simulation(network, router=TextbookRouter, schedule="async")
        simulation.converge()
        return simulation

    seconds, simulation = timed(converge)
    _, distances = shortest_paths(network)
    check(simulation, distances)
    dv = time_beside_scipy(network, Settings(schedule="async"), repeats=3)
    work = f"Converge your own router in `async`: random, {_NODES_FOR_ROUTER_CLASS} nodes"
    yield time_row(work, seconds, dv.seconds, "the built-in `dv`")
