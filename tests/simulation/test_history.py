"""Rewind, undo, redo, jump, saving as a script, and cancelling."""

import gc
import itertools
import math
import tracemalloc
from contextlib import contextmanager, suppress
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

import dvtui
from dvtui import DvtuiError, Scenario, actions
from dvtui.simulation import log
from dvtui.simulation import timeline as checkpoints_module
from dvtui.simulation.session import Listener, Session
from tests.simulation.support import LINE, SCHEDULES, do, scenario, session, snapshot
from tests.strategies import WHOLE_COSTS, edit_sequences, networks, run_settings

in_each_schedule = pytest.mark.parametrize("schedule", SCHEDULES)
SMALL_NETWORKS = networks(max_nodes=4, costs=WHOLE_COSTS) | networks(max_nodes=4, costs=WHOLE_COSTS, loss=0.2)
fewer = hypothesis_settings(max_examples=hypothesis_settings().max_examples // 2)


@contextmanager
def checkpoints(wanted, most=5):
    """They are spaced by time spent, so a clock that races or stands still forces or forbids them."""
    ticks = itertools.count(step=int(wanted))
    with patch.multiple(
        checkpoints_module, perf_counter=lambda: next(ticks), _WORK_PER_COPY=0, _MAX_CHECKPOINTS=most
    ):
        yield


@st.composite
def scripts(draw, network, *, restarts=False):
    """Edits among runs. Some actions will be refused, such as `send` in `sync`."""
    names = st.sampled_from(list(network.nodes))
    others = [
        st.builds(actions.Step, st.integers(1, 6), by_message=st.booleans()),
        st.builds(actions.Step, st.integers(1, 6)),
        st.builds(actions.Converge, st.sampled_from([2, 60])),
        st.builds(actions.Set, st.just("horizon"), st.sampled_from(["none", "split", "poison"])),
        st.builds(actions.Send, names) | st.builds(actions.Lose, names, names),
    ]
    if restarts:
        schedules = st.builds(actions.Set, st.just("schedule"), st.sampled_from(SCHEDULES))
        others += [st.builds(actions.Back, st.integers(1, 9)), st.just(actions.Reset()) | schedules]
    script = []
    for edit in draw(edit_sequences(network, max_size=3, costs=WHOLE_COSTS, silent=True)):
        script += draw(st.lists(st.one_of(others), max_size=3))
        script.append(draw(st.just(edit) | st.builds(actions.At, st.integers(0, 25), st.just(edit))))
    return script + draw(st.lists(st.one_of(others), min_size=1, max_size=3))


def play(made, script):
    for action in script:
        with suppress(DvtuiError):
            made.do(action)


def without_results(seen):
    """A run's closing line depends on how the steps were asked for."""
    closing = ("converged", "quiet but wrong", "stopped at the limit")
    return {**seen, "log": [line for line in seen["log"] if not any(word in line for word in closing)]}


@fewer
@given(st.data(), SMALL_NETWORKS, run_settings(), st.booleans())
def test_back_gives_the_earlier_state_and_stepping_on_replays_it(data, network, settings, checkpointed):
    with checkpoints(checkpointed):
        made, before_step = Session(Scenario(network, settings)), []
        for action in data.draw(scripts(network)):
            is_run = isinstance(action, actions.Step | actions.Converge)
            for single in [actions.Step()] * 3 if is_run else [action]:
                seen = snapshot(made)
                with suppress(DvtuiError):
                    run = made.do(single)
                    if isinstance(single, actions.Send) or (run and run.steps):
                        before_step.append(seen)
        end, place = snapshot(made), len(before_step)
        assert bool(list(made.timeline._checkpoints)) == (checkpointed and made.timeline.end > 0)
        while place:
            count = data.draw(st.integers(1, place))
            made.do(actions.Back(count))
            place -= count
            assert snapshot(made) == before_step[place]
        for later in [*before_step[1:], end] if before_step else []:
            made.do(actions.Step())
            assert snapshot(made) == later


@fewer
@given(st.data(), SMALL_NETWORKS, run_settings())
def test_a_saved_script_replays_to_the_same_state(tmp_path_factory, data, network, settings):
    made = Session(Scenario(network, settings))
    play(made, data.draw(scripts(network, restarts=True)))
    path = tmp_path_factory.getbasetemp() / "session.yaml"
    dvtui.save(made.replay_scenario(), path)
    again = Session(dvtui.load(path))
    for index in range(len(again.scenario.script)):
        again.do_scripted(index)
    assert without_results(snapshot(again)) == without_results(snapshot(made))


@fewer
@given(st.data(), SMALL_NETWORKS, run_settings(), st.booleans())
def test_undo_and_redo_retrace_every_edit(data, network, settings, checkpointed):
    with checkpoints(checkpointed):
        made, done = Session(Scenario(network, settings)), []
        for action in data.draw(scripts(network)):
            seen = snapshot(made)
            with suppress(DvtuiError):
                if made.do(action) is None:
                    done.append((action, seen))
        end = snapshot(made)
        for action, seen in reversed(done):
            assert (made.undo(), snapshot(made)) == (action, seen)
        assert made.undo() is None
        assert [made.redo() for _ in done] == [action for action, _ in done]
        assert (made.redo(), snapshot(made)) == (None, end)


class CancelledError(Exception):
    pass


class Impatient(Listener):
    patience = math.inf

    def on_progress(self):
        self.patience -= 1
        if self.patience < 0:
            self.patience = math.inf
            raise CancelledError


@fewer
@given(st.data(), SMALL_NETWORKS, run_settings())
def test_a_cancelled_action_leaves_the_session_whole(data, network, settings):
    made = Session(Scenario(network, settings), listener := Impatient())
    extras = st.sampled_from([made.undo, made.redo, lambda: made.jump(2), lambda: None])
    for action in data.draw(scripts(network, restarts=True)):
        listener.patience = data.draw(st.integers(0, 12))
        with suppress(CancelledError):
            play(made, [action])
            data.draw(extras)()
    listener.patience = math.inf
    fresh = Session(Scenario(network, settings))
    for action in made.replay_scenario().script:
        fresh.do(action)
    assert without_results(snapshot(fresh)) == without_results(snapshot(made))


def test_a_cancelled_rewind_changes_nothing():
    with checkpoints(False):
        made = Session(scenario(LINE), listener := Impatient())
        do(made, "converge", "fail A B", "step 9")
        before, listener.patience = snapshot(made), 5
        with pytest.raises(CancelledError):
            do(made, "back")
    assert snapshot(made) == before


def test_a_script_keeps_what_the_user_asked_for():
    made = session(LINE, "converge", "fail A B", "step", "why B A", "step 4", "back 2", "note Look.")
    assert list(map(str, made.replay_scenario().script)) == ["converge", "fail A B", "step 3", "note Look."]


@in_each_schedule
def test_an_edit_in_the_past_starts_a_new_future(schedule):
    made = session(LINE, "step 2", "fail A B", "step 2", "back 3", "link A E", "converge", schedule=schedule)
    assert snapshot(made) == snapshot(session(LINE, "step", "link A E", "converge", schedule=schedule))


@in_each_schedule
def test_converge_replays_a_rewound_run_with_its_edits(schedule):
    made = session(LINE, "converge", "fail A B", "converge", schedule=schedule)
    end = snapshot(made)
    do(made, "back 1000", "converge")
    assert snapshot(made) == end


def test_back_retraces_single_messages():
    made = session(LINE, "step 2 messages", schedule="sequential")
    before = snapshot(made)
    do(made, "step 3 messages", "step", "back 4")
    assert snapshot(made) == before


def test_a_send_among_idle_rounds_replays_as_one_step():
    made = session(LINE, "converge", "at 50 fail A", "send B", schedule="sequential")
    after_send = snapshot(made)
    do(made, "step", "back 2", "step")
    assert snapshot(made) == after_send


def test_back_stops_at_a_restart_and_undo_crosses_it():
    made = session(LINE, "converge", "reset", "step", "back 9")
    assert made.engine.clock == 0
    assert (made.undo(), made.engine.clock) == (actions.Reset(), 3)


@pytest.mark.parametrize("checkpointed", [False, True])
def test_idle_rounds_are_steps_like_any_other(checkpointed):
    with checkpoints(checkpointed):
        made = session(LINE, "at 100 fail A B", "step 50", "back 3")
        assert made.engine.clock == 47
        do(made, "converge", "link A C", "converge")
        end = snapshot(made)
        assert made.undo() == actions.Link("A", "C")
        for when in (70, 20, 99):
            made.jump(when)
            assert made.engine.clock == when
        made.jump(60)
        do(made, "step 5")
        assert made.engine.clock == 65
        made.redo()
        assert snapshot(made) == end


def test_a_new_edit_forgets_what_was_undone():
    made = session(LINE, "fail A B")
    made.undo()
    do(made, "fail B C")
    assert made.redo() is None


@pytest.mark.parametrize("schedule", ["sync", "sequential"])
def test_jump_goes_to_any_round(schedule):
    made, at_round = session(LINE, "step", "fail A B", schedule=schedule), {}
    for _ in range(5):
        do(made, "step")
        at_round[made.engine.clock] = snapshot(made)
    for when in (3, 6, 2, 5):
        made.jump(when)
        assert snapshot(made) == at_round[when]
    made.jump(0)
    assert snapshot(made) == snapshot(session(LINE, schedule=schedule))
    made.jump(math.inf)
    assert (made.converged, made.engine.route("E", "A")) == (True, None)


@pytest.mark.parametrize(("settings", "seconds"), [({"schedule": "async"}, 0.03), ({"protocol": "rip"}, 40)])
def test_jump_goes_to_the_last_event_by_a_second(settings, seconds):
    made = session(LINE, **settings)
    for when in (seconds * part / 8 for part in (5, 2, 6, 7, 8, 1)):
        made.jump(when)
        assert made.engine.clock <= when
        do(made, "step")
        assert made.engine.clock > when


def test_history_stays_within_its_memory(monkeypatch):
    monkeypatch.setattr(log, "_MAX_BYTES", 50_000)
    monkeypatch.setattr(log, "_MAX_SUMMARIES", 20)
    monkeypatch.setattr(checkpoints_module, "_MAX_BYTES", 200_000)
    with checkpoints(True, most=64):
        made, used = session(LINE, "converge", "fail A B", infinity=10**6), []
        tracemalloc.start()
        try:
            for _ in range(3):
                do(made, "step 300")
                gc.collect()
                used.append(tracemalloc.get_traced_memory()[0])
        finally:
            tracemalloc.stop()
        assert (used[2] - used[1]) / 300 < 20, "nothing grows with the number of steps"
        assert "or earlier" in str(made.why("B", "C"))
        do(made, "back 890")
    assert snapshot(made) == snapshot(session(LINE, "converge", "fail A B", "step 10", infinity=10**6))
