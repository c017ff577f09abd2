"""Routers as a user of the second release wrote them: one that uses all of its interface, and a wrong one."""

import math

import dvtui


class Poisoning(dvtui.Router):
    title = "poisoning"
    summary = "Each router poisons the routes that go through the receiver."
    columns = ("offers",)

    def on_start(self):
        self.vectors = {}
        self.set_timer(1 + self.random.random(), "greet")
        self.advertise()

    def on_timer(self, token):
        self.log(f"{token} at {self.now:.0f} with ties {self.settings.ties}")

    def on_message(self, sender, message):
        self.vectors[sender] = message
        if self.recompute():
            self.advertise()

    def on_link_change(self, neighbour):
        if neighbour not in self.links:
            self.vectors.pop(neighbour, None)
        self.recompute()
        self.advertise()

    def on_destination_change(self, destination):
        self.recompute()
        self.advertise()

    def on_settings_change(self):
        if self.recompute():
            self.advertise()

    def advertise(self):
        for neighbour in self.links:
            vector = {
                name: math.inf if route.next_hop == neighbour else route.cost
                for name, route in self.table.items()
            }
            self.send(neighbour, vector)

    def recompute(self):
        table = {name: dvtui.Route(cost, self.name) for name, cost in self.own_destinations.items()}
        for neighbour, link_cost in self.links.items():
            for name, cost in self.vectors.get(neighbour, {}).items():
                limit = table[name].cost if name in table else self.infinity
                if link_cost + cost < limit and name not in self.own_destinations:
                    table[name] = dvtui.Route(link_cost + cost, neighbour)
        has_changed = table != self.table
        self.table = table
        return has_changed

    def cells(self, destination):
        return [sum(destination in vector for vector in self.vectors.values())]

    def explain(self, destination):
        return [f"{self.name} has heard from {len(self.vectors)} neighbours."]

    def advertised(self, neighbour, destination):
        cost = self.vectors.get(neighbour, {}).get(destination, math.inf)
        return None if cost == math.inf else cost

    def refusal(self, neighbour, destination):
        return None


class IgnoresLinks(Poisoning):
    def on_link_change(self, neighbour):
        pass
