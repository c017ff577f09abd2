"""Babel's route selection, after RFC 8966: distance vector that never forms a loop.

A node remembers the best distance that it has ever advertised for a destination, its feasibility distance. It
uses only routes advertised as strictly better, which cannot lead back through itself. That may refuse a good
route too. The node then asks the destination for a newer sequence number, which outranks all older distances.

Link sensing (section 3.4) is the simulator's, and there are no timers: docs/protocols.md says what stands in.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from dvtui.engine.events import Entry
from dvtui.engine.interface import Offer, Sheet
from dvtui.engine.messaging.clock import Clock
from dvtui.engine.messaging.router import NO_ROUTE, Router, show_cost
from dvtui.model.errors import listing
from dvtui.model.names import in_order, natural_key
from dvtui.model.settings import Rules

Distance = tuple[int, int]  # A sequence number and a metric.


def is_feasible(advertised: Distance, bound: Distance | None) -> bool:
    """Section 3.5.1: newer than the feasibility distance, or as new and strictly cheaper."""
    return (
        bound is None or advertised[0] > bound[0] or (advertised[0] == bound[0] and advertised[1] < bound[1])
    )


def show_distance(distance: Distance | None) -> str:
    return f"{show_cost(distance[1])} #{distance[0]}" if distance else "∞"


@dataclass(frozen=True, slots=True)
class Tlvs:
    """One packet's updates, where None is a retraction, and its requests for sequence numbers."""

    updates: Mapping[str, Distance | None]
    requests: Mapping[str, int]

    @property
    def kind(self) -> str:
        if not self.requests:
            return "update"
        return "update and seqno request" if self.updates else "seqno request"

    @property
    def size(self) -> int:
        return len(self.updates) + len(self.requests)

    def contents(self) -> list[str]:
        updates = [f"{name}={show_distance(self.updates[name])}" for name in in_order(self.updates)]
        return updates + [f"request {name} #{self.requests[name]}" for name in in_order(self.requests)]


