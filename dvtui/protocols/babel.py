"""Babel's route selection, after RFC 8966: distance vector that forms no loop to any one origin.

A router remembers the best distance that it has ever advertised for a source, its feasibility distance. It
uses only routes advertised as strictly better, which cannot lead back through itself. That may refuse a good
route too. The router then asks the origin for a newer sequence number, which outranks all older distances.

Section numbers are the RFC's. Link sensing (section 3.4) is the simulator's, and there are no timers:
docs/protocols.md says what stands in for them.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from dvtui.engine.events import Entry
from dvtui.engine.interface import Offer
from dvtui.engine.messaging.process import NO_ROUTE, Environment, RoutingProcess, format_cost
from dvtui.model.grid import Grid
from dvtui.model.names import NaturalKey, natural_key, sorted_names
from dvtui.model.settings import ResolvedSettings, Traits
from dvtui.model.words import join_words

# Section 3.2.5: a destination, and the router-id of one of its origins.
Source = tuple[str, str]

# A route as it is advertised: its source, a sequence number and a metric.
# It is a bare tuple because a run makes millions of them.
Update = tuple[Source, int, int]


def format_distance(update: Update | None) -> str:
    """Return a metric and a sequence number as '3 #0'. A retraction is '∞'."""
    if update is None:
        return "∞"
    _, seqno, metric = update
    return f"{format_cost(metric)} #{seqno}"


def format_source(source: Source) -> str:
    """Return a node's name, or for any other destination such as '10.0.0.0/8 at A'."""
    destination, origin = source
    return destination if destination == origin else f"{destination} at {origin}"


def source_order(source: Source) -> tuple[NaturalKey, NaturalKey]:
    """Return a key that sorts sources by destination, and then by origin."""
    destination, origin = source
    return natural_key(destination), natural_key(origin)


@dataclass(frozen=True, slots=True)
class BabelPacket:
    """Updates by destination, where None is a retraction, and requests for sequence numbers."""

    updates: Mapping[str, Update | None]
    requests: Mapping[Source, int]

    @property
    def kind(self) -> str:
        if not self.requests:
            return "update"
        return "update and seqno request" if self.updates else "seqno request"

    @property
    def size(self) -> int:
        return len(self.updates) + len(self.requests)

    def contents(self) -> list[str]:
        lines = [f"{name}={format_distance(self.updates[name])}" for name in sorted_names(self.updates)]
        for source in sorted(self.requests, key=source_order):
            lines.append(f"request {format_source(source)} #{self.requests[source]}")
        return lines


