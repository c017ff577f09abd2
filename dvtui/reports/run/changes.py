"""What the last edits changed, for `--tables changes`."""

from collections.abc import Iterator
from itertools import islice

from dvtui.analysis.route_changes import EditComparer, EditEffect
from dvtui.engine.events import Change, Route
from dvtui.engine.interface import ProgressCallback
from dvtui.model.grid import Grid
from dvtui.model.network import Network
from dvtui.model.numbers import describe_time, format_number
from dvtui.reports.pages.page import Page
from dvtui.reports.phrases import next_hop_text
from dvtui.reports.run.options import ReportOptions
from dvtui.simulation.session import Session

_HEADINGS = ["Node", "Destination", "Before", "After", "Change"]
_ROWS_PER_GRID = 10_000  # A grid is measured as a whole before it is written.


def find_effect(session: Session, options: ReportOptions, on_progress: ProgressCallback) -> EditEffect | None:
    """Return what the last edits changed in the chosen tables, or None if there was no edit."""
    hosts = session.state.network.hosts
    return EditComparer(session).compare(
        on_progress,
        only_nodes={hosts.get(name, name) for name in options.selection.only_nodes},
        only_destinations={hosts.get(name, name) for name in options.selection.only_destinations},
    )


def changed_entries(
    session: Session, options: ReportOptions, on_progress: ProgressCallback
) -> Iterator[Change]:
    """Yield each chosen entry that the last edits changed, worst first."""
    if effect := find_effect(session, options, on_progress):
        for change in effect.changes:
            on_progress()
            yield change


def write_changes(
    page: Page, session: Session, options: ReportOptions, on_progress: ProgressCallback
) -> None:
    """Write a heading, a summary, and a row for each changed entry."""
    effect = find_effect(session, options, on_progress)
    if effect is None:
        page.paragraph("There was no edit, so there are no changes to list.")
        return
    state = session.state
    page.heading(f"Changes since before {effect.cause}, at {describe_time(state.now, state.is_async)}")
    page.paragraph(effect.summary + (" Entries read cost/next hop." if effect.changes else ""))
    if not effect.is_final:
        page.paragraph(
            "The tables have not converged yet. End the script with a converge to see all changes."
        )
    rows = (_row(change, effect.before, state.network) for change in effect.changes)
    while part := list(islice(rows, _ROWS_PER_GRID)):
        on_progress()
        page.grid(Grid("", _HEADINGS, part, cost_columns=[2, 3], keeps_rows_whole=True))


def _row(change: Change, before: Network, after: Network) -> list[str]:
    return [
        change.node,
        change.destination,
        _route_cell(change, change.old, before),
        _route_cell(change, change.new, after),
        _describe_difference(change),
    ]


def _route_cell(change: Change, route: Route | None, network: Network) -> str:
    cost = format_number(route.cost if route else None)
    if route is None or change.node == change.destination:
        return cost
    return f"{cost}/{next_hop_text(network, change.node, change.destination, route)}"


def _describe_difference(change: Change) -> str:
    if change.new is None:
        return "lost"
    if change.old is None:
        return "new"
    if change.new.cost == change.old.cost:
        return "same cost"
    sign = "+" if change.new.cost > change.old.cost else "-"
    return sign + format_number(abs(change.new.cost - change.old.cost))
