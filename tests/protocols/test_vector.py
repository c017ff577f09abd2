"""The speed-ups of `VectorProcess` change no result."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dvtui.protocols.distance_vector import DistanceVector
from dvtui.protocols.path_vector import PathVector
from tests.protocols.harness import Run, play, scenarios


def without_speed_ups(protocol):
    class Plain(protocol):
        def on_message(self, sender, message):
            self.received[sender] = message
            self.dirty.update(self.environment.destinations)

        def full_update(self, neighbour, pending):
            last_sent = self.advertised[neighbour]
            routes = self.advertise(neighbour, self.table)
            if routes != last_sent.routes:
                self.advertised[neighbour] = type(last_sent)(routes, version=last_sent.version + 1)
            return self.advertised[neighbour]

    return Plain


def history(run):
    return [
        (
            batch.when,
            sorted(batch.changes, key=str),
            [(event.fate, event.packet.receiver, event.packet.message.contents()) for event in batch.traffic],
        )
        for batch in run.batches
    ]


@pytest.mark.parametrize(("name", "protocol"), [("dv", DistanceVector), ("path-vector", PathVector)])
@given(data=st.data())
def test_every_change_and_message_is_that_of_the_plain_rule(name, protocol, data):
    quick, script = data.draw(scenarios([name], router=protocol, memory="vectors"))
    plain = Run(quick.engine.network, quick.settings, without_speed_ups(protocol))
    for run in (quick, plain):
        play(run, script)
    assert history(quick) == history(plain)
    assert quick.tables() == plain.tables()
