"""Lays the tables out on a page: as a matrix, as lists, or as a row for each round."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import repeat

from dvtui.diagnosis.vectors import vector_table
from dvtui.diagnosis.verdicts import is_unknown
from dvtui.engine.events import Route
from dvtui.engine.interface import Alternatives, Engine, Offer, ProgressCallback
from dvtui.model.grid import Grid, Marked
from dvtui.model.numbers import format_number
from dvtui.model.words import capitalised, join_words
from dvtui.reports.pages.page import Page
from dvtui.reports.phrases import next_hop_text
from dvtui.reports.run.moments import Moment, Tables
from dvtui.reports.run.options import ReportOptions
from dvtui.simulation.state import State

_MAX_MATRIX_COLUMNS = 30
_MAX_PENDING_ROWS = 500
_MAX_DOWN_NODES_NAMED = 20


class TableWriter:
    """Writes the chosen tables each time it is asked, and marks what changed since the time before."""

    def __init__(self, page: Page, options: ReportOptions, on_progress: ProgressCallback) -> None:
        self._page = page
        self._options = options
        self._selection = options.selection
        self._on_progress = on_progress
        self._is_too_wide = False  # It stays so, or the layout would flip from round to round.
        self._pending_grid: Grid | None = None  # The title and headings of `_pending_rows`.
        self._pending_rows: list[list[str]] = []
        self._legends_written: set[str] = set()

    def write(self, state: State, moment: Moment) -> None:
        """Write the tables of a moment under its heading.

        If it has a label, one node's table or one destination's routes become a single row if they fit.
        """
        tables = moment.tables or {}
        alternatives = dict(zip(tables, self._alternatives(state.engine), strict=False)) if tables else {}
        next_hops = self._options.next_hops
        grids = RouteGrids(
            state.engine, tables, moment.destinations, moment.previous, alternatives, next_hops
        )
        if not (moment.label and self._add_row(grids, moment.label, state.is_async)):
            self._write_section(state, grids, moment.heading)

    def write_last_vectors(self, state: State) -> None:
        """Write the vector tables after the round that changes no route. Its messages still change them."""
        self._page.heading("Converged vector tables")
        for node in self._selection.nodes(state.engine):
            if state.network.nodes[node].up:
                self._write_grid(vector_grid(state.engine, node, self._selection.destinations(state.engine)))

    def flush(self) -> None:
        """Write the rows that are waiting for more rows of the same grid."""
        if self._pending_grid and self._pending_rows:
            self._write_grid(replace(self._pending_grid, rows=self._pending_rows))
        self._pending_rows = []

    def _write_section(self, state: State, grids: RouteGrids, heading: str) -> None:
        self.flush()
        matrix = self._matrix(grids)
        self._write_legend(grids, has_short_cells=matrix is not None)
        if matrix and self._options.tables == "final" and not self._options.blank and grids.next_hops:
            heading += " (cost/next hop)"
        self._page.heading(heading)
        for grid in [matrix] if matrix else self._route_lists(grids):
            self._write_grid(grid)
        down = [node for node in self._selection.nodes(state.engine) if not state.network.nodes[node].up]
        if down:
            self._page.paragraph(f"Down, with no table: {join_words(down, _MAX_DOWN_NODES_NAMED)}.")
        for grid in self._extra_grids(state, grids.destinations):
            self._write_grid(grid)

    def _write_grid(self, grid: Grid) -> None:
        self._on_progress()
        self._page.grid(grid.blanked() if self._options.blank else grid)

    def _alternatives(self, engine: Engine) -> Iterator[Alternatives]:
        """Yield each chosen node's equal-cost next hops.

        Only final tables show them. Those of each round stay as a textbook prints them.
        """
        if self._options.blank or self._options.tables != "final" or not self._options.next_hops:
            return repeat({})
        return self._selection.alternatives(engine)

    def _write_legend(self, grids: RouteGrids, has_short_cells: bool) -> None:
        """Say how to read the tables, unless it has been said."""
        options = self._options
        sentences = []
        if options.blank:
            asked = "cost and next hop, such as 3/B" if options.next_hops else "cost"
            sentences.append(f"Give each entry's {asked}, or ∞ for no route.")
        else:
            if options.tables == "rounds" and has_short_cells and options.next_hops:
                sentences.append("Entries read cost/next hop.")
            if options.tables == "rounds":
                sentences.append(f"Changed entries are {self._page.marking}.")
            if has_short_cells and any(grids.alternatives.values()):
                sentences.append("Where next hops are equally cheap, the one in use comes first.")
            if options.distance_tables:
                sentences.append(f"In a distance table, the chosen cost is {self._page.marking}.")
        unwritten = [sentence for sentence in sentences if sentence not in self._legends_written]
        if unwritten:
            self._legends_written.update(unwritten)
            self._page.paragraph(" ".join(unwritten))

    def _fits(self, grid: Grid) -> bool:
        if not self._options.is_sheet and not self._page.fits(grid):
            self._is_too_wide = True
        return not self._is_too_wide

    def _matrix(self, grids: RouteGrids) -> Grid | None:
        """Return the tables as one matrix, or None if lists suit them better."""
        if len(grids.tables) < 2 or len(grids.destinations) < 2:
            return None
        if len(grids.destinations) > _MAX_MATRIX_COLUMNS and not self._options.is_sheet:
            return None
        if self._options.details and _has_extra_columns(grids):
            return None
        matrix = grids.matrix()
        return matrix if self._fits(matrix) else None

    def _route_lists(self, grids: RouteGrids) -> Iterator[Grid]:
        """Yield a list for each live node, or for each destination if those are far fewer."""
        details = self._options.details
        is_tall = len(grids.destinations) <= _MAX_MATRIX_COLUMNS < len(grids.tables)
        if grids.tables and (is_tall or len(grids.destinations) == 1):
            for destination in grids.destinations:
                yield replace(grids, destinations=[destination]).route_list(details)
        elif grids.destinations:
            tables = grids.tables.items() or self._selection.tables(grids.engine)
            alternatives = grids.alternatives.values() or self._alternatives(grids.engine)
            for (node, table), others in zip(tables, alternatives, strict=False):
                if grids.engine.network.nodes[node].up:
                    yield replace(grids, tables={node: table}, alternatives={node: others}).route_list(
                        details
                    )

    def _extra_grids(self, state: State, destinations: Sequence[str]) -> Iterator[Grid]:
        """Yield the distance tables, vector tables and the protocol's own, if they were asked for."""
        for node in self._selection.nodes(state.engine):
            if not state.network.nodes[node].up:
                continue
            if self._options.distance_tables and (grid := distance_table(state.engine, node, destinations)):
                yield grid
            if self._options.vector_tables:
                yield vector_grid(state.engine, node, destinations)
            if self._options.details:
                yield from state_tables(state.engine, node)

    def _add_row(self, grids: RouteGrids, label: str, is_async: bool) -> bool:
        """Add the tables to the pending grid as one row. Return False if they do not suit a row."""
        options = self._options
        if options.details or options.distance_tables or options.vector_tables or self._is_too_wide:
            return False
        if len(grids.destinations) == 1 and grids.tables:
            title = f"Routes to {grids.destinations[0]}"
            names = list(grids.tables)
        elif len(grids.tables) == 1 and grids.destinations:
            title = f"Table of {next(iter(grids.tables))}"
            names = list(grids.destinations)
        else:
            return False
        headings = ["Time" if is_async else "Round", *names]
        empty_grid = Grid(title, headings, rows=(), cost_columns=range(1, len(headings)))
        row = [label, *(grids.short_cell(node, name) for node in grids.tables for name in grids.destinations)]
        if not self._fits(replace(empty_grid, rows=[row])):
            return False
        if empty_grid != self._pending_grid or len(self._pending_rows) >= _MAX_PENDING_ROWS:
            self.flush()
        self._write_legend(grids, has_short_cells=True)
        self._pending_grid = empty_grid
        self._pending_rows.append(row)
        return True


