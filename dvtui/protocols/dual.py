"""DUAL, the Diffusing Update Algorithm of EIGRP (RFC 7868, section 3), with dvtui's link costs as its metric.

Each router records the distance that each neighbour *reports*, and its own *feasible distance*: the least
that its distance has been since it last asked its neighbours. A neighbour that reports less than that cannot
be routing through this router, so it is a *feasible successor*. While the cheapest route is through one, the
router is *passive*, and changes its *successor* (next hop) without asking.

Otherwise it goes *active*: it keeps its successor, sends each neighbour a *query* with its new distance, and
waits. A neighbour that routes through it must find another way, or ask its own neighbours, before it sends a
*reply*. After the last reply nobody relies on the old distance, and the feasible distance can rise.

So feasible distances fall along every path, at every moment, and no destination's routes can form a loop.

This file uses only `dvtui.Router` and `dvtui.Route`, as a user's router would.
"""

from dataclasses import dataclass, field
from math import inf

from dvtui.engine.events import Route
from dvtui.engine.routers.router import Router


class Message(dict[str, float]):
    """The sender's distance to some destinations (section 3.4)."""


class Update(Message):
    """Says that the distances have changed."""

    kind = "update"


class Query(Message):
    """Says that the sender has gone active, and asks for the receiver's distances."""

    kind = "query"


class Reply(Message):
    """Answers a query."""

    kind = "reply"


@dataclass
class TopologyEntry:
    """All that a router knows about one destination."""

    successor: str | None = None  # An origin is its own successor.
    feasible_distance: float = inf
    reported_distance: float = inf  # What this router reports. It does not change while it is active.
    received: dict[str, float] = field(default_factory=dict)  # What each neighbour last reported.
    sent: dict[str, float] = field(default_factory=dict)  # What was last reported to each neighbour.
    is_active: bool = False
    awaited_replies: list[str] = field(default_factory=list)
    unanswered_queries: list[str] = field(default_factory=list)

    def is_feasible(self, neighbour: str) -> bool:
        """Return whether a neighbour meets the feasibility condition (section 3.3)."""
        return self.received.get(neighbour, inf) < self.feasible_distance

    def forget(self, neighbour: str) -> None:
        """Forget a neighbour whose link is down. That counts as its reply (section 3.5, event 8)."""
        self.received.pop(neighbour, None)
        self.sent.pop(neighbour, None)
        for neighbours in (self.awaited_replies, self.unanswered_queries):
            if neighbour in neighbours:
                neighbours.remove(neighbour)
        if self.successor == neighbour:
            self.successor = None


