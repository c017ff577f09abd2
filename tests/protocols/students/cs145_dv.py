"""Distance vector for CS145's simulator. It speaks only at a heartbeat, so its counts are slow."""

import json

from packet import Packet
from router import Router

INFINITY = 16


class DVrouter(Router):
    def __init__(self, addr, heartbeat_time):
        Router.__init__(self, addr)
        self.heartbeat_time = heartbeat_time
        self.last_time = 0
        self.ends = {}
        self.heard = {}
        self.routes = {}

    def handle_packet(self, port, packet):
        if packet.is_traceroute:
            if packet.dst_addr in self.routes:
                self.send(self.routes[packet.dst_addr][1], packet)
        else:
            self.heard[port] = json.loads(packet.content)
            self.choose()

    def handle_new_link(self, port, endpoint, cost):
        self.ends[port] = (endpoint, cost)
        self.heard[port] = {endpoint: 0}
        self.choose()

    def handle_remove_link(self, port):
        del self.ends[port], self.heard[port]
        self.choose()

    def handle_time(self, time_ms):
        if time_ms - self.last_time > self.heartbeat_time:
            self.last_time = time_ms
            costs = {self.addr: 0, **{name: cost for name, (cost, _) in self.routes.items()}}
            for port, (endpoint, _) in self.ends.items():
                self.send(port, Packet(Packet.ROUTING, self.addr, endpoint, json.dumps(costs)))

    def choose(self):
        self.routes = {}
        for port, (_, link_cost) in self.ends.items():
            for name, cost in self.heard[port].items():
                if name != self.addr and link_cost + cost < self.routes.get(name, [INFINITY])[0]:
                    self.routes[name] = (link_cost + cost, port)
