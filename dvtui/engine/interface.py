"""What the rest of dvtui may ask of an engine, whichever it is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar, Literal, NamedTuple

from dvtui.engine.events import EventBatch, Message, Packet, Route
from dvtui.model.destinations import Origins
from dvtui.model.grid import Grid
from dvtui.model.network import Network
from dvtui.model.settings import ResolvedSettings, Traits

# Called now and then during long work, so that a front end can show progress, or raise to cancel.
ProgressCallback = Callable[[], None]

# For each of a node's routes that has any: the other next hops at the same cost, in node order.
Alternatives = dict[str, list[str]]

HorizonRule = Literal["split", "poison"]


class Offer(NamedTuple):
    """The route to a destination through one live neighbour: a cell of the distance table."""

    neighbour: str
    link_cost: float

    advertised: float | None
    """The neighbour's own cost, as last received."""

    total: float | None
    """The sum of the two, or None if there is no such route or it reaches infinity."""

    withheld: HorizonRule | None = None
    """The horizon rule by which the neighbour hid its route."""

    refused: str | None = None
    """In a few words, why the protocol will not use a route that it did receive."""

    explanation: str | None = None
    """The protocol's own sentences about that refusal, if it has any."""


class Comparison(NamedTuple):
    """How a router that keeps only its best route judged one neighbour's offer."""

    offer: Offer

    previous: Route | None
    """The router's route just before."""

    outcome: Literal["cheaper", "next-hop", "tie-taken", "tie-kept", "not-cheaper"]
    """The first three took the offer: it was cheaper, came from the next hop, or won a tie."""


