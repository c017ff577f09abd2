"""A user's own router, on the messaging engine."""

import contextlib
import math
import pickle
import queue
import sys
import threading
import time
from enum import Enum
from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dvtui
from dvtui.engine.events import Route
from dvtui.engine.routers import errors as watchdog
from dvtui.engine.routers import hosting
from dvtui.engine.routers.errors import RouterError
from dvtui.engine.routers.router import Router
from dvtui.protocols.router_file import load_router
from tests.protocols.harness import Run, assert_shortest_paths, play, scenarios

LINE = "A B 1, B C 2.5, C D 1"
any_schedule = pytest.mark.parametrize("schedule", ["sync", "sequential", "async"])


class Textbook(Router):
    def on_start(self):
        self.vectors = {}
        self.advertise()

    def on_link_change(self, neighbour):
        if neighbour not in self.links:
            self.vectors.pop(neighbour, None)
        self.recompute()
        self.advertise()

    def on_settings_change(self):
        self.recompute()

    def on_message(self, sender, message):
        self.vectors[sender] = message
        self.recompute()

    def recompute(self):
        table = {name: Route(cost, self.name) for name, cost in self.own_destinations.items()}
        for neighbour, link_cost in self.links.items():
            for name, advertised in self.vectors.get(neighbour, {}).items():
                cost = round(link_cost + advertised, 6)
                if cost < table.get(name, Route(self.infinity, "")).cost:
                    table[name] = Route(cost, neighbour)
        if table != self.table:
            self.table = table
            self.advertise()

    def advertise(self):
        for neighbour in self.links:
            self.send(neighbour, {name: route.cost for name, route in self.table.items()})


class Periodic(Textbook):
    """Sends only on a timer."""

    def on_start(self):
        self.vectors = {}
        self.on_timer("update")

    def advertise(self):
        pass

    def on_timer(self, token):
        super().advertise()
        self.set_timer(5 + self.random.random(), token)


def router_with(**methods):
    return type("Mistaken", (Router,), methods)


def error_of(schedule="sync", **methods):
    with pytest.raises(RouterError) as caught:
        Run(LINE, router=router_with(**methods), schedule=schedule).converge()
    return caught.value


def greet(self):
    for neighbour in self.links:
        self.send(neighbour, "hello")


@given(scenarios(["dv"], router=Textbook, ties="lowest", infinity=st.sampled_from([12, 20])))
def test_a_textbook_router_ends_at_the_shortest_paths(scenario):
    run, script = scenario
    play(run, script)
    run.converge()
    assert_shortest_paths(run)


def test_in_sync_it_equals_the_built_in_protocol_round_by_round():
    ours = Run(LINE, router=Textbook)
    built_in = Run(LINE, start="self")
    while not built_in.engine.is_stable:
        ours.step()
        built_in.step()
        assert ours.tables() == built_in.tables()
    assert (ours.engine.is_stable, ours.engine.clock) == (True, 3)


@any_schedule
def test_timers_that_repeat_for_ever_do_not_prevent_convergence(schedule):
    run = Run(LINE, router=Periodic, schedule=schedule)
    run.converge()
    assert_shortest_paths(run)
    run.do("link A D 1")
    run.converge()
    assert_shortest_paths(run)


@any_schedule
def test_a_timer_fires_once_at_its_time_with_its_token(schedule):
    router = router_with(
        on_start=lambda self: self.set_timer(3, ["any", "value"]),
        on_timer=lambda self, token: print(self.now, token),
    )
    run = Run("A B 1", router=router, schedule=schedule)
    run.converge()
    lines = [notice.text.replace(".0", "") for batch in run.batches for notice in batch.notices]
    assert lines == ["A: 3 ['any', 'value']", "B: 3 ['any', 'value']"]


def test_the_receiver_gets_a_copy_of_the_message_as_it_was_sent():
    def on_start(self):
        message = {"from": [self.name]}
        for neighbour in self.links:
            self.send(neighbour, message)
        message["from"].append("too late")

    def on_message(self, sender, message):
        self.log(message)
        message["from"].clear()

    run = Run("A B 1, A C 1", router=router_with(on_start=on_start, on_message=on_message))
    run.converge()
    lines = [notice.text for batch in run.batches for notice in batch.notices]
    assert lines[-2:] == ["B: {'from': ['A']}", "C: {'from': ['A']}"]


