"""Looking around. None of this changes the session."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from dvtui.model import actions
from dvtui.model.names import resolve
from dvtui.tui.commands import editing, running, studying
from dvtui.tui.desk import Item, LogFilter
from dvtui.tui.dialogs.base import Reader, Sequel
from dvtui.tui.dialogs.form import Field, Form
from dvtui.tui.dialogs.menu import Finder, Menu, Option
from dvtui.tui.help import help_text
from dvtui.tui.views.base import Written
from dvtui.tui.views.events import LOG_KINDS
from dvtui.tui.views.pictures import MapView
from dvtui.tui.views.topology import items_of

if TYPE_CHECKING:
    from dvtui.tui.app import Dvtui

_MOST_FOUND = 500


async def visit(index: int, app: Dvtui) -> None:
    app.board.visit(app.board.panes[index % len(app.board.panes)])


async def next_pane(by: int, app: Dvtui) -> None:
    await visit(app.board.panes.index(app.board.current) + by, app)


async def zoom(app: Dvtui) -> None:
    app.board.zoomed = not app.board.zoomed
    app.board.visit(app.board.current)


async def move(direction: tuple[int, int], app: Dvtui) -> None:
    app.board.current.move(*direction)


async def page(by: int, app: Dvtui) -> None:
    app.board.current.move(0, 0, by)


async def next_destination(by: int, app: Dvtui) -> None:
    app.desk.shift(0, by)


async def choose(app: Dvtui) -> None:
    board = app.board
    if board.current is board.topology:
        await editing.edit(app)
    elif board.current is board.trace:
        await trace(app)
    elif board.current is board.events:
        await filter_log(app)
    elif isinstance(board.current.view, MapView):
        app.desk.select_entry(app.desk.node, app.desk.node)
    else:
        await why(app)


def _map(app: Dvtui) -> MapView:
    if app.board.stage_name != "Map" or not app.board.stage.display:
        app.board.put_on_stage("Map")
    view = app.board.stage.view
    assert isinstance(view, MapView)
    return view


async def scale_map(steps: int, app: Dvtui) -> None:
    _map(app).drawing.zoom(steps)


async def pan_map(direction: tuple[int, int], app: Dvtui) -> None:
    _map(app).drawing.pan(6 * direction[0], 3 * direction[1])


async def show(name: str, app: Dvtui) -> None:
    app.board.put_on_stage(name)


async def why(app: Dvtui) -> None:
    await show("Why", app)


async def choose_view(app: Dvtui) -> None:
    views = {
        "Map": ("m", "the network, and each node's next hop"),
        "All tables": ("a", "every node's table, as one matrix"),
        "Chart": ("c", "each node's cost over time"),
        "Why": ("y", "the selected entry, explained"),
        "Packets": ("p", "what is in flight, on the async schedule"),
        "Protocol state": ("s", "a link-state database and Dijkstra's steps"),
    }
    options = [Option(name, about, partial(show, name, app), key) for name, (key, about) in views.items()]
    options += [
        Option("Compare", "this session under each cure", partial(studying.compare, app), "C"),
        Option("Sweep", "find the worst failure", partial(studying.sweep, app), "S"),
        Option("Practice", "predict the next round yourself", partial(studying.practise, app), "P"),
    ]
    await app.push_screen(Menu("Views", options))


async def trace(app: Dvtui) -> None:
    def accept(values: list[str]) -> Sequel:
        ends = (resolve(value, names, "node or host") for value in values)
        return partial(running.perform, app, actions.Trace(*ends))

    desk, network = app.desk, app.desk.session.state.network
    names, hint = [*network.nodes, *network.hosts], "A node or a host. Its first letters will do."
    source, destination = desk.trace_ends or (desk.node or "", desk.destination or "")
    fields = [Field("From", source, hint, names=names), Field("To", destination, hint, names=names)]
    await app.push_screen(Form("Trace", fields, accept, asked=2))


async def find(app: Dvtui) -> None:
    async def go(item: Item) -> None:
        if in_table:
            app.desk.select_entry(app.desk.node, item.names[0])
        else:
            app.desk.select(item)

    def search(typed: str) -> list[Option]:
        words = typed.casefold().split()
        fitting = [(text, item) for text, item in texts if all(word in text for word in words)]
        # Whole names come first, so that 1 finds node 1 before node 10, and '1 2' finds their link.
        fitting.sort(key=lambda found: sorted(found[0].split()) != sorted(words))
        return [
            Option("–".join(item.names), item.kind, partial(go, item)) for _, item in fitting[:_MOST_FOUND]
        ]

    in_table = app.board.current is app.board.table
    items = [item for item in items_of(app.desk.session.state.network) if item.kind == "node" or not in_table]
    texts = [(" ".join(item.names).casefold(), item) for item in items]
    title, asked = ("Find a destination", "") if in_table else ("Find", ", or of a link's two ends")
    await app.push_screen(Finder(title, f"type part of a name{asked}", search))


async def filter_log(app: Dvtui) -> None:
    def accept(values: list[str]) -> Sequel:
        async def apply() -> None:
            app.desk.log_filter = LogFilter(node, destination, values[2])

        node, destination = (resolve(value, names) if value else None for value in values[:2])
        return apply

    old, names = app.desk.log_filter, list(app.desk.session.engine.destinations())
    usual = "'usual' is everything but the messages of the sync schedule."
    fields = [
        Field("Node", old.node or "", "Only what happens at this node.", "any", names=names),
        Field("Destination", old.destination or "", "Only routes to this node.", "any", names=names),
        Field("Kind", old.kind, usual, choices=list(LOG_KINDS)),
    ]
    await app.push_screen(Form("Filter the events", fields, accept))


async def switch_theme(app: Dvtui) -> None:
    app.action_toggle_dark()


async def show_help(app: Dvtui) -> None:
    await app.push_screen(Reader("Help", Written(partial(help_text, app.keys))))