class Dual(Router):
    """A router that runs DUAL, separately for each destination."""

    title = "DUAL"
    summary = (
        "Each node sends its changed distances. It takes the cheapest route if that neighbour reports less "
        "than its feasible distance: its own least distance since it was last active. Otherwise it goes "
        "active: it keeps its successor, queries every neighbour, and chooses again after the last reply."
    )
    counts_to_infinity = False
    columns = ("state", "FD", "RD", "FS", "awaits")

    # Events

    def on_start(self) -> None:
        self.topology = {destination: TopologyEntry() for destination in self.own_destinations}
        self.neighbours = list(self.links)
        self.outgoing: dict[tuple[str, type[Message]], Message] = {}
        self.process(list(self.topology))

    def on_link_change(self, neighbour: str) -> None:
        # One edit can take several links away, and `links` shows them all at the first call.
        for lost in self.neighbours:
            if lost not in self.links:
                for entry in self.topology.values():
                    entry.forget(lost)
        self.neighbours = list(self.links)
        self.process(list(self.topology))

    def on_destination_change(self, destination: str) -> None:
        self.topology.setdefault(destination, TopologyEntry())
        self.process([destination])

    def on_settings_change(self) -> None:
        self.process(list(self.topology))

    def on_message(self, sender: str, message: Message) -> None:
        for destination, distance in message.items():
            if destination not in self.topology:
                self.topology[destination] = TopologyEntry()
            entry = self.topology[destination]
            entry.received[sender] = distance
            if isinstance(message, Query):
                entry.unanswered_queries.append(sender)
            elif isinstance(message, Reply):
                entry.awaited_replies.remove(sender)
        self.process(list(message))

    # The state machine (section 3.5)

    def process(self, destinations: list[str]) -> None:
        """Act on what has been recorded about these destinations, and tell the neighbours."""
        for destination in destinations:
            entry = self.topology[destination]
            if destination in self.own_destinations:
                entry.successor = self.name
            elif entry.successor == self.name:
                entry.successor = None
            if not entry.is_active:
                self.choose_successor(destination)
            while entry.is_active and not entry.awaited_replies:
                self.finish_query(destination)
            self.install_route(destination)
            self.report(destination)
        for (neighbour, _), message in self.outgoing.items():
            self.send(neighbour, message)
        self.outgoing = {}

    def choose_successor(self, destination: str) -> None:
        """Take the cheapest route if it is known to be loop-free (events 1 and 2), or else go active."""
        entry = self.topology[destination]
        successors = self.successors(destination)
        if not successors and entry.feasible_distance < inf:
            self.go_active(destination)
            return
        if entry.successor not in successors or self.settings.ties == "lowest":
            entry.successor = successors[0] if successors else None
        entry.reported_distance = self.distance_via(entry.successor, destination)
        entry.feasible_distance = min(entry.feasible_distance, entry.reported_distance)

    def go_active(self, destination: str) -> None:
        """Query every neighbour, reporting the distance through the present successor (events 3 and 4)."""
        entry = self.topology[destination]
        entry.is_active = True
        entry.reported_distance = self.distance_via(entry.successor, destination)
        entry.awaited_replies = list(self.links)
        for neighbour in self.links:
            self.enqueue(neighbour, Query, destination)
        self.log(f"active for {destination}: no cheapest route is feasible")

    def finish_query(self, destination: str) -> None:
        """After the last reply: go passive (events 13 to 16), or query again (11 and 12).

        Every neighbour has now allowed for the distance in the query, so the feasible distance may rise to
        that. It is enough, unless the route has got worse again meanwhile. The RFC's flag `oij` records that.
        """
        entry = self.topology[destination]
        entry.is_active = False
        entry.feasible_distance = entry.reported_distance
        self.choose_successor(destination)
        if not entry.is_active:
            self.log(f"passive for {destination}: no reply is awaited")

    def install_route(self, destination: str) -> None:
        """Put the route through the successor in the routing table."""
        successor = self.topology[destination].successor
        distance = self.distance_via(successor, destination)
        if successor is not None and distance < inf:
            self.table[destination] = Route(distance, successor)
        else:
            self.table.pop(destination, None)

    def report(self, destination: str) -> None:
        """Answer queries and send updates. An active router only answers, and not its successor (5 to 7)."""
        entry = self.topology[destination]
        for neighbour in list(entry.unanswered_queries):
            if not entry.is_active or neighbour != entry.successor:
                entry.unanswered_queries.remove(neighbour)
                self.enqueue(neighbour, Reply, destination)
        if not entry.is_active:
            for neighbour in self.links:
                if entry.sent.get(neighbour, inf) != entry.reported_distance:
                    self.enqueue(neighbour, Update, destination)

    def enqueue(self, neighbour: str, kind: type[Message], destination: str) -> None:
        """Add the reported distance to the message of this kind that is about to go to a neighbour."""
        entry = self.topology[destination]
        entry.sent[neighbour] = entry.reported_distance
        self.outgoing.setdefault((neighbour, kind), kind())[destination] = entry.reported_distance

    def successors(self, destination: str) -> list[str]:
        """Return the neighbours that give the least distance and are feasible, in node order."""
        if destination in self.own_destinations:
            return [self.name]
        entry = self.topology[destination]
        distances = {neighbour: self.distance_via(neighbour, destination) for neighbour in self.links}
        least = min(distances.values(), default=inf)
        if least == inf:
            return []
        return [name for name, distance in distances.items() if distance == least and entry.is_feasible(name)]

    def distance_via(self, next_hop: str | None, destination: str) -> float:
        """Return the computed distance: the link's cost plus what the neighbour reported."""
        if next_hop is None:
            return inf
        if next_hop == self.name:
            return self.own_destinations[destination]
        reported = self.topology[destination].received.get(next_hop, inf)
        distance = round(self.links[next_hop] + reported, 6)  # So that 0.1 + 0.2 ties with 0.3.
        return distance if distance < self.infinity else inf

    # What the router shows

    def advertised(self, neighbour: str, destination: str) -> float | None:
        return self.entry_to_show(destination).received.get(neighbour)

    def refusal(self, neighbour: str, destination: str) -> str | None:
        entry = self.entry_to_show(destination)
        if destination in self.own_destinations:
            return None
        if entry.is_active:
            return None if neighbour == entry.successor else "the successor cannot change while active"
        if entry.is_feasible(neighbour):
            return None
        reported = _text(entry.received[neighbour])
        return f"not feasible: {reported} is not below {_text(entry.feasible_distance)}"

    def cells(self, destination: str) -> list[str]:
        entry = self.entry_to_show(destination)
        return [
            "active" if entry.is_active else "passive",
            _text(entry.feasible_distance),
            _text(entry.received[entry.successor]) if entry.successor in entry.received else "",
            ",".join(self.other_feasible_successors(destination)),
            ",".join(entry.awaited_replies),
        ]

    def explain(self, destination: str) -> list[str]:
        entry = self.entry_to_show(destination)
        feasible_distance = _text(entry.feasible_distance)
        if entry.is_active:
            sentences = [
                f"Active: no cheapest route had a reported distance below the feasible distance, "
                f"{feasible_distance}.",
                f"{self.name} sent a query with distance {_text(entry.reported_distance)}, "
                f"and awaits a reply from {', '.join(entry.awaited_replies)}.",
            ]
            if entry.unanswered_queries:
                sentences.append(f"Until then it holds back its reply to its successor, {entry.successor}.")
            return sentences
        if entry.successor is None:
            return ["Passive, with no successor: the feasible distance is ∞, so any route would be feasible."]
        if entry.successor == self.name:
            return ["Passive: an origin needs no successor."]
        others = self.other_feasible_successors(destination)
        return [
            f"Passive, with successor {entry.successor}: its reported distance, "
            f"{_text(entry.received[entry.successor])}, is below the feasible distance, {feasible_distance}.",
            f"Other feasible successors: {', '.join(others)}."
            if others
            else f"There is no other feasible successor: without {entry.successor}, it would go active.",
        ]

    def other_feasible_successors(self, destination: str) -> list[str]:
        """Return the neighbours, besides the successor, whose routes are known to be loop-free."""
        entry = self.entry_to_show(destination)
        return [
            neighbour
            for neighbour in self.links
            if neighbour != entry.successor
            and entry.is_feasible(neighbour)
            and self.distance_via(neighbour, destination) < inf
        ]

    def entry_to_show(self, destination: str) -> TopologyEntry:
        """Return a destination's entry, or an empty one if the router has not heard of it."""
        return self.topology.get(destination) or TopologyEntry()


def _text(distance: float) -> str:
    return "∞" if distance == inf else f"{distance:.6f}".rstrip("0").rstrip(".")
