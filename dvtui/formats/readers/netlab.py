"""netlab's `topology.yml`."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from fnmatch import fnmatchcase
from typing import NamedTuple

from dvtui.formats.drafts.draft import Draft, Interface, add_links
from dvtui.formats.text.trees import NOTHING, Item, parse_tree
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import is_number
from dvtui.model.words import excerpt, plural, suggest

# A mapping in which dotted keys such as `ospf.cost` have been expanded into nested ones.
_Entries = dict[str, Item]

_TOP_LEVEL_KEYS = frozenset({"provider", "defaults", "module", "groups", "addressing", "plugin", "validate"})
_NODE_KEYS = frozenset({"device", "module", "role"})
# Keys that make nodes or links which the file does not list.
_GENERATING_KEYS = ("components", "fabric", "_include")
# Where the routing modules keep a link's cost, by preference.
_COST_PATHS = (("ospf", "cost"), ("isis", "metric"), ("isis", "cost"), ("cost",))
_DEFAULT_ISIS_METRIC = "10"
_DEFAULT_REFERENCE_MEGABITS = 100
_DEFAULT_KILOBITS = 1_000_000  # netlab passes `bandwidth` on as it is, and most routers read it as kbit/s.
_HOST_DEVICES = ("linux", "dnsmasq", "bird")  # Unless their role is stated.
_MAX_HYPHENATED_PARTS = 8
_LINK_HINT = "Write a link as r1-r2, as [r1, r2], or with a key for each node."


class _Port(NamedTuple):
    """A node's end of a link, with the link's details and its own."""

    node: str
    details: _Entries
    line: int


def is_netlab(text: str) -> bool:
    """Return whether YAML with nodes or links is netlab's, and not dvtui's own."""
    try:
        root = _entries(parse_tree(text))
        if root.keys().isdisjoint({"nodes", "groups"}):
            return False
        if not _TOP_LEVEL_KEYS.isdisjoint(root):
            return True
        nodes = _nodes(root)
        if any(not _NODE_KEYS.isdisjoint(details) for details in nodes.values()):
            return True
        return any(_is_netlab_link(link, nodes) for link in _link_items(root.get("links", NOTHING)))
    except DvtuiError:
        return False


def _is_netlab_link(link: Item, nodes: Collection[str]) -> bool:
    if isinstance(link.value, str):
        names = link.value.split("-")
    elif isinstance(link.value, dict):
        names = [key for key in _entries(link) if key in nodes and key not in ("from", "to")]
    else:  # A list of two is a link in either format, and dvtui's third item is a cost.
        names = [str(item.value) for item in link.value]
        return len(names) > 2 and all(name in nodes and not name[:1].isdigit() for name in names)
    return len(names) > 1 and all(name in nodes for name in names)


def read_netlab(text: str) -> Draft:
    """Read a lab's routers, hosts and links, with the costs that it gives to OSPF or IS-IS."""
    root = _entries(parse_tree(text))
    for key in _GENERATING_KEYS:
        if key in root:
            raise _generated_error(root[key], key)
    name = root.get("name", NOTHING).text("the name")
    draft = Draft("a netlab topology", name=name, links_are_certain=True)
    nodes = _nodes(root)
    roles = {node: _role(details, root) for node, details in nodes.items()}
    bridges = [node for node in nodes if roles[node] == "bridge"]
    hosts = [node for node in nodes if roles[node] == "host"]
    if hosts and len(hosts) + len(bridges) == len(nodes):
        draft.notes.append("It has only hosts, so they stand in for routers.")
        hosts = []
    for node, details in nodes.items():
        for key in ("include", "clone"):
            if key in details:
                raise _generated_error(details[key], key)
        if node not in bridges and node not in hosts:
            draft.declare(node, {})

    ports = list(_all_links(root, nodes))
    links = _with_costs(ports, root, nodes, draft.notes)
    add_links(draft, links, bridges, hosts)
    if stubs := sum(1 for interfaces in links if len(interfaces) == 1):
        draft.notes.append(f"Left out {plural(stubs, 'stub link')}.")
    return draft


def _generated_error(item: Item, key: str) -> DvtuiError:
    return item.error(
        f"this netlab topology uses '{key}' to make nodes and links that it does not list",
        "Open the clab.yml that 'netlab create' makes from it.",
    )


def _entries(item: Item | None) -> _Entries:
    """Return a mapping's entries, with `a.b: 1` as `a: {b: 1}`. Any other value has none."""
    if item is None or not isinstance(item.value, dict):
        return {}
    entries = {key: value for key, value in item.value.items() if "." not in key}
    for key, value in item.value.items():
        outer, dot, inner = key.partition(".")
        if dot:
            existing = entries.get(outer, NOTHING).value
            siblings = existing if isinstance(existing, dict) else {}
            entries[outer] = Item(siblings | {inner: value}, value.line)
    return entries


def _at(entries: _Entries, *path: str) -> Item:
    """Return the value that these keys lead to, or `NOTHING`."""
    for key in path[:-1]:
        entries = _entries(entries.get(key))
    return entries.get(path[-1], NOTHING)