@any_schedule
@pytest.mark.parametrize(
    "duplicate", [lambda engine: engine.copy(), lambda engine: pickle.loads(pickle.dumps(engine))]
)
def test_a_copy_runs_on_exactly_as_the_original(schedule, duplicate):
    run = Run(LINE, router=Periodic, schedule=schedule)
    run.step(7)
    outcomes = []
    for engine in (run.engine, duplicate(run.engine)):
        run.engine = engine
        run.do("link A D 1")
        run.converge()
        outcomes.append((run.tables(), engine.clock, engine.messages))
    assert outcomes[0] == outcomes[1]


def test_its_own_init_needs_no_super_and_can_read_the_links():
    def init(self):
        self.table.update({name: Route(cost, name) for name, cost in self.links.items()})

    assert Run(LINE, router=router_with(__init__=init)).entry("B", "C") == "2.5/C"


def test_an_entry_at_infinity_is_no_route():
    def on_start(self):
        self.table.update(A=Route(math.inf, None), B=Route(self.infinity, "nobody"))

    assert Run(LINE, router=router_with(on_start=on_start)).tables()["D"] == {"D": Route(0, "D")}


def test_the_distance_table_is_read_from_messages_that_are_vectors():
    run = Run(LINE, router=Textbook)
    run.converge()
    assert [(offer.neighbour, offer.total) for offer in run.engine.offers("B", "D")] == [
        ("A", 5.5),
        ("C", 3.5),
    ]


def test_an_exception_names_the_node_the_event_the_time_and_only_the_users_frames():
    def on_message(self, sender, message):
        return self.table[sender]

    error = error_of(on_start=greet, on_message=on_message)
    assert error.cause == "at round 1, A was handling a message from B: KeyError: 'B'"
    assert (error.file, error.line) == (__file__, on_message.__code__.co_firstlineno + 1)
    assert error.details.count("File ") == 1
    assert "return self.table[sender]" in error.details


def test_an_error_shows_what_the_failing_call_printed():
    def on_message(self, sender, message):
        print("about to look up", sender)
        return self.table[sender]

    assert error_of(on_start=greet, on_message=on_message).details.startswith("  A: about to look up B\n")


def test_a_bad_table_is_blamed_on_the_routers_file():
    class Careless(Router):
        def on_start(self):
            self.table["B"] = 3

    with pytest.raises(RouterError) as raised:
        Run(LINE, router=Careless)
    assert raised.value.file == __file__


@pytest.mark.parametrize(
    ("on_start", "words"),
    [
        (lambda self: self.send("D", 1), "it sent to 'D', which is not a live neighbour"),
        (lambda self: self.table.update(B=(1, "B")), "(1, 'B') for 'B', which is not a route"),
        (lambda self: self.table.update(B=None), "None for 'B', which is not a route"),
        (lambda self: self.table.update(B=Route(-1, "B")), "not a route"),
        (lambda self: self.table.update(B=Route("B", 1)), "not a route"),
        (lambda self: self.table.update(D=Route(1, "D")), "next hop 'D', which is not a neighbour"),
        (lambda self: self.table.update({7: Route(1, "B")}), "entry for 7, which is not a destination"),
        (lambda self: setattr(self, "table", None), "its table is 'None'"),
        (lambda self: self.set_timer(-1, "x"), "a timer for '-1' seconds"),
        (lambda self: self.links.pop("B"), "AttributeError"),
        (lambda self: input("cost? "), "it asks for input"),
        (lambda self: exit(3), "SystemExit"),
    ],
)
def test_a_broken_rule_is_explained(on_start, words):
    assert words in str(error_of(on_start=on_start))


def test_an_endless_loop_is_stopped_even_if_it_catches_exceptions(monkeypatch):
    def spin(self):
        while True:
            try:
                self.name.lower()
            except Exception:
                continue

    monkeypatch.setattr(watchdog, "MAX_CALL_SECONDS", 0.1)
    error = error_of(on_start=spin)
    assert "ran for 0.1 s" in str(error)
    assert "endless loop" in str(error)
    assert "in spin" in error.details


def catch_all_for_ever(self):
    while True:
        try:
            while True:
                with contextlib.suppress(BaseException):
                    time.sleep(0.01)
        except:  # noqa: E722
            pass


