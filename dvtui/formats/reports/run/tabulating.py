"""Lays the tables out on a page: as a matrix, as lists, or as a row for each round."""

from collections.abc import Iterator, Sequence

from dvtui.engine.interface import Engine, Pulse
from dvtui.formats.reports.pages.page import Grid, Page
from dvtui.formats.reports.run import grids
from dvtui.formats.reports.run.grids import Tables
from dvtui.formats.reports.run.options import Options
from dvtui.model.errors import listing
from dvtui.simulation.state import State

_MOST_MATRIX_COLUMNS = 30
_MOST_ENTRIES_KEPT = 1_000_000  # Beyond this, tables stream and their changes are not marked.
_MOST_ROWS_WAITING = 500


class Tabulator:
    def __init__(self, page: Page, options: Options, pulse: Pulse) -> None:
        self._page, self._options, self._pulse = page, options, pulse
        self._selection = options.selection
        self._before: Tables | None = None
        self._is_too_wide = False  # It stays so, or the layout would flip from round to round.
        self._strip: Grid | None = None  # The headings of the rows that wait to be written.
        self._waiting: list[list[str]] = []
        self._said: set[str] = set()

    def remember(self, state: State | None) -> None:
        """Mark the next changes against these tables, or none."""
        self._before = self._kept(state.engine) if state else None

    def has_news(self, state: State) -> bool:
        """Whether the tables differ from those shown last."""
        if self._before is None:
            return any(moment.changes for moment in state.latest)
        return self._before != self._kept(state.engine)

    def show(self, state: State, heading: str, label: str | None = None) -> None:
        """With a `label`, one node's table or one destination's routes may become a row with that label."""
        engine, tables = state.engine, self._kept(state.engine)
        destinations = self._destinations(engine)
        if not (label and tables and self._add_row(state, label, tables, destinations)):
            self.flush()
            matrix = self._matrix(engine, tables, destinations)
            self._explain(has_short_cells=matrix is not None)
            is_alone = matrix and self._options.tables == "final" and not self._options.blank
            self._page.heading(f"{heading} (cost/next hop)" if is_alone else heading)
            for grid in [matrix] if matrix else self._lists(engine, tables, destinations):
                self._write(grid)
            if down := [node for node in self._selection.nodes(engine) if node not in state.truth.live]:
                self._page.paragraph(f"Down, with no table: {listing(down, most=20)}.")
            for grid in self._extras(state, destinations):
                self._write(grid)
        self._before = tables

    def flush(self) -> None:
        if self._strip and self._waiting:
            self._write(Grid(self._strip.title, self._strip.headings, self._waiting, self._strip.costs))
        self._waiting = []

    def _write(self, grid: Grid) -> None:
        self._pulse()
        self._page.grid(grid.blanked() if self._options.blank else grid)

    def _kept(self, engine: Engine) -> Tables | None:
        return (
            dict(self._selection.tables(engine))
            if self._selection.size(engine) <= _MOST_ENTRIES_KEPT
            else None
        )

    def _destinations(self, engine: Engine) -> Sequence[str]:
        """A removed node is left out of final tables once nobody has a route to it."""
        names = self._selection.destinations(engine)
        if self._options.tables == "rounds" or self._selection.only_destinations:
            return names
        return [name for name in names if name in engine.network.nodes or engine.routes_to(name)]

    def _explain(self, has_short_cells: bool) -> None:
        """Say how to read the tables, once."""
        options, marking = self._options, self._page.marking
        if options.blank:
            hints = {"Give each entry's cost and next hop, such as 3/B, or ∞ for no route.": True}
        else:
            hints = {
                "Entries read cost/next hop.": options.tables == "rounds" and has_short_cells,
                f"Changed entries are {marking}.": options.tables == "rounds",
                f"In a distance table, the chosen cost is {marking}.": options.distance_tables,
            }
        if fresh := [hint for hint, applies in hints.items() if applies and hint not in self._said]:
            self._said.update(fresh)
            self._page.paragraph(" ".join(fresh))

    def _has_columns_of_its_own(self, engine: Engine) -> bool:
        return self._options.details and any(
            engine.detail(node, node) for node in self._selection.nodes(engine)
        )

    def _fits(self, grid: Grid) -> bool:
        self._is_too_wide |= not self._page.fits(grid)
        return not self._is_too_wide

    def _matrix(self, engine: Engine, tables: Tables | None, destinations: Sequence[str]) -> Grid | None:
        if not tables or len(tables) < 2 or not 2 <= len(destinations) <= _MOST_MATRIX_COLUMNS:
            return None
        grid = grids.matrix(tables, self._before, destinations)
        return grid if not self._has_columns_of_its_own(engine) and self._fits(grid) else None

    def _lists(self, engine: Engine, tables: Tables | None, destinations: Sequence[str]) -> Iterator[Grid]:
        detailed = engine if self._options.details else None
        if tables and len(destinations) == 1:
            yield grids.route_list(tables, self._before, destinations, detailed)
        elif destinations:
            for node, table in tables.items() if tables else self._selection.tables(engine):
                if engine.network.nodes[node].up:
                    yield grids.route_list({node: table}, self._before, destinations, detailed)

    def _extras(self, state: State, destinations: Sequence[str]) -> Iterator[Grid]:
        for node in self._selection.nodes(state.engine):
            if node in state.truth.live:
                if self._options.distance_tables and (
                    grid := grids.distance_table(state.engine, node, destinations)
                ):
                    yield grid
                if self._options.details:
                    yield from grids.sheets(state.engine, node)

    def _add_row(self, state: State, label: str, tables: Tables, destinations: Sequence[str]) -> bool:
        if self._options.details or self._options.distance_tables or self._is_too_wide:
            return False
        if len(destinations) == 1:
            title, names = f"Routes to {destinations[0]}", list(tables)
        elif len(tables) == 1 and destinations:
            title, names = f"Table of {next(iter(tables))}", list(destinations)
        else:
            return False
        cells = [
            grids.short_cell(tables, self._before, node, name) for node in tables for name in destinations
        ]
        headings, costs = ["Time" if state.timed else "Round", *names], range(1, len(names) + 1)
        if not self._fits(Grid(title, headings, [[label, *cells]], costs)):
            return False
        strip = Grid(title, headings, (), costs)
        if strip != self._strip or len(self._waiting) >= _MOST_ROWS_WAITING:
            self.flush()
        self._explain(has_short_cells=True)
        self._strip = strip
        self._waiting.append([label, *cells])
        return True
