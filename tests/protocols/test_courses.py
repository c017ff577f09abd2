"""The routers of CS168, CS145 and routesim2 run as they are."""

import sys
from pathlib import Path

import networkx
import pytest

import dvtui
from dvtui import DvtuiError, Route, Simulation
from dvtui.protocols.router_file import course_of, load_router

ROOT = Path(__file__).parents[2]
STUDENTS = {
    "cs168": ROOT / "benchmarks/cs168_router.py",
    **{path.stem: path for path in sorted(Path(__file__).with_name("students").glob("*.py"))},
}
# Names that no course would use: mixed case, a number, and two that differ only in case.
LINKS = [("Oslo", "7", 1), ("7", "x", 2), ("x", "X", 1), ("Oslo", "X", 7), ("X", "São Paulo", 3)]

any_student = pytest.mark.parametrize("student", STUDENTS)


def changed(tmp_path, student, old, new):
    text = STUDENTS[student].read_text(encoding="utf-8")
    assert old in text
    path = tmp_path / "student.py"
    path.write_text(text.replace(old, new), encoding="utf-8")
    return str(path)


def costs(sim):
    return {node: {name: route.cost for name, route in sim.table(node).items()} for node in sim.network.nodes}


def true_costs(links):
    graph = networkx.Graph()
    graph.add_weighted_edges_from(links)
    return dict(networkx.all_pairs_dijkstra_path_length(graph))


@any_student
@pytest.mark.parametrize("schedule", ["sync", "sequential", "async"])
def test_it_follows_a_failure_and_can_be_rewound(student, schedule):
    sim = Simulation(LINKS, router=load_router(str(STUDENTS[student])), schedule=schedule)
    assert sim.converge().converged
    assert costs(sim) == true_costs(LINKS)
    sim.fail("7", "x")
    assert sim.converge().converged
    assert costs(sim) == true_costs([LINKS[0], *LINKS[2:]])
    assert sim.trace("7", "x").path == ["7", "Oslo", "X", "x"]
    sim.back(3)
    assert sim.converge().converged
    assert costs(sim) == true_costs([LINKS[0], *LINKS[2:]])


@any_student
def test_it_follows_a_node_that_is_added_renamed_and_removed(student):
    sim = Simulation([("A", "B", 1), ("B", "C", 2)], router=load_router(str(STUDENTS[student])))
    for action in ("link C 0 1", "rename B Bern", "remove A"):
        sim.do(action)
        assert sim.converge().converged
    assert costs(sim) == true_costs([("Bern", "C", 2), ("C", "0", 1)])


@any_student
def test_sweep_and_compare_take_it(student):
    router = load_router(str(STUDENTS[student]))
    triangle = [("A", "B", 1), ("B", "C", 1), ("A", "C", 3)]
    assert [row["stopped"] for row in dvtui.sweep(triangle, router=router)["failures"]] == ["converged"] * 3
    assert dvtui.compare(triangle, router=router)["stages"][0]["variants"][-1]["stopped"] == "converged"


@any_student
def test_no_stand_in_leaks(student):
    path = list(sys.path)
    Simulation(LINKS, router=load_router(str(STUDENTS[student]))).converge()
    assert not {"sim", "cs168", "router", "packet", "link", "simulator"} & sys.modules.keys()
    assert sys.path == path


def test_the_courses_own_files_beside_it_are_not_run(tmp_path):
    for name in ("router.py", "packet.py"):
        (tmp_path / name).write_text("raise SystemExit")
    assert load_router(changed(tmp_path, "cs145_dv", "", "")).traits.course == "CS145"


def test_a_helper_named_router_is_not_taken_for_a_course(tmp_path):
    (tmp_path / "router.py").write_text("import dvtui\nclass Router(dvtui.Router): pass\n")
    (tmp_path / "mine.py").write_text("from router import Router\nclass Mine(Router): pass\n")
    assert course_of(tmp_path / "mine.py") is None
    assert load_router(str(tmp_path / "mine.py")).__name__ == "Mine"


@pytest.mark.parametrize(("student", "infinity"), [("cs168", 100), ("cs145_dv", 16)])
def test_infinity_is_the_courses_unless_it_is_set(student, infinity):
    router = load_router(str(STUDENTS[student]))
    assert Simulation(LINKS, router=router).settings.infinity == infinity
    assert Simulation(LINKS, router=router, infinity=30).settings.infinity == 30


