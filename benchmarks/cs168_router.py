"""A router for CS168's simulator, with triggered updates and every switch of the assignment."""

import sim.api as api
from cs168.dv import FOREVER, INFINITY, DVRouterBase, Ports, Table, TableEntry


class DVRouter(DVRouterBase):
    ROUTE_TTL = 15
    SPLIT_HORIZON = False
    POISON_REVERSE = False
    POISON_EXPIRED = False
    SEND_ON_LINK_UP = False
    POISON_ON_LINK_DOWN = False

    def __init__(self):
        self.start_timer()
        self.ports = Ports()
        self.table = Table()
        self.table.owner = self
        self.told = {}

    def add_static_route(self, host, port):
        self.table[host] = TableEntry(host, port, self.ports.get_latency(port), FOREVER)

    def handle_data_packet(self, packet, in_port):
        entry = self.table.get(packet.dst)
        if entry and entry.latency < INFINITY:
            self.send(packet, port=entry.port)

    def send_routes(self, force=False, single_port=None):
        for port in self.ports.get_all_ports() if single_port is None else [single_port]:
            for host, entry in self.table.items():
                goes_back = entry.port == port
                if goes_back and self.SPLIT_HORIZON:
                    continue
                latency = INFINITY if goes_back and self.POISON_REVERSE else entry.latency
                if force or self.told.get((port, host)) != latency:
                    self.told[port, host] = latency
                    self.send_route(port, host, latency)

    def expire_routes(self):
        for host, entry in list(self.table.items()):
            if entry.has_expired and self.POISON_EXPIRED:
                self.learn(host, entry.port, INFINITY)
            elif entry.has_expired:
                del self.table[host]

    def handle_route_advertisement(self, route_dst, route_latency, port):
        latency = min(route_latency + self.ports.get_latency(port), INFINITY)
        entry = self.table.get(route_dst)
        if entry is None or entry.port == port or latency < entry.latency:
            self.learn(route_dst, port, latency)
            self.send_routes()

    def handle_link_up(self, port, latency):
        self.ports.add_port(port, latency)
        if self.SEND_ON_LINK_UP:
            self.send_routes(force=True, single_port=port)

    def handle_link_down(self, port):
        self.ports.remove_port(port)
        if self.POISON_ON_LINK_DOWN:
            for host in [host for host, entry in self.table.items() if entry.port == port]:
                self.learn(host, port, INFINITY)
            self.send_routes()

    def learn(self, host, port, latency):
        self.table[host] = TableEntry(host, port, latency, api.current_time() + self.ROUTE_TTL)
