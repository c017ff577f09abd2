"""A program written against the first release, which must keep giving the results in `recorded.json`.

That file and the `saved-*` files were written by running this one on the release, commit 105a0bb:
`python program.py save`, then `python program.py > recorded.json`. Do not write them again with later code.
"""

import json
import sys
from pathlib import Path

from click.testing import CliRunner

import dvtui
from dvtui.cli import main

HERE = Path(__file__).parent
SAVED = {
    "saved-dv.yaml": {"horizon": "split", "on_change": "drop", "infinity": 40},
    "saved-sequential.yaml": {"schedule": "sequential", "ties": "keep"},
    "saved-babel.yaml": {"protocol": "babel", "schedule": "async", "seed": 3},
}
EXPORTED = ["saved-network.csv", "saved-network.graphml"]
WORDING = {"warnings", "reasons", "message", "summary"}


def network():
    links = [
        dvtui.Link("NO", "010", 2, reverse_cost=3),
        dvtui.Link("010", "São Paulo", bandwidth=400, delay=0.2),
        dvtui.Link("São Paulo", "r10", 1),
        dvtui.Link("NO", "r10", 4.5),
        dvtui.Link("r10", "r2"),
    ]
    return dvtui.Network(links, [dvtui.Node("NO", pos=(1, 2))], {"www": "r2"})


def session(settings):
    sim = dvtui.Simulation(dvtui.Scenario(network(), dvtui.Settings(**settings), name="Released"))
    sim.converge()
    sim.link("NO", "r10", 9, delay=0.05)
    sim.step(2)
    sim.back()
    sim.do(dvtui.actions.At(30, dvtui.actions.Fail("r10", "r2")))
    sim.do("rename NO yes")
    sim.converge(limit=500)
    sim.restore("r10", "r2")
    sim.step(count=1)
    return sim


def observe(sim):
    trace = sim.trace("yes", "www")
    why = sim.why("yes", "r10")
    try:
        sim.fail("nowhere")
    except dvtui.DvtuiError as error:
        refusal = [bool(error.cause), bool(error.mend), error.file, error.line]
    return {
        "tables": {
            node: {name: [route.cost, route.next_hop] for name, route in sim.table(node).items()}
            for node in sim.network.nodes
        },
        "totals": [sim.round, sim.time, sim.messages, sim.infinity, sim.converged, sim.settings.horizon],
        "distances": dict(sim.distances("yes", "r10")),
        "trace": [trace.outcome, trace.path, trace.cost, trace.delay],
        "why": [why.verdict, why.true_cost, why.changed_at],
        "script": [str(action) for action in sim.scenario(replay=True).script],
        "refusal": refusal,
    }


def without_wording(data):
    if isinstance(data, dict):
        return {key: without_wording(value) for key, value in data.items() if key not in WORDING}
    if isinstance(data, list):
        return [without_wording(item) for item in data]
    return data


def results():
    found = {}
    for name, settings in SAVED.items():
        reopened = dvtui.Simulation(dvtui.load(HERE / name))
        runs = [[run.stopped, run.rounds, run.steps, run.messages, run.entries] for run in reopened.play()]
        found[name] = {"live": observe(session(settings)), "reopened": observe(reopened), "runs": runs}
    for name in EXPORTED:
        links = dvtui.load(HERE / name).network.links
        found[name] = {f"{a} {b}": [link.cost_from(a), link.cost_from(b)] for (a, b), link in links.items()}
    for command in ("run", "sweep"):
        printed = CliRunner().invoke(main, [command, str(HERE / "saved-dv.yaml"), "--format", "json"]).stdout
        found[command] = without_wording(json.loads(printed))
    return found


def save():
    for name, settings in SAVED.items():
        dvtui.save(session(settings).scenario(replay=True), HERE / name)
    for name in EXPORTED:
        dvtui.save(network(), HERE / name)


if __name__ == "__main__":
    if sys.argv[1:] == ["save"]:
        save()
    else:
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in results().items())
        print("{\n" + ",\n".join(lines) + "\n}")