class Engine(ABC):
    """Runs one protocol on one schedule. Names are exact, and a node that is down has an empty table."""

    is_lockstep: ClassVar[bool] = False

    network: Network
    settings: ResolvedSettings
    traits: Traits

    origins: Origins
    """Every simulated destination, with the cost at each of its live origins."""

    clock: float = 0
    """The number of counted rounds, or in `async` the second."""

    messages: int = 0
    """How many messages were sent, in the rounds that counted."""

    entries: int = 0
    """How many entries those messages carried."""

    is_stable: bool = False
    """Whether it is known that no table can change before the next edit."""

    # Reading

    @abstractmethod
    def destinations(self) -> Sequence[str]:
        """Return every simulated destination, and every removed one that may linger in a table, in order."""

    @abstractmethod
    def route(self, node: str, destination: str) -> Route | None:
        """Return one entry of a node's table, or None if it has no route."""

    @abstractmethod
    def table(self, node: str) -> dict[str, Route]:
        """Return the node's routes, in order of destination."""

    @abstractmethod
    def routes_to(self, destination: str) -> dict[str, Route]:
        """Return the route of each node that has one, in node order."""

    @abstractmethod
    def route_count(self) -> int:
        """Return how many routes all tables hold together, the origins' own included."""

    @abstractmethod
    def changed_entry_count(self, earlier: Engine) -> int:
        """Return how many entries have changed since this was copied from `earlier`. No name has."""

    @abstractmethod
    def max_cost(self) -> float:
        """Return the highest finite cost in any table, or 0."""

    @abstractmethod
    def offers(self, node: str, destination: str) -> list[Offer]:
        """Return an offer for each neighbour that the node believes to be live, in node order."""

    def alternatives(self, nodes: Sequence[str], destinations: Sequence[str]) -> list[Alternatives]:
        """Return, for each of these nodes, the next hops that it does not use but that are just as cheap."""
        found: list[Alternatives] = []
        for node in nodes:
            found.append({})
            for destination in destinations:
                route = self.route(node, destination)
                if route is None or route.next_hop == node:
                    continue
                for offer in self.offers(node, destination):
                    if offer.total == route.cost and offer.neighbour != route.next_hop and not offer.refused:
                        found[-1].setdefault(destination, []).append(str(offer.neighbour))
        return found

    def comparisons(self, node: str, destination: str) -> list[Comparison]:
        """Under `memory: best`, return how the node judged each neighbour's last offer, oldest first."""
        return []

    def extra_cells(self, node: str, destination: str) -> dict[str, str]:
        """Return the protocol's own columns of an entry, such as its age. The keys are always the same."""
        return {}

    def remarks(self, node: str, destination: str) -> list[str]:
        """Return sentences that explain an entry in the protocol's own terms."""
        return []

    def state_tables(self, node: str) -> list[Grid]:
        """Return the tables that the protocol keeps at a node, besides the routing table."""
        return []

    def last_message(self, sender: str, receiver: str) -> Message | None:
        """For a user's router: return the last message that crossed a link, since it came up."""
        return None

    def packets(self) -> list[Packet]:
        """Return the packets in flight, the next to arrive first."""
        return []

    @property
    def has_silent_failures(self) -> bool:
        """Whether a link can fail without its ends being told. Otherwise `silent` is ignored."""
        return self.traits.routes_expire and self.settings.schedule == "async"

    @property
    def in_mid_round(self) -> bool:
        """Whether single messages have begun a sequential round and not finished it."""
        return False

    @property
    def has_lost_messages(self) -> bool:
        """Whether any message has been lost, by chance or on request."""
        return False

    # Running

    def start(self) -> list[EventBatch]:
        """Return what happens at round 0. It is called once, before anything else."""
        return []

    @abstractmethod
    def step(self, on_progress: ProgressCallback, by_message: bool = False) -> list[EventBatch]:
        """Run a round or an event, or with `by_message` one message of a sequential round.

        A round that changes nothing sets `is_stable`, and leaves the clock and the totals alone. It returns
        no batch, and nor does an event with nothing to show. If `on_progress` raises, nothing has changed.
        """

    def send(self, sender: str, receivers: Sequence[str]) -> list[EventBatch]:
        """Make only `sender` send now, to these live neighbours. Not in `sync`."""
        raise NotImplementedError

    def lose(self, sender: str, receiver: str) -> None:
        """Lose the next message from `sender` to `receiver`. Not in `sync`."""
        raise NotImplementedError

    @property
    def has_timers(self) -> bool:
        """Whether a router has set a timer, so that time may run on long after the last change."""
        return False

    def wait_for_hidden_counts(self) -> None:
        """Let the timers run on for much longer, as costs may be rising behind next hops that are wrong."""
        raise NotImplementedError

    def raise_forwarding_error(self) -> None:
        """Raise if a router that gives only next hops failed when it was last asked for one."""
        return

    def next_event(self) -> float | None:
        """In `async`, return the second of the next event, if there is one."""
        return None

    def wait_until(self, clock: float) -> None:
        """Move the clock on, over a time in which nothing happens."""
        self.clock = clock

    # Edits

    @abstractmethod
    def update(self, network: Network, settings: ResolvedSettings, silent: bool = False) -> EventBatch:
        """Take on an edited network or new settings, of the same protocol and schedule.

        In rounds, tables are left alone until the next round. The exceptions: a node that goes down loses its
        table, an origin has its own route at once, and `on_change` may make the ends of a link act at once.
        """

    def give(self, node: str, destination: str, via: str | None) -> EventBatch:
        """Make the node's table show a given route at once, after `update` has taken on its origin.

        With `via`, the node has heard that neighbour's cost, and uses it. Without, a node that is no longer
        an origin loses its entry.
        """
        raise NotImplementedError

    @abstractmethod
    def rename(self, old: str, new: str, network: Network) -> None:
        """Relabel a node or a destination everywhere. `new` is unused, and `network` is already renamed."""

    # Rewinding

    @abstractmethod
    def copy(self) -> Engine:
        """Return an independent engine in exactly the same state."""

    @abstractmethod
    def nbytes(self) -> int:
        """Return about how much memory a copy takes."""
