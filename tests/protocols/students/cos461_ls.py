"""Link state for the older skeleton, whose names are in camelCase. It tells clients by their lower case."""

import heapq
import json

from packet import Packet
from router import Router


class LSrouter(Router):
    def __init__(self, addr, heartbeatTime):
        Router.__init__(self, addr)
        self.ends = {}
        self.number = 0
        self.states = {}
        self.first_ports = None

    def handlePacket(self, port, packet):
        if packet.isTraceroute():
            if packet.dstAddr in self.forwarding():
                self.send(self.first_ports[packet.dstAddr], packet)
            return
        number, costs = json.loads(packet.getContent())
        if packet.srcAddr not in self.states or number > self.states[packet.srcAddr][0]:
            self.take(packet.srcAddr, number, costs, packet)

    def handleNewLink(self, port, endpoint, cost):
        self.ends[port] = (endpoint, cost)
        for origin, state in self.states.items():
            self.send(port, Packet(Packet.ROUTING, srcAddr=origin, dstAddr=None, content=json.dumps(state)))
        self.announce()

    def handleRemoveLink(self, port):
        del self.ends[port]
        self.announce()

    def announce(self):
        self.number += 1
        costs = dict(self.ends.values())
        packet = Packet(Packet.ROUTING, self.addr, None, json.dumps([self.number, costs]))
        self.take(self.addr, self.number, costs, packet)

    def take(self, origin, number, costs, packet):
        self.states[origin] = (number, costs)
        self.first_ports = None
        for port, (endpoint, _) in self.ends.items():
            if endpoint.isupper():
                self.send(port, packet)

    def forwarding(self):
        if self.first_ports is None:
            self.first_ports = {}
            reached = [(cost, endpoint, port) for port, (endpoint, cost) in self.ends.items()]
            heapq.heapify(reached)
            while reached:
                total, name, port = heapq.heappop(reached)
                if name not in self.first_ports and name != self.addr:
                    self.first_ports[name] = port
                    for other, cost in self.states.get(name, (0, {}))[1].items():
                        heapq.heappush(reached, (total + cost, other, port))
        return self.first_ports
