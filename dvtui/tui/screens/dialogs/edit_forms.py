"""The forms that add and edit parts of the network. The result of each is a list of edits."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from functools import partial
from typing import Any

from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import apply_edit
from dvtui.model.errors import DvtuiError
from dvtui.model.names import join_names, lookup, resolve, split_names
from dvtui.model.network import DEFAULT_DELAY, Link, Network, pair
from dvtui.model.words import capitalised
from dvtui.tui.pasting import describe_additions, read_links_with_costs, read_routes, read_typed_links
from dvtui.tui.screens.dialogs.form import Field, Form, Values
from dvtui.tui.screens.dialogs.menu import Menu, Option
from dvtui.tui.workspace import Item, Workspace

Edits = Sequence[Action]

_LINK_FIELDS = {
    "cost": Field("Cost", hint="Above 0; decimals are fine.", placeholder="1"),
    "reverse_cost": Field("Cost back", hint="If the other direction differs.", placeholder="the same"),
    "bandwidth": Field(
        "Bandwidth", hint="In Mbit/s. With no cost, the cost is 1000 / bandwidth.", placeholder="none"
    ),
    "delay": Field("Delay", hint="In seconds. It never decides a route.", placeholder=str(DEFAULT_DELAY)),
    "loss": Field("Loss", hint="The share of messages lost on the async schedule, 0 to 1.", placeholder="0"),
}
_SUBNET_FIELD = Field("Subnet", hint="The subnet on this link, such as 10.1.2.0/24.", placeholder="none")


class EditForm(Form[Edits]):
    """A form that tries its edits on the network first, so that it can stay open if one is refused."""

    def __init__(
        self,
        workspace: Workspace,
        title: str,
        fields: Mapping[str, Field],
        read: Callable[[Values], Edits],
        required_count: int = 1,
    ) -> None:
        super().__init__(title, fields, read, required_count)
        self.network = workspace.session.state.network

    async def finish(self, result: Edits) -> None:
        """Dismiss the form, unless an edit is refused."""
        network = self.network
        for edit in result:
            assert isinstance(edit, actions.Edit)
            network = apply_edit(network, edit).network
        self.dismiss(result)


class AddLinksForm(EditForm):
    """Adds each link at once, and stays open for the next."""

    def __init__(self, workspace: Workspace, add: Callable[[Edits], Awaitable[None]]) -> None:
        hint = "A node's name. A new name makes a new node."
        fields = {
            "a": Field(
                "From",
                workspace.node or "",
                f"{hint} Or type whole links, such as: A B 2, B C 1",
                line_separator="; ",
            ),
            "b": Field("To", "", hint),
            **_link_fields(workspace.session.state.network),
        }
        super().__init__(workspace, "Add links", fields, self._read_link, required_count=3)
        self._add = add

    def _read_link(self, values: Values) -> Edits:
        options: dict[str, Any] = {
            key: text for key, text in values.items() if text and key not in ("a", "b")
        }
        return [actions.Link(values["a"], values["b"], options=options)]

    async def submit(self) -> None:
        """Take whole links from the first field, or close if that is empty. Otherwise go on as usual."""
        first = self.values["a"]
        if not any(self.values.values()):
            self.dismiss(None)
        elif first in self.network.nodes or self.values["b"]:
            await super().submit()
        elif self.focused_key != "a":  # With no other end, the first field can only be whole links.
            await self.finish(read_typed_links(first, self.network))
        elif links := read_links_with_costs(first, self.network):
            await self.finish(links)
        else:
            await super().submit()

    async def finish(self, result: Edits) -> None:
        """Add the links, and clear the form."""
        network = self.network
        description = ""
        for edit in result:
            if isinstance(edit, actions.Link):
                a, b = (lookup(name, network.nodes) or name for name in (edit.a, edit.b))
                if network.link(a, b):
                    raise DvtuiError(
                        f"{a} and {b} have a link already", "Select it and press e to change it."
                    )
            if isinstance(edit, actions.Edit):
                network, description = apply_edit(network, edit)
        if len(result) > 1:
            description = describe_additions(self.network, network)
        self.network = network
        await self._add(result)
        for widget in self.inputs.values():
            widget.value = ""
        self.focus_field("a")
        self.show_hint(f"✓ {capitalised(description)}. Type the next link, or press enter to finish.")


def add_menu(workspace: Workspace, add: Callable[[Edits], Awaitable[None]]) -> Menu[Callable[[], EditForm]]:
    """Return a menu whose result makes the form for a new item. `add` takes each link as it is typed."""
    forms: list[tuple[str, str, Callable[[], EditForm]]] = [
        ("Links", "between nodes; a new name makes a new node", partial(AddLinksForm, workspace, add)),
        ("Node", "on its own", partial(_node_form, workspace, None)),
        ("Host", "a client or a server, attached to a node", partial(_host_form, workspace, None)),
        ("Subnet", "a destination on one or more nodes", partial(_subnet_form, workspace, None)),
        ("Given routes", "a table or a vector from an exercise", partial(_given_form, workspace)),
    ]
    return Menu("Add", [Option(label, detail, form, key=label[0].lower()) for label, detail, form in forms])


def item_form(workspace: Workspace, item: Item) -> EditForm:
    """Return the form that edits a row of the topology list."""
    if item.kind == "link":
        return _link_form(workspace, workspace.session.state.network.links[pair(*item.names)])
    forms = {"node": _node_form, "host": _host_form, "subnet": _subnet_form}
    return forms[item.kind](workspace, item.names[0])


def _link_fields(network: Network) -> dict[str, Field]:
    fields = {**_LINK_FIELDS, "subnet": _SUBNET_FIELD} if network.subnet_names else _LINK_FIELDS
    return {key: field._replace(is_extra=key != "cost") for key, field in fields.items()}


def _link_form(workspace: Workspace, link: Link) -> EditForm:
    def read(values: Values) -> Edits:
        options = {key: text or None for key, text in values.items() if text != fields[key].value}
        return [actions.Link(link.a, link.b, options=options)] if options else []

    fields = {
        key: field
        if getattr(link, key) == getattr(Link, key)
        else field._replace(value=str(getattr(link, key)))
        for key, field in _link_fields(workspace.session.state.network).items()
    }
    return EditForm(workspace, f"Link from {link.a} to {link.b}", fields, read)


def _renaming(old: str | None, new: str) -> list[Action]:
    return [actions.Rename(old, new)] if old is not None and old != new else []


def _node_form(workspace: Workspace, old: str | None) -> EditForm:
    def read(values: Values) -> Edits:
        return _renaming(old, values["name"]) if old else [actions.Add(values["name"])]

    return EditForm(
        workspace, f"Node {old}" if old else "Add a node", {"name": Field("Name", old or "")}, read
    )


def _host_form(workspace: Workspace, old: str | None) -> EditForm:
    def read(values: Values) -> Edits:
        return [*_renaming(old, values["name"]), actions.Host(values["name"], values["node"])]

    network = workspace.session.state.network
    fields = {
        "name": Field("Name", old or "", "Such as laptop, or www.example.com."),
        "node": Field(
            "On node", network.hosts[old] if old else workspace.node or "", completions=network.nodes
        ),
    }
    return EditForm(workspace, f"Host {old}" if old else "Add a host", fields, read, required_count=2)


def _subnet_form(workspace: Workspace, old: str | None) -> EditForm:
    def read(values: Values) -> Edits:
        edits = _renaming(old, values["name"])
        if old is None or values["routers"] != fields["routers"].value:
            names = split_names(values["routers"])
            if len(names) == 1 and not lookup(names[0], network.nodes):
                names = names[0].split()
            edits.append(actions.Subnet(values["name"], tuple(names)))
        return edits

    network = workspace.session.state.network
    if old is None:
        routers = [workspace.node] if workspace.node else []
    else:
        routers = list(network.subnets[old].routers) if old in network.subnets else []
    fields = {
        "name": Field("Name", old or "", "Any name, such as 10.1.1.0/24 or N1."),
        "routers": Field(
            "On nodes",
            join_names(routers),
            "One or more, with commas. To put a subnet on a link, edit the link.",
            placeholder="only on its links" if old else "",
        ),
    }
    return EditForm(workspace, f"Subnet {old}" if old else "Add a subnet", fields, read, required_count=2)


def _given_form(workspace: Workspace) -> EditForm:
    def read(values: Values) -> Edits:
        return read_routes(resolve(values["node"], network.nodes), values["routes"], network)

    network = workspace.session.state.network
    fields = {
        "node": Field(
            "Node",
            workspace.node or "",
            "Whose table it is, or who sends the vector.",
            completions=network.nodes,
        ),
        "routes": Field(
            "Routes",
            hint="Type or paste destinations and costs, or one cost for each node in order. "
            "inf takes a route back.",
            placeholder="N1 7, N2 3 via A    or    5, 0, 8, 12",
            line_separator="; ",
        ),
    }
    return EditForm(workspace, "Given routes", fields, read, required_count=2)
