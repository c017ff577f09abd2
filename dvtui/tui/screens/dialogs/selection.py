"""The dialogs that choose what the panes show."""

from collections.abc import Sequence

from dvtui.model.names import resolve
from dvtui.model.network import Pair
from dvtui.tui.screens.dialogs.form import Field, Form, Values
from dvtui.tui.screens.dialogs.menu import Finder, Menu, Option
from dvtui.tui.search import SearchIndex
from dvtui.tui.views.events import LOG_KINDS
from dvtui.tui.views.topology import items_of
from dvtui.tui.widgets.panes import VIEWS
from dvtui.tui.workspace import Item, LogFilter, Workspace


def view_menu(names: Sequence[str]) -> Menu[str]:
    """Return a menu of these views and the studies. Its result is the action that shows one."""
    options = [
        Option(name, view.description, f"show_view({name!r})", view.key)
        for name, view in VIEWS.items()
        if name in names
    ]
    options += [
        Option("Compare", "this session with each fix", "compare", "C"),
        Option("Sweep", "find the worst failure", "sweep", "S"),
        Option("Practice", "predict the next round yourself", "practise", "P"),
    ]
    return Menu("Views", options)


def item_finder(workspace: Workspace) -> Finder[Item]:
    """Return a finder of everything in the topology list, and of the other destinations."""
    items = items_of(workspace.session.state.network)
    options = [Option("–".join(item.names), item.kind, item) for item in items]
    listed = {item.names for item in items}
    others = [name for name in workspace.destinations if (name,) not in listed]
    options += [Option(name, "destination", Item("subnet", (name,))) for name in others]
    index = SearchIndex((option.label, "", option) for option in options)
    return Finder("Find", "type part of a name, or of a link's two ends", index.search)


def trace_form(workspace: Workspace) -> Form[Pair]:
    """Return a form for the two ends of a trace."""

    def read(values: Values) -> Pair:
        source = resolve(values["source"], sources, "node or host")
        if network.subnet_names:  # It may be an address, which the tracer looks up.
            return source, values["destination"]
        return source, resolve(values["destination"], destinations, "node or host")

    network = workspace.session.state.network
    sources = [*network.nodes, *network.hosts]
    destinations = list(dict.fromkeys([*workspace.destinations, *sources]))
    hint = "A node or a host. Its first letters will do."
    destination_hint = "A subnet, or an address such as 10.1.1.7." if network.subnet_names else hint
    source, destination = workspace.trace_ends or (workspace.node or "", workspace.destination or "")
    fields = {
        "source": Field("From", source, hint, completions=sources),
        "destination": Field("To", destination, destination_hint, completions=destinations),
    }
    return Form("Trace", fields, read, required_count=2)


def filter_form(workspace: Workspace) -> Form[LogFilter]:
    """Return a form for the filter of the event log."""

    def read(values: Values) -> LogFilter:
        return LogFilter(
            resolve(values["node"], nodes) if values["node"] else None,
            resolve(values["destination"], destinations, "destination") if values["destination"] else None,
            values["kind"],
        )

    old = workspace.log_filter
    nodes = workspace.nodes
    destinations = list(workspace.session.engine.destinations())
    fields = {
        "node": Field("Node", old.node or "", "Only what happens at this node.", "any", completions=nodes),
        "destination": Field(
            "Destination",
            old.destination or "",
            "Only routes to this destination.",
            "any",
            completions=destinations,
        ),
        "kind": Field(
            "Kind",
            old.kind,
            "'usual' is everything but the messages of the sync schedule.",
            choices=list(LOG_KINDS),
        ),
    }
    return Form("Filter the events", fields, read)