def _merged(inherited: _Entries, own: _Entries) -> _Entries:
    """Return both sets of details, merged at every depth as netlab does. The second wins."""
    merged = inherited | own
    for key in inherited.keys() & own.keys():
        if isinstance(inherited[key].value, dict) and (own[key].null or isinstance(own[key].value, dict)):
            merged[key] = Item(_merged(_entries(inherited[key]), _entries(own[key])), own[key].line)
    return merged


def _listed(item: Item) -> list[str]:
    """Return the names in a list, the keys of a mapping, or a single name."""
    if isinstance(item.value, list):
        return [each.value for each in item.value if isinstance(each.value, str)]
    return list(_entries(item)) if isinstance(item.value, dict) or item.null else [item.value]


# Nodes and VLANs


def _nodes(root: _Entries) -> dict[str, _Entries]:
    """Return each node's details, with those that it inherits from its groups."""
    listed = root.get("nodes", NOTHING)
    nodes = {name: _entries(details) for name, details in _entries(listed).items()}
    if not isinstance(listed.value, dict):
        for item in listed.items("'nodes'", "nodes: [r1, r2]"):
            details = _entries(item)
            nodes[details.get("name", item).text("a node's name")] = details
    return _with_groups(nodes, "node", root)


def _vlans(root: _Entries) -> dict[str, _Entries]:
    vlans = {name: _entries(details) for name, details in _entries(root.get("vlans")).items()}
    return _with_groups(vlans, "vlan", root)


def _with_groups(objects: dict[str, _Entries], group_type: str, root: _Entries) -> dict[str, _Entries]:
    """Return nodes or VLANs with what the groups of that type give them, and with those that they create."""
    groups = _entries(root.get("groups"))
    default_groups = _entries(_at(root, "defaults", "groups"))
    members_of: dict[str, list[str]] = {}
    objects = dict(objects)
    for name, group in groups.items():
        details = _entries(group)
        members = details.get("members", group).value
        if not isinstance(members, list) or (_at(details, "type").value or "node") != group_type:
            continue
        members_of[name] = [member.text("a group's member") for member in members]
        if any(_is_true(owner.get("_auto_create")) for owner in (details, groups, default_groups)):
            for member in members_of[name]:
                if member not in groups and not _is_pattern(member):
                    objects.setdefault(member, {})

    for name in objects:
        # The innermost groups come first, and their details win.
        containing = [group for group, members in members_of.items() if _is_among(name, members)]
        for inner in containing:  # The list grows as it is read.
            objects[name] = _merged(_entries(groups[inner]), objects[name])
            containing += [
                each for each, members in members_of.items() if inner in members and each not in containing
            ]
    return objects


def _is_pattern(member: str) -> bool:
    return member.startswith("~") or any(sign in member for sign in "*?[")


def _is_among(name: str, members: list[str]) -> bool:
    """Return whether a group's members name this one, or match it as `h*` or `~h.` do."""
    for pattern in filter(_is_pattern, members):
        with suppress(re.error):
            if re.fullmatch(pattern[1:], name) if pattern.startswith("~") else fnmatchcase(name, pattern):
                return True
    return name in members


def _role(details: _Entries, root: _Entries) -> object:
    device = str(_at(details, "device").value or _at(root, "defaults", "device").value)
    stated = _at(details, "role").value or _at(root, "defaults", "devices", device, "role").value
    return stated or ("host" if device in _HOST_DEVICES else "router")


def _is_true(item: Item | None) -> bool:
    return item is not None and str(item.value).casefold() in ("true", "yes", "on")


# Links


def _link_items(links: Item) -> Iterator[Item]:
    """Yield the links of a list, or of a mapping that sorts them into named lists."""
    if isinstance(links.value, dict):
        for inner in links.value.values():
            yield from _link_items(inner)
    else:
        yield from links.items("'links'", "links: [r1-r2, r2-r3]")


def _all_links(root: _Entries, nodes: Collection[str]) -> Iterator[list[_Port]]:
    """Yield the ports of each link, also of those that are listed under a VLAN or a VRF."""
    lists: list[tuple[Item, _Entries]] = [(root.get("links", NOTHING), {})]
    for name, vlan in _entries(root.get("vlans")).items():
        lists.append(
            (_at(_entries(vlan), "links"), {"vlan": Item({"access": Item(name, vlan.line)}, vlan.line)})
        )
    lists += [(_at(_entries(vrf), "links"), {}) for vrf in _entries(root.get("vrfs")).values()]
    for links, inherited in lists:
        for item in _link_items(links):
            yield from _links(item, nodes, inherited)


