"""Turns pasted or freely typed text into edits."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields
from typing import NamedTuple

from dvtui.formats.loading import parse_pasted
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import apply_edit
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.language import parse_action, split_words
from dvtui.model.names import lookup
from dvtui.model.network import Link, Network
from dvtui.model.numbers import is_infinity, is_number, parse_number
from dvtui.model.scenario import file_origin
from dvtui.model.words import excerpt, join_words, plural

_NO_NEXT_HOP = ("-", "–", "direct", "connected")


class Pasted(NamedTuple):
    """The edits in a pasted text, and what was assumed or dropped in reading it."""

    edits: list[Action]
    notes: Sequence[str] = ()


def read_paste(text: str, network: Network) -> Pasted:
    """Read an edge list, a matrix, or edits with one on each line. An error names the bad line."""
    lines = {
        number: line.strip()
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip() and not line.lstrip().startswith("#")
    }
    if not lines:
        raise DvtuiError("the pasted text is empty", "Paste links, one on each line, such as: A B 2")
    try:
        if _is_edit(next(iter(lines.values()))):
            return Pasted(_read_edits(lines, network))
        return _read_network(text, network)
    except DvtuiError as error:
        error.file = "Nothing was added. The pasted text"
        raise


def _is_edit(line: str) -> bool:
    try:
        return parse_action(line).kind in ("edit", "setting")
    except DvtuiError:
        return False


def _read_edits(lines: dict[int, str], network: Network) -> list[Action]:
    edits = []
    for number, line in lines.items():
        with error_location(line=number):
            edit = parse_action(line)
            if isinstance(edit, actions.Edit):
                network = apply_edit(network, edit).network
            elif edit.kind != "setting":
                raise DvtuiError(f"{excerpt(line)} is not an edit", "Paste only edits and settings.")
        edits.append(edit)
    return edits


def _read_network(text: str, network: Network) -> Pasted:
    scenario = parse_pasted(text)
    pasted = scenario.network
    given_names = {destination for _, destination in network.given} - network.nodes.keys()
    if clash := given_names.intersection(pasted.nodes):
        raise DvtuiError(
            f"{excerpt(min(clash))} is a given destination, and a link would make it a node",
            "To paste a table or a vector, press a and then g.",
        )
    linked = {end for key in pasted.links for end in key}
    edits: list[Action] = [_link_edit(link) for link in pasted.links.values()]
    edits += [
        actions.Add(name) for name in pasted.nodes if name not in linked and not lookup(name, network.nodes)
    ]
    edits += [actions.Host(host, node) for host, node in pasted.hosts.items()]
    edits += [actions.Subnet(name, each.routers) for name, each in pasted.subnets.items() if each.routers]
    edits += [
        actions.Given(each.node, each.destination, each.cost, each.via) for each in pasted.given.values()
    ]
    if not edits:
        raise DvtuiError("it has no links", "Paste one on each line, such as: A B 2")
    is_foreign = file_origin(scenario).format != "yaml"  # Then the first assumption only sums up the reading.
    return Pasted(edits, scenario.assumptions[1:] if is_foreign else scenario.assumptions)


def _link_edit(link: Link) -> actions.Link:
    options = {
        field.name: getattr(link, field.name)
        for field in fields(link)
        if field.name in actions.LINK_OPTIONS and getattr(link, field.name) != field.default
    }
    return actions.Link(link.a, link.b, options=options)


def describe_additions(before: Network, after: Network) -> str:
    """Return what a paste has done, as in 'added 6 links and 5 nodes, and changed 1 link'."""
    counts = {
        "link": len(after.links) - len(before.links),
        "node": len(after.nodes) - len(before.nodes),
        "subnet": len(after.subnet_names) - len(before.subnet_names),
        "host": len(after.hosts) - len(before.hosts),
        "given route": len(after.given) - len(before.given),
    }
    added = [plural(count, noun) for noun, count in counts.items() if count > 0]
    changed = sum(after.links.get(key, link) != link for key, link in before.links.items())
    facts = [f"added {join_words(added, most=len(added))}"] if added else []
    if changed:
        facts.append(f"changed {plural(changed, 'link')}")
    return ", and ".join(facts) or "the network has all of that already"


def read_typed_links(text: str, network: Network) -> list[Action]:
    """Read one line as a paste. Semicolons or commas may stand for the ends of lines."""
    for separator in (";", ","):
        parts = [part for part in text.split(separator) if part.strip()]
        if len(parts) > 1 and all(len(re.findall(r"\w+", part)) > 1 for part in parts):
            with suppress(DvtuiError):
                return read_paste("\n".join(parts), network).edits
    return read_paste(text, network).edits


def read_links_with_costs(text: str, network: Network) -> list[Action]:
    """Return the edits for a line such as 'u v 2' or 'u-v 2', or none if it may be a name or an action.

    It is the cost that tells them apart: 'New York', 'Router 1' and 'stpe 3' would all paste as links.
    """
    with suppress(DvtuiError):
        edits = read_typed_links(text, network)
        numbers = re.findall(r"(?<![\w.])\d+(?:\.\d+)?(?!\w)", text)
        links = [edit for edit in edits if isinstance(edit, actions.Link)]
        numbered_ends = [end for link in links for end in (link.a, link.b) if is_number(end)]
        if links and len(numbers) > len(numbered_ends):
            return edits
    return []


def read_routes(node: str, text: str, network: Network) -> list[Action]:
    """Return the `given` edits for a node's table, 'N1 7, N2 3 via A', or its vector, '5, 0, 8'.

    A vector of bare costs has one for each node, in node order.
    """
    entries = [split_words(re.sub(r"[|(){}\[\]=]|:(?!\S)", " ", part)) for part in re.split("[,;\n]", text)]
    entries = [words for words in entries if words]
    if len(entries) > 1 and not any(map(_is_cost, entries[0])):
        del entries[0]  # A table's headings.
    if not entries:
        raise DvtuiError("there are no routes", "Write each with its cost, such as: N1 7, N2 3 via A")
    costs = [word for words in entries for word in words]
    is_vector = len(entries) == 1 or all(len(words) == 1 for words in entries)
    if is_vector and all(map(_is_cost, costs)) and (len(costs) != 2 or len(entries) == 2):
        return _read_vector(node, costs, list(network.nodes))
    return [_read_route(node, words) for words in entries]


def _read_vector(node: str, costs: Sequence[str], destinations: list[str]) -> list[Action]:
    if len(costs) != len(destinations):
        raise DvtuiError(
            f"the vector has {plural(len(costs), 'cost')} for {plural(len(destinations), 'node')}",
            "Give one for each node, or name the destinations, such as: N1 7, N2 3",
        )
    return [actions.Given(node, name, _cost(cost)) for name, cost in zip(destinations, costs, strict=True)]


def _read_route(node: str, words: list[str]) -> Action:
    """Read a destination, and then a cost and perhaps a next hop, in either order."""
    match words:
        case [destination, cost] if _is_cost(cost):
            via = None
        case [destination, cost, "via", via] | [destination, cost, via] if _is_cost(cost):
            pass
        case [destination, "via", via, cost] | [destination, via, cost] if _is_cost(cost):
            pass
        case _:
            raise DvtuiError(
                f"cannot read the route {excerpt(' '.join(words))}",
                "Write a destination and a cost, and perhaps a next hop, such as: N2 3 via A",
            )
    return actions.Given(node, destination, _cost(cost), None if via in (*_NO_NEXT_HOP, node) else via)


def _is_cost(word: str) -> bool:
    return is_number(word) or is_infinity(word)


def _cost(word: str) -> float:
    return math.inf if is_infinity(word) else parse_number(word, "the cost")
