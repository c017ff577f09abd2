"""Hypothesis strategies for networks, settings and edits. Small costs make ties common."""

from itertools import combinations

from hypothesis import strategies as st

from dvtui.model import actions
from dvtui.model.edits import apply_edit
from dvtui.model.network import Link, Network, Node
from dvtui.model.settings import SETTINGS, Settings

# Node order differs from plain text order here, and some names are also words that the code uses.
NAMES = ("2", "10", "a", "B", "c", "D", "São Paulo", "table", "sent", "dv", "x9", "x10")
WHOLE_COSTS = st.integers(1, 4)
COSTS = WHOLE_COSTS | st.sampled_from([0.1, 0.2, 0.3, 2.5, 9])
PROTOCOLS = SETTINGS["protocol"].words
SCHEDULES = SETTINGS["schedule"].words
EDIT_KINDS = ("fail link", "fail node", "restore", "cost", "link", "unlink", "add", "remove", "rename")


@st.composite
def networks(draw, min_nodes=2, max_nodes=7, costs=COSTS, connected=False, loss=0):
    """Links come in any order, with various delays, and some with another cost back."""
    names = draw(st.permutations(NAMES))[: draw(st.integers(min_nodes, max_nodes))]
    pairs = [
        (names[draw(st.integers(0, index - 1))], names[index])
        for index in range(1, len(names))
        if connected or draw(st.integers(0, 9)) < 9
    ]
    if others := [ends for ends in combinations(names, 2) if ends not in pairs]:
        pairs += draw(st.lists(st.sampled_from(others), unique=True, max_size=len(names)))
    links = [
        Link(
            a,
            b,
            draw(costs),
            reverse_cost=draw(costs) if draw(st.integers(0, 4)) == 4 else None,
            delay=draw(st.sampled_from([0.01, 0.05, 0.3, 0])),
            loss=loss,
        )
        for a, b in pairs
    ]
    return Network(links, map(Node, names))


def run_settings(protocols=PROTOCOLS, schedules=SCHEDULES, **fixed):
    """Settings under which a run must end at the shortest paths. A keyword gives a value or a strategy."""
    choices = {
        "protocol": st.sampled_from(protocols),
        "schedule": st.sampled_from(schedules),
        "horizon": st.sampled_from(SETTINGS["horizon"].words),
        "ties": st.sampled_from(SETTINGS["ties"].words),
        "on_change": st.sampled_from(SETTINGS["on_change"].words),
        "infinity": st.just("auto"),
        "seed": st.integers(0, 1000),
        "jitter": st.sampled_from([1, 0, 20]),
    }
    for key, value in fixed.items():
        choices[key] = value if isinstance(value, st.SearchStrategy) else st.just(value)
    return st.builds(Settings, **choices)


@st.composite
def edit_sequences(draw, network, max_size=6, costs=COSTS, kinds=EDIT_KINDS, silent=False):
    """Edits that are valid in turn, starting from `network`. With `silent`, some failures are."""
    edits, used = [], set(network.nodes)
    for _ in range(draw(st.integers(1, max_size))):
        options = _possible_edits(network, used, draw(costs), silent and draw(st.booleans()))
        if not (possible := [kind for kind in kinds if options[kind]]):
            break
        # Left to an even chance, few failures would ever be mended.
        kind = draw(st.sampled_from(possible + ["restore"] * 3 * ("restore" in possible)))
        edits.append(draw(st.sampled_from(options[kind])))
        network, _ = apply_edit(network, edits[-1])
        used.update(network.nodes)
    return edits


def _possible_edits(network, used, cost, silent):
    nodes, links = network.nodes, network.links
    absent = [name for name in NAMES if name not in nodes]
    fresh = [name for name in absent if name not in used]
    return {
        "fail link": [actions.Fail(*ends, silent=silent) for ends in links if links[ends].up],
        "fail node": [actions.Fail(name, silent=silent) for name in nodes if nodes[name].up],
        "restore": [actions.Restore(*ends) for ends in links if not links[ends].up]
        + [actions.Restore(name) for name in nodes if not nodes[name].up],
        "cost": [actions.Link(*ends, cost) for ends in links],
        "link": [actions.Link(a, b, cost) for a, b in combinations([*nodes, *absent[:1]], 2)],
        "unlink": [actions.Unlink(*ends) for ends in links],
        "add": [actions.Add(name) for name in absent],
        "remove": [actions.Remove(name) for name in nodes],
        "rename": [actions.Rename(old, new) for old in nodes for new in fresh],
    }
