"""Events, and the end of a run, in words."""

from collections.abc import Iterator

from dvtui.engine.events import Change, EventBatch, Message, PacketEvent
from dvtui.model import actions
from dvtui.model.destinations import origin_kind
from dvtui.model.network import Network
from dvtui.model.numbers import describe_time, format_number, format_timestamp
from dvtui.model.words import plural
from dvtui.simulation.runner import Runner, Stopped
from dvtui.simulation.state import State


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


def summarise_run(
    state: State,
    action: actions.Step | actions.Converge,
    runner: Runner,
    stopped: Stopped,
    from_last_edit: bool,
) -> str:
    """Return how a run ended. With `from_last_edit`, rounds count from there and not from where it began."""
    now = describe_time(state.now, state.is_async)
    is_step = isinstance(action, actions.Step)
    if state.is_async:
        done = plural(runner.steps, "event")
    elif from_last_edit and stopped != "steps":
        rounds = plural(int(state.engine.clock - (state.last_edit_at or 0)), "round")
        done = f"{rounds} from the last edit" if state.last_edit_at else f"{rounds} from the start"
    elif isinstance(action, actions.Step) and action.by_message:
        done = plural(runner.steps, "message")
    else:
        done = plural(runner.steps if stopped == "steps" else runner.rounds, "round")
    match stopped:
        case "steps":
            return f"ran {done}, to {now}"
        case "limit":
            return (
                f"stopped at the limit {'after' if from_last_edit else 'of'} {done}, at {now}: not converged"
            )
        case "alarm":
            alarm = format_number(state.engine.settings.alarm)
            return f"alarm after {done}, at {now}: a cost is above {alarm}; not converged"
        case "quiet":
            return f"quiet but wrong after {done}, at {now}"
        case "converged":
            tells_rounds = from_last_edit or (not is_step and runner.rounds > 0)
            return _describe_convergence(state, runner.last_change, done, tells_rounds) + _remark_on_auto(
                state
            )


def _describe_convergence(state: State, last_change: float | None, done: str, tells_rounds: bool) -> str:
    now = describe_time(state.now, state.is_async)
    if state.is_async:
        if last_change is None:
            return f"converged after {done} (no table changed)"
        return f"converged after {done} (last change at {last_change:.3f} s)"
    if state.engine.has_timers:
        if last_change is None:
            return f"converged at {now} (no table changed)"
        return f"converged at round {format_number(last_change)} (timers ran on to {now})"
    last_round = f"round {format_number(state.engine.clock + 1)} changed nothing"
    return f"converged in {done} ({last_round})" if tells_rounds else f"converged at {now} ({last_round})"


def _remark_on_auto(state: State) -> str:
    """Return words for a count that ended only because `auto` chose a small infinity."""
    if not state.auto_ended_count:
        return ""
    infinity = format_number(state.engine.settings.infinity)
    return f"; the count ended at {infinity} because infinity is auto: set infinity higher to count further"