class Babel(Router[Tlvs]):
    columns = ("seqno", "feasibility distance")

    def __init__(self, name: str, rules: Rules, clock: Clock) -> None:
        super().__init__(name, rules, clock)
        self.heard: dict[str, dict[str, Distance]] = {}  # The route table (section 3.2.6), by neighbour.
        self.selected: dict[str, Distance] = {}
        self.sources: dict[str, Distance] = {}  # Feasibility distances (section 3.2.5).
        self.wanted: dict[str, int] = {}  # Sequence numbers that neighbours await (section 3.2.7).
        self.asked: dict[str, dict[str, int]] = {}  # The last request to each neighbour, by destination.
        self.unsent_requests: dict[str, dict[str, int]] = {}
        self.in_doubt: set[str] = set()  # Destinations to select anew.

    def boot(self, at_round_zero: bool) -> None:
        self._take_seqno(self.stable_storage)
        if at_round_zero:
            for neighbour in self.links:
                self.receive(neighbour, Tlvs({neighbour: (0, 0)}, {}))

    def _take_seqno(self, seqno: int) -> None:
        self.stable_storage = seqno + 1  # To start from after a restart, so that no old distance outranks it.
        self._announce(self.name, (seqno, 0))

    def link_changed(self, neighbour: str, old_cost: int | None) -> None:
        self.in_doubt.update(self.heard.setdefault(neighbour, {}))
        if neighbour not in self.links:
            del self.heard[neighbour], self.asked[neighbour], self.unsent_requests[neighbour]
        elif old_cost is None:
            self.drop_routes_via(neighbour)  # It may have restarted, and forgotten what made them safe.
            self.asked[neighbour], self.unsent_requests[neighbour] = {}, {}
            self.owe(self.selected, to=neighbour)

    def routes_dropped(self, destinations: list[str]) -> None:
        for name in destinations:
            self._announce(name, None)

    def rules_changed(self) -> None:
        self.in_doubt.update(*self.heard.values())

    def receive(self, sender: str, message: Tlvs) -> None:
        link, heard = self.links[sender], self.heard[sender]
        for name, distance in message.updates.items():  # Section 3.5.3. Unfeasible routes are kept too.
            if distance:
                heard[name] = distance
            else:
                heard.pop(name, None)
            cost, next_hop = self.table.get(name, NO_ROUTE)
            if sender == next_hop or (distance and link + distance[1] <= cost):
                self.in_doubt.add(name)
        for name, seqno in message.requests.items():
            self._handle_request(sender, name, seqno)

    def _handle_request(self, sender: str, name: str, seqno: int) -> None:
        """Section 3.8.1.2: answer it, raise the node's own number by one, or pass it on."""
        self.stirred = True
        if name in self.selected and self.selected[name][0] >= seqno:
            self.owe([name], to=sender)
        elif name == self.name:
            self._take_seqno(self.selected[name][0] + 1)
            self.tell(f"raises its sequence number to {self.selected[name][0]}, as {sender} asked", name)
        else:
            self.wanted[name] = max(seqno, self.wanted.get(name, 0))
            self.in_doubt.add(name)

    def recompute(self) -> None:
        tables = [(neighbour, link, self.heard[neighbour]) for neighbour, link in self.links.items()]
        for name in self.in_doubt - {self.name}:
            bound, feasible, unfeasible = self.sources.get(name), [], []
            for neighbour, link, heard in tables:
                if (distance := heard.get(name)) is None:
                    continue
                if is_feasible(distance, bound):
                    feasible.append((link + distance[1], neighbour))
                elif bound and distance[0] == bound[0]:  # With an older number, the newer is on its way.
                    unfeasible.append((link + distance[1], neighbour))
            best = self.cheapest(name, feasible)  # Section 3.6: sequence numbers play no part in the choice.
            self.set_route(name, best)
            self._announce(name, best and (self.heard[best[1]][name][0], best[0]))
            if unfeasible:
                self._avoid_starvation(name, best, unfeasible)
            if best and name in self.wanted:
                self._forward_request(name, best[1])
        self.in_doubt.clear()

    def _announce(self, name: str, distance: Distance | None) -> None:
        """Section 3.7.2. With no periodic updates to follow, every change is sent as a triggered one."""
        if distance == self.selected.get(name):
            return
        if distance:
            self.selected[name] = distance
        else:
            del self.selected[name]
        self.owe([name])
        self.stirred = True

    def _avoid_starvation(self, name: str, best: Entry | None, unfeasible: list[Entry]) -> None:
        """Sections 3.8.2.1 and 3.8.2.2: ask along every unfeasible route that would be preferred."""
        if best and min(unfeasible)[0] > best[0]:
            return
        seqno, asked = self.sources[name][0] + 1, []
        for route in unfeasible:
            rivals = sorted(filter(None, [best, route]), key=lambda entry: natural_key(entry[1]))
            if self.cheapest(name, rivals) == route and self._request(route[1], name, seqno):
                asked.append(route[1])
        if asked:
            plight = (
                f"sees a better route to {name} that is not feasible" if best else f"is starved of {name}"
            )
            self.tell(f"{plight}, and asks {listing(asked)} for sequence number {seqno}", name)

    def _forward_request(self, name: str, next_hop: str) -> None:
        """Nothing repeats a request, so it is held until it is met, and follows the route if that moves."""
        if self.selected[name][0] >= self.wanted[name]:
            del self.wanted[name]
        else:
            self._request(next_hop, name, self.wanted[name])

    def _request(self, neighbour: str, name: str, seqno: int) -> bool:
        """Returns False if it would be redundant."""
        if self.asked[neighbour].get(name, 0) >= seqno:
            return False
        self.asked[neighbour][name] = self.unsent_requests[neighbour][name] = seqno
        self.owed.setdefault(neighbour, set())
        self.stirred = True
        return True

    def _awaited_from(self, neighbour: str) -> dict[str, int]:
        heard = self.heard[neighbour]
        return {
            name: seqno for name, seqno in self.asked[neighbour].items() if heard.get(name, (0,))[0] < seqno
        }

    def everything_for(self, neighbour: str) -> Tlvs:
        self.owe(self.selected.keys() | self.sources.keys(), to=neighbour)
        self.unsent_requests[neighbour].update(self._awaited_from(neighbour))
        return self.news_for(neighbour)

    def news_for(self, neighbour: str) -> Tlvs:
        updates = {name: self.selected.get(name) for name in self.take_owed(neighbour)}
        for name, distance in updates.items():  # Section 3.7.3.
            if (
                distance
                and distance is not (bound := self.sources.get(name))
                and is_feasible(distance, bound)
            ):
                self.sources[name] = distance
        requests, self.unsent_requests[neighbour] = self.unsent_requests[neighbour], {}
        return Tlvs(updates, requests)

    def offer(self, neighbour: str, destination: str) -> Offer:
        distance = self.heard[neighbour].get(destination)
        offer = self.offer_of(neighbour, distance and distance[1])
        if distance and not is_feasible(distance, self.sources.get(destination)):
            return offer._replace(refused="not feasible")
        return offer

    def detail(self, destination: str) -> tuple[str, ...]:
        selected, bound = self.selected.get(destination), self.sources.get(destination)
        return str(selected[0]) if selected else "", show_distance(bound) if bound else ""

    def remarks(self, destination: str) -> list[str]:
        me, bound = self.name, self.sources.get(destination)
        if destination == me:
            return [f"{me}'s sequence number is {self.selected[me][0]}. Only {me} can raise it."]
        if bound is None:
            return [f"{me} has never advertised {destination}, so any route to it is feasible."]
        seqno, metric = bound[0], show_cost(bound[1])
        remarks = [
            f"The best that {me} has advertised for {destination} is {metric}, with sequence number {seqno}. "
            f"A route is feasible if it is advertised below {metric} with that number, or has a newer one."
        ]
        for neighbour in self.links:
            if (distance := self.heard[neighbour].get(destination)) and not is_feasible(distance, bound):
                remarks.append(
                    f"{neighbour} advertises {show_cost(distance[1])} with number {distance[0]}: "
                    f"not feasible, as it might lead back through {me}."
                )
                if awaited := self._awaited_from(neighbour).get(destination):
                    remarks.append(
                        f"{me} has asked {destination}, by way of {neighbour}, for number {awaited}."
                    )
        return remarks

    def sheets(self) -> list[Sheet]:
        sources = [
            (name, str(self.sources[name][0]), show_cost(self.sources[name][1]))
            for name in in_order(self.sources)
        ]
        routes = [
            (name, neighbour, str(distance[0]), show_cost(distance[1]), self._state(name, neighbour))
            for name in in_order(set().union(*self.heard.values()) - {self.name})
            for neighbour in self.links
            if (distance := self.heard[neighbour].get(name))
        ]
        return [
            Sheet(f"Source table of {self.name}", ("source", "seqno", "metric"), sources),
            Sheet(
                f"Routes heard by {self.name}",
                ("destination", "from", "seqno", "advertised", "state"),
                routes,
            ),
        ]

    def _state(self, name: str, neighbour: str) -> str:
        if self.table.get(name, NO_ROUTE)[1] == neighbour:
            return "selected"
        return self.offer(neighbour, name).refused or "feasible"
