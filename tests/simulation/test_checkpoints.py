"""Where checkpoints are taken. The clock is a fake, so nothing here depends on the machine's speed."""

from dataclasses import dataclass

import pytest

from dvtui.simulation import timeline as checkpoints_module
from dvtui.simulation.timeline import Checkpoints

MB = 10**6  # A copy is worth ten times its own time: 1 s of work for each 100 MB.


@dataclass
class SizedState:
    size: int

    def nbytes(self):
        return self.size

    def copy(self):
        return self


@pytest.fixture
def work(monkeypatch):
    """Return a function that spends some seconds to reach a position, at a state of some size."""
    now = 0.0
    monkeypatch.setattr(checkpoints_module, "perf_counter", lambda: now)

    def spend(checkpoints, position, seconds, size):
        nonlocal now
        checkpoints.start_work()
        now += seconds
        checkpoints.end_work(SizedState(size), position)

    return spend


def positions(checkpoints):
    return [position for position, _ in checkpoints]


def test_a_state_that_shrinks_again_is_kept_as_soon_as_it_is_worth_copying(work):
    checkpoints = Checkpoints(is_enabled=True)
    work(checkpoints, 1, seconds=2, size=350 * MB)
    work(checkpoints, 2, seconds=0.1, size=100 * MB)
    assert positions(checkpoints) == [2]


def test_work_that_led_to_a_state_too_large_to_keep_counts_towards_the_next(work):
    checkpoints = Checkpoints(is_enabled=True)
    work(checkpoints, 1, seconds=60, size=900 * MB)
    work(checkpoints, 2, seconds=0.1, size=100 * MB)
    assert positions(checkpoints) == [2]


def test_a_replay_from_the_start_does_not_count_the_work_of_the_first_run(work):
    checkpoints = Checkpoints(is_enabled=False)
    work(checkpoints, 1, seconds=0.1, size=100 * MB)
    work(checkpoints, 2, seconds=5, size=100 * MB)
    checkpoints.is_enabled = True
    assert checkpoints.restore(0) is None
    work(checkpoints, 1, seconds=0.1, size=100 * MB)
    work(checkpoints, 2, seconds=5, size=100 * MB)
    assert positions(checkpoints) == [2]