def _links(item: Item, nodes: Collection[str], inherited: _Entries) -> Iterator[list[_Port]]:
    """Yield the ports of a link, or of each link in a group of links."""
    if not isinstance(item.value, dict):
        yield [_port(name, item, nodes, inherited) for name in _names(item, nodes)]
        return
    entries = _entries(item)
    details = {key: value for key, value in entries.items() if key not in nodes}
    if _is_true(details.get("disable")):
        return
    shared = _merged(inherited, details)
    if members := details.get("members") or _entries(details.get("lag")).get("members"):
        for member in _link_items(members):
            yield from _links(member, nodes, shared)
        return

    ports = []
    for key, value in entries.items():
        if key in nodes or value.null:  # A key with no value can only be a node.
            ports.append(_port(key, value, nodes, _merged(shared, _entries(value))))
    for listed in details.get("interfaces", NOTHING).items("'interfaces'", "interfaces: [r1, r2]"):
        own = _entries(listed)
        name = own.get("node", listed).text("an interface's node")
        ports.append(_port(name, listed, nodes, _merged(shared, own)))
    if not ports:
        raise item.error("this netlab link names none of the nodes", _LINK_HINT)
    yield ports


def _names(link: Item, nodes: Collection[str]) -> list[str]:
    """Return the names in `[r1, r2]` or `r1-r2`. A name may have hyphens of its own."""
    if isinstance(link.value, list):
        return [item.text("a node's name") for item in link.value]
    parts = [part.strip() for part in link.text("a link").split("-")]
    names = []
    while parts:
        lengths = range(min(len(parts), _MAX_HYPHENATED_PARTS), 0, -1)
        length = next((length for length in lengths if "-".join(parts[:length]) in nodes), 1)
        names.append("-".join(parts[:length]))
        del parts[:length]
    return names


def _port(node: str, item: Item, nodes: Collection[str], details: _Entries) -> _Port:
    if node not in nodes:
        hint = suggest(node, nodes) or "List it under 'nodes'."
        raise item.error(f"{excerpt(node)} is not among the nodes of this netlab topology", hint)
    return _Port(node, details, item.line)


# Costs


def _with_costs(
    links: list[list[_Port]], root: _Entries, nodes: dict[str, _Entries], notes: list[str]
) -> list[list[Interface]]:
    """Return the links with the cost at each port: as stated, or else as the lab's protocol would set it."""
    ports = [port for link in links for port in link]
    modules = {
        module
        for owner in (root, _entries(root.get("defaults")), *nodes.values())
        for module in _listed(_at(owner, "module"))
    }
    runs_isis = "isis" in modules or any("isis" in port.details for port in ports)
    is_isis = runs_isis and "ospf" not in modules
    is_by_bandwidth = "ospf" in modules and any(_kilobits(port) for port in ports)
    vlans = _vlans(root)
    defaults = 0

    def interface(port: _Port) -> Interface:
        nonlocal defaults
        node = nodes[port.node]
        cost = _stated_cost(port.details) or _vlan_cost(port, node, vlans)
        if not cost and (is_isis or is_by_bandwidth):
            defaults += 1
            cost = _DEFAULT_ISIS_METRIC if is_isis else _ospf_auto_cost(port, node, root)
        attributes = {"cost": cost} if cost else {}
        if kilobits := _kilobits(port):
            attributes["bandwidth"] = f"{kilobits} kbit/s"
        return Interface(port.node, attributes, port.line)

    interfaces = [list(map(interface, link)) for link in links]
    if defaults and is_isis:
        notes.append(f"An unstated IS-IS metric is {_DEFAULT_ISIS_METRIC}, as on FRR.")
    elif defaults:
        notes.append("An unstated OSPF cost follows from the bandwidth, which is 1 Gbit/s unless stated.")
    return interfaces


def _stated_cost(details: _Entries) -> str:
    costs = (_at(details, *path).text(".".join(path)) for path in _COST_PATHS)
    return next(filter(None, costs), "")


def _vlan_cost(port: _Port, node: _Entries, vlans: dict[str, _Entries]) -> str:
    """Return the cost that a port's VLAN sets. On a trunk, packets take the cheapest VLAN that sets one."""
    on_port = _entries(port.details.get("vlan"))
    costs = []
    for name in [*_listed(_at(on_port, "access")), *_listed(_at(on_port, "trunk"))]:
        owners = [
            _entries(_at(on_port, "trunk", name)),
            _entries(_at(node, "vlans", name)),
            vlans.get(name, {}),
        ]
        costs.append(next(filter(None, map(_stated_cost, owners)), ""))
    return min(filter(is_number, costs), key=float, default="")


def _whole_number(item: Item) -> int | None:
    is_whole = isinstance(item.value, str) and re.fullmatch("[0-9]{1,15}", item.value)
    return int(str(item.value)) if is_whole else None


def _kilobits(port: _Port) -> int | None:
    return _whole_number(_at(port.details, "bandwidth"))


def _ospf_auto_cost(port: _Port, node: _Entries, root: _Entries) -> str:
    references = (_whole_number(_at(owner, "ospf", "reference_bandwidth")) for owner in (node, root))
    reference_megabits = next(filter(None, references), _DEFAULT_REFERENCE_MEGABITS)
    return str(max(1, 1000 * reference_megabits // (_kilobits(port) or _DEFAULT_KILOBITS)))