def _has_extra_columns(grids: RouteGrids) -> bool:
    return any(grids.engine.extra_cells(node, grids.destinations[0]) for node in grids.tables)


# Routing tables as grids of text.


@dataclass(frozen=True)
class RouteGrids:
    """Lays out some nodes' tables. Entries that differ from `previous`, if there is one, are marked."""

    engine: Engine
    tables: Tables
    destinations: Sequence[str]
    previous: Tables | None
    alternatives: Mapping[str, Alternatives]
    next_hops: bool

    def short_cell(self, node: str, destination: str) -> str:
        """Return an entry as '3/B', as '3/B,D' if D is just as cheap, or as a bare cost with no next hop."""
        route = self.tables[node].get(destination)
        text = format_number(route.cost if route else None)
        if route and node != destination and self.next_hops:
            next_hop = next_hop_text(self.engine.network, node, destination, route)
            text += "/" + ",".join([next_hop, *self.alternatives[node].get(destination, ())])
        return self._marked_if_changed(text, node, destination)

    def matrix(self) -> Grid:
        """Return a grid with a row for each node and a column for each destination."""
        rows = [[node, *(self.short_cell(node, name) for name in self.destinations)] for node in self.tables]
        headings = ["From\\To", *self.destinations]
        return Grid("", headings, rows, cost_columns=range(1, len(headings)))

    def route_list(self, details: bool) -> Grid:
        """Return one node's routes, or several nodes' routes to one destination, with a row for each.

        `details` adds the protocol's own columns.
        """
        is_by_node = len(self.tables) > 1
        has_ties = any(name in self.alternatives[node] for node in self.tables for name in self.destinations)
        rows = []
        extra_cells: dict[str, str] = {}
        for node, table in self.tables.items():
            for destination in self.destinations:
                route = table.get(destination)
                cost = format_number(route.cost if route else None)
                extra_cells = dict(self.engine.extra_cells(node, destination)) if details else {}
                if has_ties:
                    extra_cells["equal cost"] = ", ".join(self.alternatives[node].get(destination, ()))
                row = [node if is_by_node else destination, self._marked_if_changed(cost, node, destination)]
                if self.next_hops:
                    row.append(next_hop_text(self.engine.network, node, destination, route) if route else "")
                rows.append([*row, *extra_cells.values()])
        title = f"Routes to {self.destinations[0]}" if is_by_node else f"Table of {next(iter(self.tables))}"
        headings = ["Node" if is_by_node else "Destination", "Cost"]
        if self.next_hops:
            headings.append("Next hop")
        return Grid(
            title, [*headings, *map(capitalised, extra_cells)], rows, cost_columns=[1], keeps_rows_whole=True
        )

    def _marked_if_changed(self, text: str, node: str, destination: str) -> str:
        if self.previous is None:
            return text
        has_changed = self.previous.get(node, {}).get(destination) != self.tables[node].get(destination)
        return Marked(text) if has_changed else text


