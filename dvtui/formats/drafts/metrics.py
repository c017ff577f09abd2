"""Where the costs of an imported network come from."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from statistics import median_low

from dvtui.formats.drafts.draft import Attributes, Draft, Edge
from dvtui.formats.text.cells import is_numeric, number_text
from dvtui.model.errors import DvtuiError, excerpt, listing, plural, suggest
from dvtui.model.network import LINK_KEYS, REFERENCE_BANDWIDTH, parse_cost
from dvtui.model.numbers import exact, is_number, parse_in_range, show_number

METRICS = ("auto", "hops", "bandwidth", "distance")
COST_KEYS = ("cost", "weight", "metric")
DISTANCE_KEYS = ("distance", "dist", "length", "km")
BANDWIDTH_KEYS = ("bandwidth", "bw", "linkspeedraw", "capacity", "speed", "linklabel")

_GEOGRAPHIC = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"))
_EARTH_RADIUS_KM = 6371.0088
_RATE = re.compile(
    r"[<>~ ]*([0-9]+(?:\.[0-9]+)?) ?([kmgt]?)(?:bps|bit/s|bits?|b/s|(?<=[kmgt])b?)", re.IGNORECASE
)
_MEGABITS = {"": 1e-6, "k": 1e-3, "m": 1, "g": 1e3, "t": 1e6}
_NO_METRICS = frozenset(
    {"id", "key", "linkspeed", "src_port", "dst_port", "relationship", "up", "reverse_cost"}
)

Position = tuple[float, float]


@dataclass(frozen=True)
class Costs:
    """Each edge's cost, None for the default, and what to tell the user."""

    values: list[float | None]
    source: str
    note: str = ""
    stated: bool = False


def choose_costs(draft: Draft, edges: list[Edge], metric: str) -> Costs:
    metric = metric.casefold()
    if metric == "hops" or not edges:
        return Costs([None] * len(edges), "every link costs 1")
    if metric == "bandwidth":
        return _by_bandwidth(edges)
    keys = {key for edge in edges for key in edge.attributes}
    if metric == "distance" or metric in keys.intersection(DISTANCE_KEYS):
        return _by_distance(draft, edges, DISTANCE_KEYS if metric == "distance" else (metric,))
    if metric == "auto":
        return _automatic(draft, edges, keys)
    if metric not in keys:
        raise DvtuiError(
            f"no link has the attribute {excerpt(metric)}", suggest(metric, [*METRICS, *sorted(keys)])
        )
    return _stated(edges, metric, [edge.attributes.get(metric) for edge in edges])


def _automatic(draft: Draft, edges: list[Edge], keys: set[str]) -> Costs:
    if found := next((key for key in COST_KEYS if key in keys), None):
        return _stated(edges, found, [edge.attributes.get(found) for edge in edges])
    labels = [label if is_numeric(label := edge.attributes.get("label", "")) else None for edge in edges]
    if any(labels):
        return _stated(edges, "label", labels)
    numeric = {key for edge in edges for key, value in edge.attributes.items() if is_number(value)}
    others = sorted(numeric - _NO_METRICS - {*DISTANCE_KEYS, *BANDWIDTH_KEYS})
    if numeric.intersection(DISTANCE_KEYS) or any(map(position, draft.nodes.values())):
        others.insert(0, "distance")
    if any(bandwidth(edge.attributes) for edge in edges):
        others.insert(0, "bandwidth")
    hint = f" (--cost can take {listing(others, most=4, last='or')})" if others else ""
    return Costs([None] * len(edges), f"it states no costs, so every link costs 1{hint}")


def _stated(edges: list[Edge], key: str, cells: Iterable[str | None]) -> Costs:
    values = _each(
        edges, cells, lambda cell, link: parse_cost(number_text(cell), f"the {key} of link {link}")
    )
    missing = [edge for edge, value in zip(edges, values, strict=True) if value is None]
    note = ""
    if missing:
        first = min(missing, key=lambda edge: edge.line or 0).line
        where = f" (the first on line {first})" if first else ""
        note = f"Gave a cost of 1 to {plural(len(missing), 'link')} with no {key}{where}."
    source = "costs as stated" if key == "cost" else f"costs from {excerpt(key)}"
    return Costs(values, source, note, stated=key in COST_KEYS)


