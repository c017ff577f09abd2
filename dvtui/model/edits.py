"""What each edit does to a network."""

from dataclasses import replace
from typing import Any

from dvtui.model import actions
from dvtui.model.errors import DvtuiError, excerpt
from dvtui.model.names import lookup, resolve
from dvtui.model.network import Link, Network, Node, Pair, pair


def apply_edit(network: Network, edit: actions.Edit) -> tuple[Network, str]:
    """The edited network, and what happened in words."""
    nodes, links, hosts = dict(network.nodes), dict(network.links), dict(network.hosts)
    match edit:
        case actions.Link():
            link = _changed_link(network, edit)
            key = pair(link.a, link.b)
            happened = f"link {link} {'changed' if key in links else 'added'}: {describe_link(link)}"
            links[key] = link
        case actions.Unlink(a, b):
            happened = f"link {links.pop(find_link(network, a, b))} removed"
        case actions.Add(name):
            nodes[_unused(network, name)] = Node(name)
            happened = f"node {name} added"
        case actions.Host(name, node):
            hosts[name] = resolve(node, nodes)
            happened = f"host {name} attached to {hosts[name]}"
        case actions.Remove(typed):
            name = resolve(typed, nodes | hosts, "node or host")
            happened = f"{'node' if nodes.pop(name, None) else 'host'} {name} removed"
            links = {key: link for key, link in links.items() if name not in key}
            hosts = {host: node for host, node in hosts.items() if name not in (host, node)}
        case actions.Rename(typed, new):
            old = resolve(typed, nodes | hosts, "node or host")
            return _renamed(network, old, _unused(network, new)), f"{old} renamed to {new}"
        case actions.Fail(a, b) | actions.Restore(a, b):
            up = isinstance(edit, actions.Restore)
            if b is None:
                name = resolve(a, nodes)
                nodes[name], subject = replace(nodes[name], up=up), f"node {name}"
            else:
                key = find_link(network, a, b)
                links[key], subject = replace(links[key], up=up), f"link {links[key]}"
            silently = " silently" if isinstance(edit, actions.Fail) and edit.silent else ""
            happened = f"{subject} {'restored' if up else 'failed'}{silently}"
    return Network(links.values(), nodes.values(), hosts), happened


def find_link(network: Network, a: str, b: str) -> Pair:
    a, b = resolve(a, network.nodes), resolve(b, network.nodes)
    if network.link(a, b) is None:
        adding = actions.Link(a, b)
        raise DvtuiError(
            f"there is no link between {a} and {b}", f"Check the names, or add it with: {adding}"
        )
    return pair(a, b)


def describe_link(link: Link) -> str:
    forward, back = link.cost_from(link.a), link.cost_from(link.b)
    details = {
        f"cost {forward}": True,
        f"{back} back": back != forward,
        f"{link.bandwidth} Mbit/s": link.bandwidth is not None,
        f"delay {link.delay} s": link.delay != Link.delay,
        f"loss {link.loss:.0%}": link.loss > 0,
        "down": not link.up,
    }
    return ", ".join(text for text, applies in details.items() if applies)


def _unused(network: Network, name: str) -> str:
    if name in network.nodes or name in network.hosts:
        raise DvtuiError(f"the name {excerpt(name)} is taken", "Choose another.")
    return name


def _changed_link(network: Network, edit: actions.Link) -> Link:
    a = lookup(edit.a, network.nodes) or edit.a
    b = lookup(edit.b, network.nodes) or edit.b
    changes: dict[str, Any] = {
        key: getattr(Link, key) if value is None else value for key, value in edit.options.items()
    }
    if edit.cost is not None:
        changes["cost"] = edit.cost
    link = network.link(a, b) or Link(a, b)
    if link.a != a:  # Costs are typed as seen from the first node named.
        if link.reverse_cost is not None:
            link = replace(link, a=a, b=b, cost=link.reverse_cost, reverse_cost=link.cost_from(b))
        elif "reverse_cost" in changes:
            link = replace(link, a=a, b=b)
    return replace(link, **changes)


def _renamed(network: Network, old: str, new: str) -> Network:
    def name(was: str) -> str:
        return new if was == old else was

    return Network(
        (
            replace(link, a=name(link.a), b=name(link.b)) if old in key else link
            for key, link in network.links.items()
        ),
        (replace(node, name=new) if node.name == old else node for node in network.nodes.values()),
        {name(host): name(node) for host, node in network.hosts.items()},
    )
