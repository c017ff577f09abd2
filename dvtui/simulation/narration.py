"""Events in words."""

from collections.abc import Iterator

from dvtui.engine.events import Change, EventBatch, Message, PacketEvent
from dvtui.model.destinations import origin_kind
from dvtui.model.network import Network
from dvtui.model.numbers import format_number
from dvtui.model.words import plural


def format_timestamp(when: float, is_async: bool) -> str:
    """Return a short stamp for a log line: 'r3' or '0.020s'."""
    return f"{when:.3f}s" if is_async else f"r{format_number(when)}"


def describe_time(when: float, is_async: bool) -> str:
    """Return a time for use in a sentence: 'round 3' or '0.020 s'."""
    return f"{when:.3f} s" if is_async else f"round {format_number(when)}"


def describe_change(change: Change, network: Network | None = None) -> str:
    """Return a change to a table in words, as in 'A: route to C rose from 2 to 4, via B'.

    With the network, an origin's own route is called connected or given.
    """
    node, destination, old, new = change
    subject = f"{node}: route to {destination}"

    def way(next_hop: str) -> str:
        if next_hop != node or node == destination:
            return f"via {next_hop}"
        return origin_kind(network, node, destination) if network else "direct"

    if new is None:
        assert old
        if old.next_hop == node != destination:  # The network may no longer say what kind of origin it was.
            return f"{subject} lost (was its own, at {format_number(old.cost)})"
        return f"{subject} lost (was {format_number(old.cost)} via {old.next_hop})"
    cost = format_number(new.cost)
    if old is None:
        return f"{subject} added at {cost}, {way(new.next_hop)}"
    if old.cost != new.cost:
        verb = "rose" if new.cost > old.cost else "fell"
        return f"{subject} {verb} from {format_number(old.cost)} to {cost}, {way(new.next_hop)}"
    if old.next_hop == new.next_hop:
        return f"{subject} renewed {way(new.next_hop)}, still {cost}"
    if node in (old.next_hop, new.next_hop):
        return f"{subject} is now {way(new.next_hop)}, still {cost}"
    return f"{subject} moved from {old.next_hop} to {new.next_hop}, still {cost}"


def describe_message(message: Message) -> str:
    """Return a message's entries, or their number if they were too many to keep."""
    return " ".join(message.contents()) or plural(message.size, "entry", "entries")


def describe_packet_event(event: PacketEvent) -> str:
    """Return what became of a packet, as in 'A → B: vector sent: ...'."""
    packet = event.packet
    contents = describe_message(packet.message)
    return f"{packet.sender} → {packet.receiver}: {packet.message.kind} {event.fate}: {contents}"


def split_traffic(batch: EventBatch) -> int:
    """Return how many of a batch's packet events come before its changes.

    Arrivals cause the changes, and what is sent follows from them.
    """
    count = len(batch.traffic)
    while count and batch.traffic[count - 1].fate == "sent":
        count -= 1
    return count


def narrate(batch: EventBatch, is_async: bool, network: Network | None = None) -> Iterator[str]:
    """Yield every event of a batch as a line of a log file, causes before effects."""
    stamp = format_timestamp(batch.when, is_async)
    arrivals = split_traffic(batch)
    for notice in batch.notices:
        yield f"{stamp}  {notice.text}"
    for index in range(arrivals):
        yield f"{stamp}  {describe_packet_event(batch.traffic[index])}"
    for change in batch.changes:
        yield f"{stamp}  {describe_change(change, network)}"
    for index in range(arrivals, len(batch.traffic)):
        yield f"{stamp}  {describe_packet_event(batch.traffic[index])}"
