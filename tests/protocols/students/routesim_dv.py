"""Distance vector with paths, for routesim2. It orders messages by the simulator's time."""

import json

from simulator.node import Node


class Distance_Vector_Node(Node):
    def __init__(self, id):
        super().__init__(id)
        self.latencies = {}
        self.heard = {}
        self.routes = {id: [0, []]}

    def link_has_been_updated(self, neighbor, latency):
        if latency == -1:
            del self.latencies[neighbor]
            self.heard.pop(neighbor, None)
        else:
            self.latencies[neighbor] = latency
        self.choose()
        self.advertise()

    def process_incoming_routing_message(self, m):
        sender, time, routes = json.loads(m)
        if time >= self.heard.get(sender, [0])[0]:
            self.heard[sender] = (time, routes)
            if self.choose():
                self.advertise()

    def get_next_hop(self, destination):
        return self.routes[destination][1][0] if destination in self.routes else -1

    def advertise(self):
        self.send_to_neighbors(json.dumps([self.id, self.get_time(), list(self.routes.items())]))

    def choose(self):
        old, self.routes = self.routes, {self.id: [0, []]}
        for neighbor, (_, routes) in sorted(self.heard.items()):
            for name, (cost, path) in routes:
                total = self.latencies[neighbor] + cost
                is_better = name not in self.routes or total < self.routes[name][0]
                if is_better and self.id not in path:
                    self.routes[name] = [total, [neighbor, *path]]
        return self.routes != old