def _each(
    edges: list[Edge], cells: Iterable[str | None], read: Callable[[str, str], float]
) -> list[float | None]:
    values: list[float | None] = []
    known: dict[str | None, float | None] = {None: None, "": None}
    for edge, cell in zip(edges, cells, strict=True):
        if cell not in known:
            try:
                known[cell] = read(str(cell), f"{edge.a}–{edge.b}")
            except DvtuiError as error:
                mend = f"{error.mend} To ignore the file's costs, use --cost hops."
                raise DvtuiError(error.cause, mend, edge.file, edge.line) from None
        values.append(known[cell])
    return values


def bandwidth(attributes: Attributes) -> float | None:
    """In Mbit/s. A bare number is in bit/s if it is the Zoo's, or a capacity of a million or more."""
    for key in BANDWIDTH_KEYS:
        if not (text := attributes.get(key)):
            continue
        if rate := _RATE.fullmatch(text.strip()):
            value = float(rate[1]) * _MEGABITS[rate[2].lower()]
        elif is_number(text) and key != "linklabel":
            value = float(text)
            in_bits = key == "linkspeedraw" or (key in ("capacity", "speed") and value >= 1e6)
            value /= 1e6 if in_bits else 1
        else:
            continue
        try:
            return LINK_KEYS["bandwidth"](value, key)
        except DvtuiError:
            continue
    return None


def _by_bandwidth(edges: list[Edge]) -> Costs:
    rates, note = _filled([bandwidth(edge.attributes) for edge in edges], "bandwidth", " Mbit/s")
    return Costs(
        [exact(REFERENCE_BANDWIDTH / rate) for rate in rates],
        f"costs are {REFERENCE_BANDWIDTH} / bandwidth in Mbit/s",
        note,
    )


def _by_distance(draft: Draft, edges: list[Edge], keys: Iterable[str]) -> Costs:
    if key := next((key for key in keys if any(key in edge.attributes for edge in edges)), None):
        source = f"costs from {excerpt(key)}"
        lengths = _each(
            edges,
            (edge.attributes.get(key) for edge in edges),
            lambda cell, link: exact(
                parse_in_range(number_text(cell), f"the {key} of link {link}", 0, 10**8)
            ),
        )
    else:
        places = {node: place for node, attributes in draft.nodes.items() if (place := position(attributes))}
        on_earth = all(_coordinates(draft.nodes[node], _GEOGRAPHIC) for node in places)
        source = (
            "costs are great-circle distances in km" if on_earth else "costs are distances between positions"
        )
        lengths = [_length(places.get(edge.a), places.get(edge.b), on_earth) for edge in edges]
    filled, note = _filled(lengths, "distance", "")
    least = min([1, *filter(None, filled)])
    if zeros := filled.count(0):
        note += f" Gave a cost of {show_number(least)} to {plural(zeros, 'link')} of length 0."
    return Costs([length or least for length in filled], source, note.strip())


def _length(a: Position | None, b: Position | None, on_earth: bool) -> float | None:
    if a is None or b is None:
        return None
    if not on_earth:
        return exact(min(math.dist(a, b), 1e12))
    east_a, north_a, east_b, north_b = map(math.radians, (*a, *b))
    across = math.cos(north_a) * math.cos(north_b) * math.sin((east_b - east_a) / 2) ** 2
    haversine = min(1, max(0, math.sin((north_b - north_a) / 2) ** 2 + across))
    return exact(round(2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(haversine)), 1))


def _filled(values: list[float | None], what: str, unit: str) -> tuple[list[float], str]:
    known = [value for value in values if value is not None]
    if not known:
        raise DvtuiError(f"the file gives no {what} for any link", "Choose another --cost, such as hops.")
    middle, missing = median_low(known), len(values) - len(known)
    note = f"Gave the median {what}, {show_number(middle)}{unit}, to {plural(missing, 'link')} with none."
    return [middle if value is None else value for value in values], note if missing else ""


def position(attributes: Attributes) -> Position | None:
    return _coordinates(attributes, (*_GEOGRAPHIC, ("x", "y"))) if attributes else None


def _coordinates(attributes: Mapping[str, str], spellings: Iterable[tuple[str, str]]) -> Position | None:
    for keys in spellings:
        parts = [attributes.get(key, "").replace(",", ".") for key in keys]
        if all(is_number(part) and abs(float(part)) < 1e300 for part in parts):
            return float(parts[0]), float(parts[1])
    return None
