"""Turns pasted or freely typed text into edits."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from dvtui.formats.loading import parse_pasted
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import apply_edit
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.language import parse_action, split_words
from dvtui.model.names import caseless, lookup, sorted_names
from dvtui.model.network import Link, Network, Subnet, all_names, pair
from dvtui.model.numbers import is_infinity, is_number, parse_number
from dvtui.model.scenario import Scenario, file_origin
from dvtui.model.settings import SETTINGS, Settings, format_setting
from dvtui.model.words import excerpt, join_words, plural, sentences

_ADDITIONS = (actions.Link, actions.Add, actions.Subnet, actions.Host, actions.Given)
_NO_NEXT_HOP = ("-", "–", "direct", "connected")


class Pasted(NamedTuple):
    """The edits in a pasted text. Unless it lists edits, also the scenario that opening it would give."""

    edits: list[Action]
    scenario: Scenario | None = None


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
    edits = [*_network_edits(pasted, network), *_setting_edits(scenario.settings)]
    if not pasted.nodes or not edits:
        raise DvtuiError("it has no links", "Paste one on each line, such as: A B 2")
    return Pasted(edits, scenario)


def _network_edits(pasted: Network, network: Network) -> list[Action]:
    """Return the edits that add the pasted network to the other."""
    linked = {end for key in pasted.links for end in key}
    spellings = Counter(map(caseless, pasted.nodes))
    # A link would take `a` for `A`, unless both exist already.
    edits: list[Action] = [
        actions.Add(name)
        for name in pasted.nodes
        if name not in network.nodes
        and (spellings[caseless(name)] > 1 or (name not in linked and not lookup(name, network.nodes)))
    ]
    given = sorted(pasted.given.values(), key=lambda route: route.via is None)  # As a file's take effect.
    # A route cannot be given across a link that is down, so such a link fails afterwards.
    fail_later = [link for link in pasted.links.values() if given and not link.up]
    spelling = {caseless(name): name for name in network.nodes}
    for link in pasted.links.values():
        ends = (end if end in network.nodes else spelling.get(caseless(end), end) for end in (link.a, link.b))
        edits.append(_link_edit(replace(link, up=True) if link in fail_later else link, network.link(*ends)))
    edits += [actions.Host(host, node) for host, node in pasted.hosts.items()]
    edits += [actions.Subnet(name, each.routers) for name, each in pasted.subnets.items() if each.routers]
    edits += [actions.Given(each.node, each.destination, each.cost, each.via) for each in given]
    edits += [actions.Fail(link.a, link.b) for link in fail_later]
    edits += [actions.Fail(name) for name, node in pasted.nodes.items() if not node.up]
    edits += [actions.Fail(name) for name, subnet in pasted.subnets.items() if not subnet.up]
    return edits


def _link_edit(link: Link, old: Link | None) -> actions.Link:
    """Return the edit that gives a link its pasted costs. What else the text leaves unsaid stays as it is."""
    options = _stated_keys(link)
    if old and old.reverse_cost is not None:
        options.setdefault("reverse_cost", None)
    if old and (old.cost or old.reverse_cost or old.bandwidth):
        options["cost"] = link.cost_from(link.a)
    return actions.Link(link.a, link.b, options=options)


def _setting_edits(settings: Settings) -> list[Action]:
    """Return a `set` for each setting that the text states. RIP may need its infinity first."""
    stated = [key for key in SETTINGS if getattr(settings, key) != getattr(Settings(), key)]
    stated.sort(key=lambda key: key != "infinity")
    return [actions.Set(key, getattr(settings, key)) for key in stated]


def describe_paste(pasted: Pasted, before: Network, after: Network) -> str:
    """Return what a paste has done, what was assumed, and how that differs from opening the text."""
    scenario = pasted.scenario
    if scenario is None:
        if all(isinstance(edit, _ADDITIONS) for edit in pasted.edits):
            return describe_additions(before, after)
        return f"pasted {plural(len(pasted.edits), 'edit')}"
    settings = [
        f"{edit.key} to {format_setting(edit.value)}"
        for edit in pasted.edits
        if isinstance(edit, actions.Set)
    ]
    parts = {
        "positions": any(node.pos for node in scenario.network.nodes.values()),
        "script": scenario.script,
        "exercise": scenario.exercise,
    }
    left_out = [name for name, is_present in parts.items() if is_present]
    is_foreign = file_origin(scenario).format != "yaml"  # Then the first assumption only sums up the reading.
    return sentences(
        describe_additions(before, after),
        f"Set {join_words(settings)}" if settings else "",
        *_differences(scenario.network, after),
        f"Left out its {join_words(left_out)}, which only a file can give" if left_out else "",
        *(scenario.assumptions[1:] if is_foreign else scenario.assumptions),
    )


def _differences(pasted: Network, after: Network) -> list[str]:
    """Return sentences on where the part of the network that a text speaks of is not as the text has it."""
    names = all_names(after)
    merged = {name: _spelling_in(names, name) for name in sorted_names(all_names(pasted) - names)}

    def exact(name: str) -> str:
        return merged.get(name, name)

    kept = [
        f"{exact(name)} down" for name, node in pasted.nodes.items() if node.up != after.nodes[exact(name)].up
    ]
    kept += [
        f"{name} down"
        for name in map(exact, pasted.subnet_names)
        if name in after.subnets and not after.subnets[name].up and pasted.subnets.get(name, Subnet(name)).up
    ]
    links = {pair(exact(link.a), exact(link.b)): link for link in pasted.links.values()}
    nodes = set(map(exact, pasted.nodes))
    for key, link in after.links.items():
        if key in links:
            kept += _kept_details(link, links[key])
        elif nodes.issuperset(key):
            kept.append(f"the link {link}")
    taken = [f"{name} for {other}" for name, other in merged.items()]
    return [
        f"Took {join_words(taken, most=3)}" if taken else "",
        f"Unlike the text, it keeps {join_words(kept, most=3)}" if kept else "",
    ]


def _spelling_in(names: set[str], name: str) -> str:
    return next((other for other in sorted_names(names) if caseless(other) == caseless(name)), name)


def _kept_details(link: Link, pasted: Link) -> list[str]:
    kept = _stated_keys(link).keys() - _stated_keys(pasted).keys() - {"cost", "reverse_cost"}
    return [f"{link} down" if key == "up" else f"the {key} of {link}" for key in sorted(kept)]


def _stated_keys(link: Link) -> dict[str, Any]:
    """Return those of a link's keys that do not have their default values."""
    return {
        key: getattr(link, key) for key in actions.LINK_OPTIONS if getattr(link, key) != getattr(Link, key)
    }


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
