"""GNS3's project files. They hold the cables, and no costs."""

from typing import Any

from dvtui.formats.drafts.draft import Draft, Interface, add_links, screen_position
from dvtui.formats.text.trees import json_excerpt, parse_json, with_lower_case_keys
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt, join_words

_BRIDGE_TYPES = ("ethernet_switch", "ethernet_hub", "frame_relay_switch", "atm_switch")
_OUTSIDE_TYPES = ("cloud", "nat")
_HINT = "Open the project in GNS3 2.0 or later, and save it again."


def read_gns3(text: str) -> Draft:
    """Read a project's devices and the links between them. A switch or a hub joins its links into a LAN."""
    root = with_lower_case_keys(parse_json(text))
    topology = with_lower_case_keys(root.get("topology"))
    draft = Draft("a GNS3 project", name=str(root.get("name") or ""), links_are_certain=True)
    nodes = {_text(node, "node_id"): node for node in _objects(topology, "nodes")}
    bridges = [key for key, node in nodes.items() if node.get("node_type") in _BRIDGE_TYPES]
    outside = [key for key, node in nodes.items() if node.get("node_type") in _OUTSIDE_TYPES]
    for key, node in nodes.items():
        if key not in bridges and key not in outside:
            position = screen_position(str(node.get("x")), str(node.get("y")))
            draft.declare(key, {"name": _text(node, "name"), **position})

    links = []
    for link in _objects(topology, "links"):
        ends = [_text(end, "node_id") for end in _objects(link, "nodes")]
        if not nodes.keys() >= set(ends):
            raise DvtuiError(f"the link {json_excerpt(link)} ends at no node of the project", _HINT)
        attributes = {"up": "false"} if link.get("suspend") else {}
        links.append([Interface(end, attributes) for end in ends if end not in outside])
    add_links(draft, links, bridges)
    if outside:
        names = join_words([excerpt(_text(nodes[key], "name")) for key in outside])
        draft.notes.append(f"Left out {names}, beyond the lab.")
    return draft


def _objects(owner: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = owner.get(key)
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise DvtuiError(f"in a GNS3 project, '{key}' must be a list of objects", _HINT)
    return items


def _text(owner: dict[str, Any], key: str) -> str:
    if not isinstance(owner.get(key), str):
        raise DvtuiError(f"in this GNS3 project, {json_excerpt(owner)} has no '{key}'", _HINT)
    return str(owner[key])