def catch_all_once(self):
    try:
        while True:
            self.name.lower()
    except:  # noqa: E722
        pass


@pytest.mark.parametrize(
    "block",
    [
        lambda self: time.sleep(600),
        lambda self: queue.Queue().get(),
        lambda self: threading.Event().wait(),
        catch_all_for_ever,
        catch_all_once,
    ],
)
def test_a_call_that_blocks_is_given_up_and_the_run_stays_at_the_step_before(block, monkeypatch):
    class Blocks(Textbook):
        def on_message(self, sender, message):
            super().on_message(sender, message)
            if self.now == 2:
                block(self)

    monkeypatch.setattr(watchdog, "MAX_CALL_SECONDS", 0.1)
    streams = sys.stdin, sys.stdout
    sim = dvtui.Simulation([("A", "B"), ("B", "C")], router=Blocks)
    with pytest.raises(
        RouterError, match=r"at round 2, A was handling a message from B: it ran for 0\.1 s"
    ) as caught:
        sim.converge()
    assert "block(self)" in caught.value.details
    assert (sys.stdin, sys.stdout) == streams
    assert list(sim.table("A")) == ["A", "B"]


def test_a_showing_method_that_blocks_is_called_only_once(monkeypatch):
    calls = []
    monkeypatch.setattr(watchdog, "MAX_CALL_SECONDS", 0.1)
    router = router_with(columns=["state"], cells=lambda self, name: (calls.append(name), time.sleep(600)))
    run = Run(LINE, router=router)
    assert [run.engine.extra_cells(node, "B") for node in "ABC"] == [{"state": "error"}] * 3
    assert calls == ["B"]


def test_messages_that_multiply_are_no_flood():
    class AnswersEachChange(Textbook):
        def on_link_change(self, neighbour):
            self.vectors.pop(neighbour, None)
            self.recompute()

    links = [("A", "B", 1.5), ("A", "C", 9), ("A", "D", 0.3), ("B", "C", 3), ("B", "D", 9), ("D", "F", 1)]
    for schedule, steps in [("sync", 1), ("sequential", 1), ("async", 20)]:
        sim = dvtui.Simulation(links, router=AnswersEachChange, schedule=schedule)
        sim.step(steps)
        sim.fail("C")
        assert sim.converge().converged
        assert sim.table("F") == {
            "A": Route(1.3, "D"),
            "B": Route(2.8, "D"),
            "D": Route(1, "D"),
            "F": Route(0, "F"),
        }


@any_schedule
def test_under_congestion_a_vector_replaces_only_one_that_it_covers(schedule, monkeypatch):
    sent = [{"A": 1}, {"A": 2, "B": 2}, {"B": 3}, "hello", {"B": 4}, {"B": 5}]
    router = router_with(
        on_start=lambda self: [self.send("B", message) for message in sent if self.name == "A"],
        on_message=lambda self, sender, message: print(message),
    )
    monkeypatch.setattr(hosting, "CONGESTED_QUEUE", -1)
    run = Run("A B 1", router=router, schedule=schedule)
    run.converge()
    lines = [notice.text for batch in run.batches for notice in batch.notices if notice.kind == "protocol"]
    assert lines == ["B: {'A': 2, 'B': 2}", "B: {'B': 3}", "B: hello", "B: {'B': 5}"]


def test_next_hops_alone_cost_what_the_packets_path_does():
    hops = {"A": "B", "B": "C", "C": "B", "D": "D"}

    def next_hop_for_packet(self, destination):
        return {"C": "C" if self.name != "A" else "B", "D": hops[self.name], "A": "B"}.get(destination)

    sim = dvtui.Simulation(
        [("A", "B", 1), ("B", "C", 2), ("C", "D", 4)],
        router=router_with(next_hop_for_packet=next_hop_for_packet),
    )
    assert sim.table("A")["C"] == Route(3, "B")
    assert sim.why("A", "D").verdict == "looping"
    sim.fail("B", "C")
    assert "C" not in sim.table("A")
    assert "A forwards to B, but the packet never arrives." in sim.why("A", "C").reasons


