"""The JSON networks of the CS145 routing project: routers, clients, links and timed changes."""

from itertools import groupby
from typing import Any, NamedTuple

from dvtui.formats.drafts.draft import Change, Draft, Edge, LinkChange, screen_position
from dvtui.formats.text.cells import is_numeric, number_text
from dvtui.formats.text.trees import json_excerpt, parse_json, with_lower_case_keys
from dvtui.model.errors import DvtuiError
from dvtui.model.words import plural

_LINK_HINT = 'Write it like ["A", "B", 1, 2, 5, 5]: two names, their ports, the cost and the cost back.'
_CHANGE_HINT = 'Write it like [12, ["A", "B"], "down"] or [24, ["A", "B", 1, 2, 5, 5], "up"].'


class _Link(NamedTuple):
    a: str
    b: str
    cost: str
    reverse_cost: str


class _Event(NamedTuple):
    time: float
    change: Change


def read_cs145(text: str) -> Draft:
    """Read the routers and clients as nodes, and each time's changes as a batch."""
    root = with_lower_case_keys(parse_json(text))
    draft = Draft("CS145 JSON")
    locations = with_lower_case_keys(root.get("visualize")).get("locations")
    clients = _list(root, "clients")
    for node in _list(root, "routers") + clients:
        if not isinstance(node, str):
            raise DvtuiError(f"{json_excerpt(node)} is not a name", 'List names, like "routers": ["A", "B"].')
        location: Any = locations.get(node) if isinstance(locations, dict) else None
        draft.declare(node, screen_position(*location) if _is_list_of_text(location, 2) else {})
    for entry in _list(root, "links"):
        link = _link(entry)
        attributes = {"cost": link.cost, "reverse_cost": link.reverse_cost}
        draft.add_edge(Edge(link.a, link.b, attributes, directed=False))

    events = sorted(map(_event, _list(root, "changes")), key=lambda event: event.time)
    for _, batch in groupby(events, key=lambda event: event.time):
        draft.changes.append([event.change for event in batch])
    if clients:
        draft.notes.append(f"Took {plural(len(clients), 'client')} as nodes.")
    return draft


def _list(root: dict[str, Any], key: str) -> list[Any]:
    items = root.get(key) or []
    if not isinstance(items, list):
        raise DvtuiError(f"in CS145 JSON, '{key}' must be a list", "Put it in square brackets.")
    return items


def _is_list_of_text(value: Any, *lengths: int) -> bool:
    return isinstance(value, list) and len(value) in lengths and all(isinstance(item, str) for item in value)


def _link(entry: Any) -> _Link:
    """Some versions of the project give one cost for both directions."""
    if not _is_list_of_text(entry, 5, 6):
        raise DvtuiError(f"cannot read {json_excerpt(entry)} as a link of CS145 JSON", _LINK_HINT)
    a, b, _port_a, _port_b, *costs = entry
    return _Link(a, b, cost=costs[0], reverse_cost=costs[-1])


def _event(entry: Any) -> _Event:
    match entry:
        case [str(time), target, str(action)] if is_numeric(time):
            when = float(number_text(time))
            if action.casefold() in ("up", "add"):
                link = _link(target)
                return _Event(
                    when, LinkChange(link.a, link.b, link.cost, None, reverse_cost=link.reverse_cost)
                )
            if action.casefold() in ("down", "remove") and _is_list_of_text(target, 2, 5, 6):
                return _Event(when, LinkChange(target[0], target[1], None, None))
    raise DvtuiError(f"cannot read {json_excerpt(entry)} as a change in CS145 JSON", _CHANGE_HINT)