class Babel(RoutingProcess[BabelPacket]):
    """A Babel router."""

    traits = Traits(
        title="Babel",
        summary="Each node sends its changed routes, each with the destination's sequence number. A node "
        "takes the cheapest feasible route: one with a newer number than it has advertised, or the same "
        "number and a lower advertised cost. If a cheaper route is not feasible, it requests a newer number.",
        compared_by_default=True,
        holds_retracted_prefixes=True,
    )
    columns = ("seqno", "feasibility distance")

    def __init__(self, name: str, settings: ResolvedSettings, environment: Environment) -> None:
        super().__init__(name, settings, environment)
        # The route table (section 3.2.6), by neighbour and then destination. None is a retraction.
        self.received: dict[str, dict[str, Update | None]] = {}
        self.selected: dict[str, Update] = {}  # What this router advertises.
        self.unadvertised: set[str] = set()  # Destinations whose selected route no neighbour has been sent.
        self.feasibility_distances: dict[Source, Update] = {}  # The source table (section 3.2.5).
        # Pending requests (section 3.2.7): by destination, the source and number that each requester awaits.
        self.pending_requests: dict[str, dict[tuple[str, Source], int]] = {}
        self.sent_requests: dict[str, dict[Source, int]] = {}  # The last to each neighbour.
        self.unsent_requests: dict[str, dict[Source, int]] = {}

    # Feasibility (section 3.5.1)

    def is_feasible(self, update: Update) -> bool:
        """Return whether an update is newer than the feasibility distance, or as new and strictly cheaper."""
        source, seqno, metric = update
        distance = self.feasibility_distances.get(source)
        if distance is None:
            return True
        _, best_seqno, best_metric = distance
        return seqno > best_seqno or (seqno == best_seqno and metric < best_metric)

    def _update_feasibility_distance(self, update: Update) -> None:
        """Section 3.7.3: note an update that is about to be sent."""
        if self.is_feasible(update):
            source, _, _ = update
            self.feasibility_distances[source] = update

    # Route acquisition (section 3.5.3)

    def on_message(self, sender: str, message: BabelPacket) -> None:
        """Keep every update, feasible or not, and note what it can do to the selection.

        A destination in `dirty` will have its route selected again from all the neighbours' updates. As a
        speed-up, a feasible route below the best metric so far goes in `improved`, and needs no such search.
        """
        link_cost = self.links[sender]
        no_route = (self.infinity, "")
        self.received[sender].update(message.updates)
        for destination, update in message.updates.items():
            best_metric, next_hop = self.improved.get(destination) or self.table.get(destination, no_route)
            if update is None:
                if sender == next_hop:
                    self.dirty.add(destination)
                continue
            _, _, advertised = update
            metric = link_cost + advertised
            if metric < best_metric and self.is_feasible(update):
                self.improved[destination] = (metric, sender)
            elif metric <= best_metric or sender == next_hop:
                self.dirty.add(destination)
        for source in sorted(message.requests, key=source_order):
            self._handle_request(sender, source, message.requests[source])

    def on_link_change(self, neighbour: str, old_cost: int | None) -> None:
        self.dirty.update(self.received.setdefault(neighbour, {}))
        if neighbour not in self.links:
            del self.received[neighbour]
            del self.sent_requests[neighbour]
            del self.unsent_requests[neighbour]
        elif old_cost is None:
            self.drop_routes_via(neighbour)  # It may have restarted, and forgotten what made them safe.
            self.sent_requests[neighbour] = {}
            self.unsent_requests[neighbour] = {}
            self.mark_pending(self.selected, neighbour)

    # Route selection (section 3.6)

    def recompute(self) -> None:
        """Select the cheapest feasible routes, and request what would make a better one feasible.

        Sequence numbers play no part in the choice.
        """
        routes = self.take_improved()
        self.dirty.update(routes.keys() & self.pending_requests.keys())
        dirty = self.take_dirty()
        for destination in dirty:
            feasible, unfeasible = self._routes_to(destination)
            best = self.best_route(destination, feasible)
            routes[destination] = best
            best_metric, _ = best or NO_ROUTE
            if any(metric <= best_metric for metric, _ in unfeasible):
                self.set_route(destination, best)  # The requests depend on which route is now preferred.
                self._avoid_starvation(destination, best, unfeasible)
        self.set_routes(routes)
        self._advertise(routes)
        for destination in dirty.intersection(self.pending_requests):
            if destination in self.table:
                self._forward_requests(destination)

    def _routes_to(self, destination: str) -> tuple[list[Entry], list[Entry]]:
        """Return the feasible routes and the unfeasible ones, in node order of their next hops."""
        feasible: list[Entry] = []
        unfeasible: list[Entry] = []
        for neighbour, link_cost in self.links.items():
            if update := self.received[neighbour].get(destination):
                _, _, advertised = update
                routes = feasible if self.is_feasible(update) else unfeasible
                routes.append((link_cost + advertised, neighbour))
        return feasible, unfeasible

    def _advertise(self, routes: Mapping[str, Entry | None]) -> None:
        """Advertise these routes through neighbours from now on, and trigger updates for what differs."""
        changed = []
        for destination, route in routes.items():
            if route is None:
                if self.selected.pop(destination, None):
                    changed.append(destination)
                continue
            metric, next_hop = route
            received = self.received[next_hop][destination]
            assert received is not None
            source, seqno, _ = received
            update = (source, seqno, metric)
            if update != self.selected.get(destination):
                self.selected[destination] = update
                changed.append(destination)
        self._trigger_updates(changed)

    # Sending updates (section 3.7)

    def on_start(self) -> None:
        self._originate(list(self.own_destinations))

    def _originate(self, destinations: list[str]) -> None:
        """Advertise some of this router's own destinations, with its next sequence number."""
        seqno = self.stable_storage
        self.stable_storage += 1  # It outlives a restart, so that no old distance outranks a new one.
        for destination in destinations:
            self.selected[destination] = ((destination, self.name), seqno, self.own_destinations[destination])
            if destination != self.name:  # The `given` action may hand it to a neighbour unsent.
                self._update_feasibility_distance(self.selected[destination])
        self._trigger_updates(destinations)

    def _trigger_updates(self, destinations: list[str]) -> None:
        """Section 3.7.2. With no periodic updates to follow, every change is sent as a triggered one."""
        if destinations:
            self.unadvertised.update(destinations)
            self.mark_pending(destinations)
            self.state_changed = True

    def triggered_update(self, neighbour: str, pending: set[str]) -> BabelPacket:
        first_sent = pending & self.unadvertised
        for destination in first_sent:
            if destination in self.selected:
                self._update_feasibility_distance(self.selected[destination])
        self.unadvertised -= first_sent
        requests = self.unsent_requests[neighbour]
        self.unsent_requests[neighbour] = {}
        updates = {destination: self.selected.get(destination) for destination in pending}
        return BabelPacket(updates, requests)

    def full_update(self, neighbour: str, pending: set[str]) -> BabelPacket:
        ever_advertised = (destination for destination, _ in self.feasibility_distances)
        self.unsent_requests[neighbour].update(self._unanswered_requests(neighbour))
        return self.triggered_update(neighbour, pending.union(self.selected, ever_advertised))

    # Requests (section 3.8)

    def _avoid_starvation(self, destination: str, best: Entry | None, unfeasible: list[Entry]) -> None:
        """Sections 3.8.2.1 and 3.8.2.2: ask along every unfeasible route that would be preferred."""
        asked: dict[int, list[str]] = {}
        for route in unfeasible:
            _, neighbour = route
            update = self.received[neighbour][destination]
            assert update is not None
            source, seqno, _ = update
            _, best_seqno, _ = self.feasibility_distances[source]
            if seqno < best_seqno:
                continue  # A newer number is already on its way to that neighbour.
            if self._would_prefer(destination, route, best) and self._request(neighbour, source, seqno + 1):
                asked.setdefault(seqno + 1, []).append(neighbour)
        problem = "sees a better route to {} that is not feasible" if best else "has no feasible route to {}"
        for seqno, neighbours in asked.items():
            request = f"asks {join_words(neighbours)} for sequence number {seqno}"
            self.log(f"{problem.format(destination)}, and {request}", destination)

    def _would_prefer(self, destination: str, route: Entry, best: Entry | None) -> bool:
        """Return whether a route would replace the best one, if only it were feasible."""
        by_next_hop = {next_hop: (metric, next_hop) for metric, next_hop in filter(None, [best, route])}
        in_node_order = [by_next_hop[next_hop] for next_hop in sorted_names(by_next_hop)]
        return self.best_route(destination, in_node_order) == route

    def _handle_request(self, requester: str, source: Source, seqno: int) -> None:
        """Section 3.8.1.2: answer a request, raise this router's own number, or hold it for forwarding."""
        destination, _ = source
        self.state_changed = True
        if self._has_other_origin(source):
            self.mark_pending([destination], requester)
            self._hold_request(requester, source, seqno)  # The route may yet move back to that origin.
        elif self._satisfies(source, seqno):
            self.mark_pending([destination], requester)
        elif destination in self.own_destinations:
            self._originate([destination])
            _, new_seqno, _ = self.selected[destination]
            self.log(f"raises its sequence number to {new_seqno}, as {requester} asked", destination)
        else:
            self._hold_request(requester, source, seqno)
            self.dirty.add(destination)

    def _hold_request(self, requester: str, source: Source, seqno: int) -> None:
        destination, _ = source
        requests = self.pending_requests.setdefault(destination, {})
        requests[requester, source] = max(seqno, requests.get((requester, source), 0))

    def _has_other_origin(self, source: Source) -> bool:
        """Return whether the selected route is to another origin, which answers a request for now."""
        destination, _ = source
        selected_source, _, _ = self.selected.get(destination) or (source, 0, 0)
        return selected_source != source

    def _satisfies(self, source: Source, seqno: int) -> bool:
        """Return whether the selected route is from this source, and at least this new."""
        destination, _ = source
        selected_source, selected_seqno, _ = self.selected.get(destination) or (None, 0, 0)
        return selected_source == source and selected_seqno >= seqno

    def _forward_requests(self, destination: str) -> None:
        """Section 3.8.1.2: forward each request along a route whose next hop is not the requester.

        Nothing repeats a request, so it is held until it is satisfied, and follows the route if that moves.
        """
        feasible, unfeasible = self._routes_to(destination)
        routes = [self.table[destination], *sorted(feasible), *sorted(unfeasible)]
        requests = self.pending_requests[destination]
        for (requester, source), seqno in list(requests.items()):
            if self._satisfies(source, seqno):
                del requests[requester, source]
                continue
            next_hop = next((neighbour for _, neighbour in routes if neighbour != requester), None)
            if next_hop is not None and not self._has_other_origin(source):
                self._request(next_hop, source, seqno)
        if not requests:
            del self.pending_requests[destination]

    def _request(self, neighbour: str, source: Source, seqno: int) -> bool:
        """Ask a neighbour for a sequence number. Return False if it has been asked already."""
        if self.sent_requests[neighbour].get(source, 0) >= seqno:
            return False
        self.sent_requests[neighbour][source] = seqno
        self.unsent_requests[neighbour][source] = seqno
        self.pending.setdefault(neighbour, set())  # A packet is due, even if it carries no update.
        self.state_changed = True
        return True

    def _unanswered_requests(self, neighbour: str) -> dict[Source, int]:
        unanswered = {}
        for source, seqno in self.sent_requests[neighbour].items():
            destination, _ = source
            heard_source, heard_seqno, _ = self.received[neighbour].get(destination) or (source, -1, 0)
            if heard_source == source and heard_seqno < seqno:
                unanswered[source] = seqno
        return unanswered

    # For the simulator

    def on_origin_change(self, destination: str) -> None:
        super().on_origin_change(destination)
        if destination in self.own_destinations:
            self._originate([destination])

    def on_routes_forced(self, destinations: list[str]) -> None:
        """Advertise routes that an edit has set or removed directly in the table."""
        self.dirty.update(destinations)
        not_own = (name for name in destinations if name not in self.own_destinations)
        self._advertise({name: self.table.get(name) for name in not_own})

    def assume_advertised(self, neighbour: str, destination: str, cost: int) -> None:
        """Act as if the neighbour had sent its own route at this cost, with the newest number known."""
        source = (destination, neighbour)
        known = [self.received[neighbour].get(destination), self.feasibility_distances.get(source)]
        seqno = max((number for each, number, _ in filter(None, known) if each == source), default=0)
        self.received[neighbour][destination] = (source, seqno, cost)
        self.dirty.add(destination)

    def on_settings_change(self) -> None:
        self.dirty.update(*self.received.values())

    # Explanations

    def offer(self, neighbour: str, destination: str) -> Offer:
        update = self.received[neighbour].get(destination)
        if update is None:
            return self.make_offer(neighbour, None)
        source, seqno, metric = update
        offer = self.make_offer(neighbour, metric)
        if self.is_feasible(update):
            return offer
        explanation = (
            f"{neighbour} advertises {format_cost(metric)} with number {seqno}: "
            f"not feasible, as it might lead back through {self.name}."
        )
        if awaited := self._unanswered_requests(neighbour).get(source):
            _, origin = source
            explanation += f" {self.name} has asked {origin}, by way of {neighbour}, for number {awaited}."
        return offer._replace(refused="not feasible", explanation=explanation)

    def _feasibility_distance_for(self, destination: str) -> Update | None:
        """Return the feasibility distance of the selected route's source, or else of any other."""
        if destination in self.selected:
            source, _, _ = self.selected[destination]
            return self.feasibility_distances.get(source)
        sources = [(name, origin) for name, origin in self.feasibility_distances if name == destination]
        return self.feasibility_distances[min(sources, key=source_order)] if sources else None

    def extra_cells(self, destination: str) -> list[str]:
        _, seqno, _ = self.selected.get(destination) or (None, "", None)
        distance = self._feasibility_distance_for(destination)
        return [str(seqno), format_distance(distance) if distance else ""]

    def remarks(self, destination: str) -> list[str]:
        if destination in self.own_destinations:
            _, seqno, _ = self.selected[destination]
            return [f"{self.name}'s sequence number is {seqno}. Only {self.name} can raise it."]
        distance = self._feasibility_distance_for(destination)
        if distance is None:
            return [f"{self.name} has never advertised {destination}, so any route to it is feasible."]
        source, seqno, metric = distance
        return [
            f"The best that {self.name} has advertised for {format_source(source)} is {format_cost(metric)}, "
            f"with sequence number {seqno}. A route is feasible if it is advertised below "
            f"{format_cost(metric)} with that number, or has a newer one."
        ]

    def state_tables(self) -> list[Grid]:
        sources = []
        for source in sorted(self.feasibility_distances, key=source_order):
            _, seqno, metric = self.feasibility_distances[source]
            sources.append((format_source(source), str(seqno), format_cost(metric)))
        routes = []
        for destination in sorted_names(set().union(*self.received.values()) - self.own_destinations.keys()):
            for neighbour in self.links:
                if update := self.received[neighbour].get(destination):
                    source, seqno, metric = update
                    state = self._route_state(destination, neighbour, update)
                    routes.append((format_source(source), neighbour, str(seqno), format_cost(metric), state))
        route_headings = ("destination", "from", "seqno", "advertised", "state")
        return [
            Grid(f"Source table of {self.name}", ("source", "seqno", "metric"), sources),
            Grid(f"Routes heard by {self.name}", route_headings, routes),
        ]

    def _route_state(self, destination: str, neighbour: str, update: Update) -> str:
        _, next_hop = self.table.get(destination, NO_ROUTE)
        if next_hop == neighbour:
            return "selected"
        return "feasible" if self.is_feasible(update) else "not feasible"
