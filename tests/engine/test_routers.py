"""A user's own router, on the messaging engine."""

import math
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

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
