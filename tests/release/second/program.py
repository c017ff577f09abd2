"""A program written against the second release, which must keep giving the results in `recorded.json`.

That file and the `saved-*` files were written by running this one on the release, commit efca1da:
`python program.py save`, then `python program.py > recorded.json`. Do not write them again with later code.
"""

import json
import re
import runpy
import sys
from pathlib import Path

from click.testing import CliRunner

import dvtui
from dvtui.cli import main

HERE = Path(__file__).parent
ROUTER_FILE = HERE / "router.py"
SAVED = {
    "saved-textbook.yaml": {"memory": "best", "start": "self", "connected_cost": 1, "schedule": "sequential"},
    "saved-dual.yaml": {"protocol": "dual", "destinations": ["servers", "R1", "N7"]},
    "saved-rip.yaml": {"protocol": "rip", "seed": 5, "hold_down": 20},
}
WORDING = {"warnings", "reasons", "message", "summary", "file", "remarks", "notes", "explanation"}


def network():
    links = [dvtui.Link("R1", "R2", 2, subnet="10.1.2.0/24"), ("R2", "R3"), ("R1", "R3", 5), ("R3", "R4", 2)]
    return dvtui.Network(links, hosts={"pc": "R1"}, subnets={"servers": ["R3", "R4"], "10.9.0.0/16": ["R4"]})


def session(router=None, **settings):
    sim = dvtui.Simulation(dvtui.Scenario(network(), name="Subnets"), router=router)
    sim.do(dvtui.actions.Given("R2", "N7", 4))
    for key, value in settings.items():
        sim.do(dvtui.actions.Set(key, value))
    sim.converge()
    sim.do("subnet lab R1 R2")
    sim.do("fail R2 R3")
    sim.converge(limit=2000)
    return sim


def observe(sim):
    return {
        "tables": {
            node: {name: [route.cost, route.next_hop] for name, route in sim.table(node).items()}
            for node in sim.network.nodes
        },
        "totals": [sim.round, sim.time, sim.messages, sim.converged, len(sim.network.subnets)],
        "next_hops": list(sim.next_hops("R1", "servers")),
        "distances": dict(sim.distances("R2", "servers")),
        "trace": sim.trace("pc", "servers").path,
        "why": sim.why("R2", "servers").verdict,
    }


def without_wording(data):
    if isinstance(data, dict):
        return {key: without_wording(value) for key, value in data.items() if key not in WORDING}
    if isinstance(data, list):
        return [without_wording(item) for item in data]
    return data


def command(*words):
    return CliRunner().invoke(main, [str(word) for word in words])


def worksheet_rows(*flags):
    """Return the rows of a worksheet's tables of costs, and none of its sentences."""
    sheet = command("worksheet", "line", "--to", "A", "--do", "fail A B", "--format", "markdown", *flags)
    rows = [line.split("|")[1:-1] for line in sheet.stdout.splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in row] for row in rows if re.fullmatch(r"\d+", row[0].strip())]


def graded(router):
    result = command("grade", f"{ROUTER_FILE}:{router}", "--format", "json")
    [grade] = json.loads(result.stdout)
    return {"status": result.exit_code, "passed": grade["passed"], "keys": dict.fromkeys(grade, "present")}


def results():
    found = {}
    for name, settings in SAVED.items():
        reopened = dvtui.Simulation(dvtui.load(HERE / name))
        reopened.play()
        found[name] = {"live": observe(session(**settings)), "reopened": observe(reopened)}
    router = runpy.run_path(str(ROUTER_FILE))["Poisoning"]
    for schedule in ("sync", "async"):
        found[f"router in {schedule}"] = observe(session(router, schedule=schedule))
    printed = command("run", HERE / "saved-textbook.yaml", "--distance-tables", "--format", "json").stdout
    found["run"] = without_wording(json.loads(printed))
    found["compare"] = without_wording(dvtui.compare(network(), "fail R2 R3", vary={"horizon": ["poison"]}))
    found["sweep"] = without_wording(dvtui.sweep(network(), nodes=True, jobs=1))
    answers = {"R1": {"servers": (4, "R2")}, "R2": {"servers": (1, "R3")}}
    found["check"] = without_wording(dvtui.check(network(), answers, partial=True))
    found["worksheet"] = worksheet_rows("--rounds", 4)
    found["solution"] = worksheet_rows("--rounds", 4, "--solution")
    found["grade"] = {name: graded(name) for name in ("Poisoning", "IgnoresLinks")}
    return found


def save():
    for name, settings in SAVED.items():
        dvtui.save(session(**settings).scenario(replay=True), HERE / name)


if __name__ == "__main__":
    if sys.argv[1:] == ["save"]:
        save()
    else:
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in results().items())
        print("{\n" + ",\n".join(lines) + "\n}")
