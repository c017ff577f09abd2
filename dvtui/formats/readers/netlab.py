"""netlab's `topology.yml`."""

from collections.abc import Collection, Iterator

from dvtui.formats.drafts.draft import Attributes, Draft, Interface, add_links
from dvtui.formats.text.trees import NOTHING, Item, parse_tree
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt, plural, suggest

# A mapping in which dotted keys such as `ospf.cost` have been expanded into nested ones.
_Entries = dict[str, Item]

_TOP_LEVEL_KEYS = frozenset({"provider", "defaults", "module", "groups", "addressing", "plugin", "validate"})
_NODE_KEYS = frozenset({"device", "module", "role"})
# Keys that make nodes or links which the file does not list.
_GENERATING_KEYS = ("components", "fabric", "_include")
# Where the routing modules keep a link's cost, by preference.
_COST_PATHS = (("ospf", "cost"), ("isis", "metric"), ("isis", "cost"))
_MAX_HYPHENATED_PARTS = 8
_LINK_HINT = "Write a link as r1-r2, as [r1, r2], or with a key for each node."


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
    """Read a lab's nodes and links, with the costs that it gives to OSPF or IS-IS."""
    root = _entries(parse_tree(text))
    for key in _GENERATING_KEYS:
        if key in root:
            raise _generated_error(root[key], key)
    name = root.get("name", NOTHING).text("the name")
    draft = Draft("a netlab topology", name=name, links_are_certain=True)
    nodes = _nodes(root)
    bridges = [node for node, details in nodes.items() if details.get("role", NOTHING).value == "bridge"]
    for node, details in nodes.items():
        for key in ("include", "clone"):
            if key in details:
                raise _generated_error(details[key], key)
        if node not in bridges:
            draft.declare(node, {})

    link_lists = [root.get("links", NOTHING)]
    for section in ("vlans", "vrfs"):
        link_lists += [_entries(item).get("links", NOTHING) for item in _entries(root.get(section)).values()]
    links = [link for links in link_lists for item in _link_items(links) for link in _links(item, nodes, {})]
    add_links(draft, links, bridges)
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


def _nodes(root: _Entries) -> dict[str, _Entries]:
    """Return each node's details, with those that it inherits from its groups."""
    listed = root.get("nodes", NOTHING)
    nodes = {name: _entries(details) for name, details in _entries(listed).items()}
    if not isinstance(listed.value, dict):
        for item in listed.items("'nodes'", "nodes: [r1, r2]"):
            details = _entries(item)
            nodes[details.get("name", item).text("a node's name")] = details

    groups = _entries(root.get("groups"))
    default_groups = _entries(_entries(root.get("defaults")).get("groups"))
    for group in groups.values():
        details = _entries(group)
        members = details.get("members", group).value
        creates_nodes = any(
            _is_true(owner.get("_auto_create")) for owner in (details, groups, default_groups)
        )
        for member in members if isinstance(members, list) else []:
            name = member.text("a group's member")
            if name in nodes or (creates_nodes and name not in groups):
                nodes[name] = details | nodes.get(name, {})
    return nodes


def _is_true(item: Item | None) -> bool:
    return item is not None and str(item.value).casefold() in ("true", "yes", "on")


def _link_items(links: Item) -> Iterator[Item]:
    """Yield the links of a list, or of a mapping that sorts them into named lists."""
    if isinstance(links.value, dict):
        for inner in links.value.values():
            yield from _link_items(inner)
    else:
        yield from links.items("'links'", "links: [r1-r2, r2-r3]")


def _links(item: Item, nodes: Collection[str], inherited: Attributes) -> Iterator[list[Interface]]:
    """Yield the interfaces of a link, or of each link in a group of links."""
    if not isinstance(item.value, dict):
        yield [_interface(name, item, nodes, inherited) for name in _names(item, nodes)]
        return
    entries = _entries(item)
    details = {key: value for key, value in entries.items() if key not in nodes}
    if _is_true(details.get("disable")):
        return
    attributes = inherited | _cost(details)
    if members := details.get("members") or _entries(details.get("lag")).get("members"):
        for member in _link_items(members):
            yield from _links(member, nodes, attributes)
        return

    interfaces = []
    for key, value in entries.items():
        if key in nodes or value.null:  # A key with no value can only be a node.
            interfaces.append(_interface(key, value, nodes, attributes | _cost(_entries(value))))
    for listed in details.get("interfaces", NOTHING).items("'interfaces'", "interfaces: [r1, r2]"):
        own = _entries(listed)
        name = own.get("node", listed).text("an interface's node")
        interfaces.append(_interface(name, listed, nodes, attributes | _cost(own)))
    if not interfaces:
        raise item.error("this netlab link names none of the nodes", _LINK_HINT)
    yield interfaces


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


def _interface(node: str, item: Item, nodes: Collection[str], attributes: Attributes) -> Interface:
    if node not in nodes:
        hint = suggest(node, nodes) or "List it under 'nodes'."
        raise item.error(f"{excerpt(node)} is not among the nodes of this netlab topology", hint)
    return Interface(node, attributes, item.line)


def _cost(details: _Entries) -> Attributes:
    for module, key in _COST_PATHS:
        if cost := _entries(details.get(module)).get(key):
            return {"cost": cost.text(f"{module}.{key}")}
    return {"cost": details["cost"].text("the cost")} if "cost" in details else {}