@pytest.mark.parametrize("student", ["cs168", "cs145_dv", "cos461_ls"])
def test_a_subnet_is_a_host(student):
    network = dvtui.Network([("A", "B", 2), ("B", "C", 3)], subnets={"lan": ["C"]})
    sim = Simulation(network, router=load_router(str(STUDENTS[student])))
    assert sim.converge().converged
    assert sim.table("A") == {"lan": Route(5, "B")}


def test_the_link_to_a_client_of_cs145_counts_towards_infinity():
    sim = Simulation([("A", "B", 14), ("B", "C", 1)], router=load_router(str(STUDENTS["cs145_dv"])))
    assert sim.converge().converged
    assert (sim.why("A", "B").verdict, sim.why("A", "C").verdict) == ("right", "hidden")


def test_routesim_refuses_subnets():
    network = dvtui.Network([("A", "B")], subnets={"lan": ["B"]})
    with pytest.raises(DvtuiError, match="routesim2 has only routes to nodes"):
        Simulation(network, router=load_router(str(STUDENTS["routesim_dv"])))


@pytest.mark.parametrize(
    ("student", "line", "method"),
    [
        ("cs168", "entry = self.table.get(route_dst)", "handle_route_advertisement"),
        ("cs168", "entry = self.table.get(packet.dst)", "handle_data_packet"),
        ("cs145_dv", "self.last_time = time_ms", "handle_time"),
        ("cos461_ls", "self.ends[port] = (endpoint, cost)", "handleNewLink"),
        ("routesim_dv", "sender, time, routes = json.loads(m)", "process_incoming_routing_message"),
        ("routesim_dv", "return self.routes[destination][1][0] if", "get_next_hop"),
    ],
)
def test_an_error_names_the_courses_method_and_the_students_line(student, line, method, tmp_path):
    spec = changed(tmp_path, student, line, f"[][9]; {line}")
    number = next(n for n, text in enumerate(Path(spec).read_text().splitlines(), 1) if "[][9]" in text)
    with pytest.raises(DvtuiError) as caught:
        Simulation([("A", "B")], router=load_router(spec)).converge()
    assert f"student.py, line {number}: " in str(caught.value)
    assert f"was in {method}: IndexError" in str(caught.value)
    assert caught.value.details.count("File ") == 1


@pytest.mark.parametrize(
    ("student", "old", "new", "words"),
    [
        ("cs168", "self.send(packet, port=entry.port)", "pass", "handle_data_packet drops it"),
        (
            "cs168",
            "self.send_route(port, host, latency)",
            "self.send_route(port, latency, host)",
            "a host first",
        ),
        (
            "cs168",
            "TableEntry(host, port, self",
            "TableEntry(port, host, self",
            "Map each host to a TableEntry",
        ),
        ("cs145_dv", "json.dumps(costs)", "costs", "the content of a packet is not a string"),
        (
            "routesim_dv",
            "self.routes[destination][1][0] if",
            "str(destination) if",
            "get_next_hop(1) returned '1'",
        ),
    ],
)
def test_a_broken_rule_is_told_in_the_courses_words(student, old, new, words, tmp_path):
    with pytest.raises(DvtuiError) as caught:
        Simulation([("A", "B")], router=load_router(changed(tmp_path, student, old, new))).converge()
    assert words in str(caught.value)


def test_a_next_hop_may_fail_until_the_router_has_heard_enough(tmp_path):
    spec = changed(tmp_path, "routesim_dv", " if destination in self.routes else -1", "")
    assert Simulation(LINKS, router=load_router(spec)).converge().converged
    with pytest.raises(DvtuiError, match="get_next_hop: KeyError"):
        Simulation([("A", "B"), ("C", "D")], router=load_router(spec)).converge()


def test_horizon_sets_the_switches_of_cs168():
    def highest_cost_to_a(horizon):
        sim = Simulation(
            [("A", "B"), ("B", "C")], router=load_router(str(STUDENTS["cs168"])), horizon=horizon
        )
        sim.converge()
        sim.fail("A", "B")
        seen = [0]
        while not sim.step().converged:
            seen += [route.cost for route in [sim.table("B").get("A")] if route]
        return max(seen)

    assert highest_cost_to_a("none") > 90
    assert highest_cost_to_a("poison") == 0
