"""Routing tables as grids."""

from collections.abc import Mapping, Sequence

from dvtui.engine.events import Route
from dvtui.engine.interface import Engine
from dvtui.formats.reports.pages.page import Grid, Marked
from dvtui.model.errors import capitalised
from dvtui.model.numbers import show_number

Tables = Mapping[str, Mapping[str, Route]]


def _has_changed(before: Tables | None, node: str, destination: str, route: Route | None) -> bool:
    return before is not None and before.get(node, {}).get(destination) != route


def short_cell(tables: Tables, before: Tables | None, node: str, destination: str) -> str:
    """'3/B', or just the cost where there is no next hop."""
    route = tables[node].get(destination)
    text = show_number(route.cost if route else None) + (
        f"/{route.next_hop}" if route and node != destination else ""
    )
    return Marked(text) if _has_changed(before, node, destination, route) else text


def matrix(tables: Tables, before: Tables | None, destinations: Sequence[str]) -> Grid:
    rows = [[node, *(short_cell(tables, before, node, name) for name in destinations)] for node in tables]
    return Grid("", ["From\\To", *destinations], rows, range(1, len(destinations) + 1))


def route_list(
    tables: Tables, before: Tables | None, destinations: Sequence[str], detailed: Engine | None
) -> Grid:
    """One node's routes, or several nodes' to one destination. `detailed` adds a protocol's columns."""
    by_node = len(tables) > 1
    rows, extra = [], {}
    for node, table in tables.items():
        for destination in destinations:
            route = table.get(destination)
            cost = show_number(route.cost if route else None)
            extra = detailed.detail(node, destination) if detailed else {}
            rows.append(
                [
                    node if by_node else destination,
                    Marked(cost) if _has_changed(before, node, destination, route) else cost,
                    route.next_hop if route else "",
                    *extra.values(),
                ]
            )
    title = f"Routes to {destinations[0]}" if by_node else f"Table of {next(iter(tables))}"
    headings = ["Node" if by_node else "Destination", "Cost", "Next hop", *map(capitalised, extra)]
    return Grid(title, headings, rows, [1])


def distance_table(engine: Engine, node: str, destinations: Sequence[str]) -> Grid | None:
    """None for a node with no neighbour."""
    rows, neighbours = [], []
    for destination in destinations:
        if destination != node:
            route, offers = engine.route(node, destination), engine.offers(node, destination)
            neighbours = [offer.neighbour for offer in offers]
            cells = [destination]
            for offer in offers:
                text = show_number(offer.total) + " refused" * bool(offer.refused and offer.total is not None)
                cells.append(Marked(text) if route and route.next_hop == offer.neighbour else text)
            rows.append(cells)
    if not neighbours:
        return None
    headings = ["Destination", *(f"via {neighbour}" for neighbour in neighbours)]
    return Grid(f"Distance table of {node}", headings, rows, range(1, len(headings)))


def sheets(engine: Engine, node: str) -> list[Grid]:
    return [Grid(title, headings, rows) for title, headings, rows in engine.sheets(node)]
