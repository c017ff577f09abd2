"""Events in words."""

from collections.abc import Iterator

from dvtui.engine.events import Change, Message, Moment, Passage
from dvtui.model.errors import plural
from dvtui.model.numbers import show_number


def show_when(when: float, timed: bool) -> str:
    """A short stamp for a log line."""
    return f"{when:.3f}s" if timed else f"r{show_number(when)}"


def name_when(when: float, timed: bool) -> str:
    return f"{when:.3f} s" if timed else f"round {show_number(when)}"


def describe_change(change: Change) -> str:
    node, destination, old, new = change
    subject = f"{node}: route to {destination}"
    if new is None:
        assert old
        return f"{subject} lost (was {show_number(old.cost)} via {old.next_hop})"
    cost = show_number(new.cost)
    if old is None:
        return f"{subject} added at {cost}, via {new.next_hop}"
    if old.cost == new.cost:
        moved = f"moved from {old.next_hop} to" if old.next_hop != new.next_hop else "renewed via"
        return f"{subject} {moved} {new.next_hop}, still {cost}"
    verb = "rose" if new.cost > old.cost else "fell"
    return f"{subject} {verb} from {show_number(old.cost)} to {cost}, via {new.next_hop}"


def describe_message(message: Message) -> str:
    return " ".join(message.contents()) or plural(message.size, "entry", "entries")


def describe_passage(passage: Passage) -> str:
    sender, receiver, message, _ = passage.packet
    return f"{sender} → {receiver}: {message.kind} {passage.fate}: {describe_message(message)}"


def split_traffic(moment: Moment) -> int:
    """How many of a moment's passages come before its changes: arrivals cause them, and sending follows."""
    traffic = moment.traffic
    count = len(traffic)
    while count and traffic[count - 1].fate == "sent":
        count -= 1
    return count


def narrate(moment: Moment, timed: bool) -> Iterator[str]:
    """Every event of a moment as a line of a log file, causes before effects."""
    stamp, arrivals = show_when(moment.when, timed), split_traffic(moment)
    yield from (f"{stamp}  {notice.text}" for notice in moment.notices)
    yield from (f"{stamp}  {describe_passage(moment.traffic[index])}" for index in range(arrivals))
    yield from (f"{stamp}  {describe_change(change)}" for change in moment.changes)
    for index in range(arrivals, len(moment.traffic)):
        yield f"{stamp}  {describe_passage(moment.traffic[index])}"
