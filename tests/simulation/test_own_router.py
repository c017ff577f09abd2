"""A session on a router that a user wrote."""

import pytest

import dvtui
from dvtui import DvtuiError, Route, Simulation
from dvtui.simulation.session import Session
from tests.simulation.support import LINE, SCHEDULES, do, scenario, snapshot


class Textbook(dvtui.Router):
    def on_start(self):
        self.vectors = {}
        self.update(always=True)

    def on_link_change(self, neighbour):
        if neighbour not in self.links:
            self.vectors.pop(neighbour, None)
        self.update(always=True)

    def on_message(self, sender, message):
        self.vectors[sender] = message
        self.update()

    def update(self, always=False):
        table = {self.name: Route(0, self.name)}
        for neighbour, vector in self.vectors.items():
            for name, cost in vector.items():
                total = self.links[neighbour] + cost
                if total < (table[name].cost if name in table else self.infinity):
                    table[name] = Route(total, neighbour)
        if always or table != self.table:
            self.table = table
            for neighbour in self.links:
                self.send(neighbour, {name: route.cost for name, route in table.items()})


class FailsAtTheFarEnd(Textbook):
    def on_message(self, sender, message):
        super().on_message(sender, message)
        if self.name == "E" and "A" in self.table:
            raise KeyError("A")


class FailsOnAnEdit(Textbook):
    def on_link_change(self, neighbour):
        super().on_link_change(neighbour)
        if self.name == "B":
            raise KeyError(neighbour)


class IgnoresEdits(Textbook):
    def on_link_change(self, neighbour):
        pass


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_an_exception_leaves_the_session_at_the_step_before(schedule):
    running = Session(scenario(LINE, schedule=schedule), router=FailsAtTheFarEnd)
    with pytest.raises(DvtuiError, match="E was handling a message"):
        do(running, "converge")
    stepped = Session(scenario(LINE, schedule=schedule), router=FailsAtTheFarEnd)
    while True:
        before = snapshot(stepped)
        try:
            do(stepped, "step")
        except DvtuiError:
            break
    assert snapshot(running) == before


@pytest.mark.parametrize("script", [["fail A B"], ["at 50 fail A B", "converge"]])
def test_an_exception_in_an_edit_takes_the_edit_back(script):
    running = Session(scenario(LINE, schedule="async"), router=FailsOnAnEdit)
    do(running, "converge")
    tables = snapshot(running)["tables"]
    with pytest.raises(DvtuiError, match="KeyError"):
        do(running, *script)
    assert running.state.network.link("A", "B").up
    assert snapshot(running)["tables"] == tables


def test_a_router_that_stops_at_a_wrong_table_is_quiet_not_converged():
    sim = Simulation(scenario(LINE), router=IgnoresEdits)
    assert sim.converge().converged
    sim.link("A", "B", 5)
    assert sim.converge().stopped == "quiet"
    assert "the true cost is 5" in sim.warnings[0]
    assert "not recomputed" not in str(sim.why("B", "A"))


@pytest.mark.parametrize(
    ("action", "message"), [("send A", "nothing to send"), ("set protocol rip", "your own")]
)
def test_what_only_a_built_in_protocol_can_do_is_refused(action, message):
    with pytest.raises(DvtuiError, match=message):
        Simulation(scenario(LINE), router=Textbook, schedule="sequential").do(action)


def test_an_instance_is_not_a_router_class():
    with pytest.raises(DvtuiError, match="subclass of dvtui"):
        Simulation(scenario(LINE), router=Textbook())


def test_rounds_in_which_only_timers_ran_do_not_count():
    class Late(dvtui.Router):
        def on_start(self):
            self.set_timer(3)

        def on_timer(self, token):
            self.table.update({name: dvtui.Route(cost, name) for name, cost in self.links.items()})
            self.set_timer(3)

    run = dvtui.Simulation([("A", "B")], router=Late).converge()
    assert (run.rounds, run.stopped) == (3, "converged")
    assert str(run).startswith("converged at round 3 (timers ran on to round ")
    assert dvtui.compare([("A", "B")], router=Late)["stages"][0]["variants"][-1]["duration"] == 3