def test_a_router_learns_the_nodes_and_their_numbers_unless_it_uses_that_name_itself():
    seen = []
    sim = dvtui.Simulation(
        [("A", "1"), ("1", "B")],
        router=router_with(on_link_change=lambda self, _: seen.append(dict(self.nodes))),
    )
    sim.do("remove A")
    sim.do("link B C 1")
    assert (seen[0], seen[-1]) == ({"1": 1, "B": 2}, {"1": 1, "B": 2, "C": 3})
    own = router_with(on_start=lambda self: (setattr(self, "nodes", "mine"), seen.append(self.nodes)))
    Run(LINE, router=own)
    assert seen[-1] == "mine"


def test_helpers_are_read_afresh_also_inside_a_method_and_a_package(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/__init__.py").write_text("from .words import WORD")
    (tmp_path / "mine.py").write_text(
        "import dvtui, early\n"
        "class Mine(dvtui.Router):\n"
        "    def on_start(self):\n"
        "        import late\n"
        "        from parts import WORD\n"
        "        raise ValueError(early.WORD + late.WORD + WORD)\n"
    )
    for word in "ab":
        for helper in ("early", "late", "parts/words"):
            (tmp_path / f"{helper}.py").write_text(f"WORD = {word!r}")
        with pytest.raises(RouterError, match=f"ValueError: {word * 3}"):
            Run(LINE, router=load_router(str(tmp_path / "mine.py")))
    assert not {"early", "late", "parts"} & sys.modules.keys()


@any_schedule
@pytest.mark.parametrize("answers", [1, 3])
def test_a_flood_ends_by_itself(monkeypatch, schedule, answers):
    def on_message(self, sender, message):
        for _ in range(answers):
            self.send(sender, message)

    monkeypatch.setattr(hosting, "MIN_FLOOD_CALLS", 0)
    assert "flood" in str(error_of(schedule, on_start=greet, on_message=on_message))


def test_a_mistake_in_an_explanation_is_shown_and_not_raised():
    run = Run(LINE, router=router_with(columns=["state"], cells=lambda self, name: 1 / 0))
    assert run.engine.extra_cells("A", "B") == {"state": "error"}
    assert "ZeroDivisionError" in run.engine.remarks("A", "B")[0]


def test_a_file_is_read_afresh_and_its_class_is_found(tmp_path):
    file = tmp_path / "mine.py"
    for name in ("One", "Two"):
        file.write_text(f"from dvtui import Router\nclass Base(Router): pass\nclass {name}(Base): pass\n")
        assert load_router(str(file)).traits.title == name
    assert load_router(f"{file}:Base").__name__ == "Base"


@pytest.mark.parametrize(
    ("source", "suffix", "words"),
    [
        ("x = 1\nclass A(:\n", "", "line 2: SyntaxError"),
        ("\n\nimport no_such_module\n", "", "line 3: ModuleNotFoundError"),
        ("x = 1\n", "", "it defines no router"),
        (
            "import dvtui\nclass A(dvtui.Router): pass\nclass B(dvtui.Router): pass\n",
            "",
            "it defines A and B",
        ),
        ("import dvtui\nclass Mine(dvtui.Router): pass\n", ":Mien", "Did you mean 'Mine'?"),
        (None, "", "it cannot be read"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, source, suffix, words):
    file = tmp_path / "mine.py"
    if source:
        file.write_text(source)
    with pytest.raises(RouterError, match=r"mine\.py") as caught:
        load_router(f"{file}{suffix}")
    assert words in str(caught.value)


class Hello(NamedTuple):
    kind: object


class KindRaises:
    @property
    def kind(self):
        raise KeyError("kind")


@pytest.mark.parametrize(
    ("message", "kind"),
    [
        (Hello("hello"), "hello"),
        ({"kind": "probe", "A": 1}, "probe"),
        (Hello(Enum("Kind", "LINK_ACK").LINK_ACK), "link_ack"),
        (Hello(2), "message"),
        ({"kind": 3}, "message"),  # A node may be called kind.
        (KindRaises(), "message"),
    ],
)
def test_a_message_can_name_its_kind(message, kind):
    class Sender(Router):
        def on_start(self):
            for neighbour in self.links:
                self.send(neighbour, message)

    run = Run("A B 1", router=Sender, schedule="async")
    assert {packet.message.kind for _, packet in run.packets()} == {kind}