def distance_table(engine: Engine, node: str, destinations: Sequence[str]) -> Grid | None:
    """Return a node's cost to each destination through each neighbour, or None if it has no neighbour."""
    rows = []
    offers: list[Offer] = []
    for destination in destinations:
        route = engine.route(node, destination)
        if destination != node:
            offers = engine.offers(node, destination)
            rows.append([destination, *(_offer_cell(engine, offer, route) for offer in offers)])
    if not offers:
        return None
    headings = ["Destination", *(f"via {offer.neighbour}" for offer in offers)]
    return Grid(f"Distance table of {node}", headings, rows, cost_columns=range(1, len(headings)))


def _offer_cell(engine: Engine, offer: Offer, route: Route | None) -> str:
    text = "?" if is_unknown(engine, offer, route) else format_number(offer.total)
    if offer.refused and offer.total is not None:
        text += " refused"
    return Marked(text) if route and route.next_hop == offer.neighbour else text


def vector_grid(engine: Engine, node: str, destinations: Sequence[str]) -> Grid:
    """Return a node's own vector and its neighbours', with a column for each destination."""
    vectors = vector_table(engine, node, destinations)
    rows = [[name, *map(format_number, vector.values())] for name, vector in vectors.items()]
    headings = ["Vector of", *destinations]
    return Grid(f"Vector table of {node}", headings, rows, cost_columns=range(1, len(headings)))


def state_tables(engine: Engine, node: str) -> list[Grid]:
    """Return the protocol's own tables at a node, such as its link-state database."""
    return list(engine.state_tables(node))
