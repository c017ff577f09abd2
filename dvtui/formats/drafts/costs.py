"""Where the costs of an imported network come from: the choices of `--cost`."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from statistics import median_low

from dvtui.formats.drafts.draft import (
    BANDWIDTH_KEYS,
    COST_KEYS,
    DISTANCE_KEYS,
    Draft,
    Edge,
    Position,
    bandwidth,
    geographic_position,
    position,
)
from dvtui.formats.text.cells import is_matrix_cell, is_no_value, is_numeric, number_text
from dvtui.formats.text.rows import MismatchError
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_COST
from dvtui.model.network import REFERENCE_BANDWIDTH, parse_cost
from dvtui.model.numbers import format_number, is_number, parse_in_range, round_cost
from dvtui.model.words import excerpt, join_words, plural, suggest

METRICS = ("auto", "hops", "bandwidth", "distance")

_EARTH_RADIUS_KM = 6371.0088
# Attributes that hold numbers, but are not worth suggesting as costs.
_NOT_METRICS = frozenset(
    {"id", "key", "linkspeed", "src_port", "dst_port", "relationship", "up", "reverse_cost"}
)
_NUMBER = r"(?<![\w./-])([0-9]+(?:\.[0-9]+)?)(?![0-9./-])"
_NAMED_COST = re.compile(rf"\b(?:{'|'.join(COST_KEYS)})\s*[=:]?\s*{_NUMBER}", re.IGNORECASE)


@dataclass(frozen=True)
class Costs:
    """The cost of each edge, or None for the default, and what to tell the user about them."""

    values: list[float | None]
    source: str
    note: str = ""
    # The attribute that they are from.
    key: str | None = field(default=None, compare=False)
    # Whether these are the file's own costs, so that its `reverse_cost` applies too.
    are_the_files_own: bool = False
    # Whether the file states no costs, but has other data that `--cost` could take them from.
    could_be_chosen: bool = False


def choose_costs(draft: Draft, edges: list[Edge], metric: str) -> Costs:
    """Return the edges' costs by one of `METRICS`, or from the attribute that `metric` names."""
    metric = metric.casefold()
    if metric == "hops" or not edges:
        return Costs([None] * len(edges), "every link costs 1")
    if metric == "bandwidth":
        return _by_bandwidth(edges)
    keys = {key for edge in edges for key in edge.attributes}
    if metric == "auto":
        return _automatic(draft, edges, keys)
    if metric == "distance":
        return _by_distance(draft, edges, next((key for key in DISTANCE_KEYS if key in keys), None))
    if metric not in keys:
        raise DvtuiError(
            f"no link has the attribute {excerpt(metric)}", suggest(metric, [*METRICS, *sorted(keys)])
        )
    if metric in DISTANCE_KEYS:
        return _by_distance(draft, edges, metric)
    cells = _cells(edges, metric)
    if metric == "label":
        cells = [_number_in(label) or label for label in cells]
    return _by_attribute(draft, edges, metric, cells)


def usable_metrics(draft: Draft) -> tuple[str, ...]:
    """Return the values of `--cost` that give every link of the draft a valid cost, "auto" first."""
    usable: dict[str, Costs] = {}
    for metric in ("auto", "hops", *_other_metrics(draft)):
        try:
            costs = choose_costs(draft, draft.edges, metric)
        except DvtuiError:
            continue
        if metric == "hops" or costs not in usable.values():  # The attribute that auto uses is no new choice.
            usable[metric] = costs
    return tuple(usable)


def _other_metrics(draft: Draft) -> list[str]:
    """Return the values of `--cost`, besides auto and hops, for which the draft has data."""
    numeric_keys = {key for edge in draft.edges for key, value in edge.attributes.items() if is_number(value)}
    if all(_number_in(label) for label in _cells(draft.edges, "label")) and draft.edges:
        numeric_keys.add("label")
    metrics = []
    if any(bandwidth(edge.attributes) for edge in draft.edges if edge.attributes):
        metrics.append("bandwidth")
    if numeric_keys.intersection(DISTANCE_KEYS) or any(map(position, draft.nodes.values())):
        metrics.append("distance")
    return metrics + sorted(numeric_keys.difference(_NOT_METRICS, DISTANCE_KEYS, BANDWIDTH_KEYS))


def _automatic(draft: Draft, edges: list[Edge], keys: set[str]) -> Costs:
    for key in (draft.cost_key, *COST_KEYS):
        if key is not None and key in keys:
            return _by_attribute(draft, edges, key, _cells(edges, key))
    labels = _cells(edges, "label")
    if any(is_numeric(label) or _NAMED_COST.search(label) for label in labels):
        return _by_attribute(draft, edges, "label", [_number_in(label) for label in labels])
    source = "it states no costs, so every link costs 1"
    if others := _other_metrics(draft):
        source += f" (--cost can take {join_words(others, most=4, last='or')})"
    return Costs([None] * len(edges), source, could_be_chosen=bool(others))


def _number_in(label: str) -> str:
    """Return the number of a label such as `4`, `cost=4` or `4 ms`, if it has just one."""
    if not label or is_numeric(label):
        return label
    numbers: list[str] = _NAMED_COST.findall(label) or re.findall(_NUMBER, label)
    return numbers[0] if len(numbers) == 1 and not bandwidth({"linklabel": label}) else ""


def _cells(edges: list[Edge], key: str) -> list[str]:
    return [edge.attributes.get(key, "") for edge in edges]


def _by_attribute(draft: Draft, edges: list[Edge], key: str, cells: list[str]) -> Costs:
    values = _parse_cells(draft, edges, key, cells, parse_cost)
    without_cost = [edge for edge, value in zip(edges, values, strict=True) if value is None]
    note = ""
    if without_cost:
        first_line = min(edge.line or 0 for edge in without_cost)
        where = f" (the first on line {first_line})" if first_line else ""
        lacking = "numeric label" if key == "label" else key
        note = f"Gave a cost of 1 to {plural(len(without_cost), 'link')} with no {lacking}{where}."
    source = "costs as stated" if key == "cost" else f"costs from {excerpt(key)}"
    return Costs(values, source, note, key, are_the_files_own=key in COST_KEYS)


def _parse_cells(
    draft: Draft, edges: list[Edge], key: str, cells: Iterable[str], parse: Callable[[str, str], float]
) -> list[float | None]:
    """Return the number in each edge's cell, or None for an empty one. Each spelling is parsed only once."""
    values: list[float | None] = []
    parsed: dict[str, float | None] = {"": None}
    for edge, cell in zip(edges, cells, strict=True):
        if cell not in parsed:
            try:
                parsed[cell] = parse(number_text(cell), f"the {key} of link {edge.a}–{edge.b}")
            except DvtuiError as error:
                if draft.texts and not is_matrix_cell(cell):
                    cause = f"{error.cause}, in {draft.quote(edge)}"
                    raise MismatchError(cause, error.mend, edge.file, edge.line) from None
                hint = error.mend
                if draft.links_are_certain and not is_no_value(cell):
                    hint += " To ignore the file's costs, use --cost hops."
                raise DvtuiError(error.cause, hint, edge.file, edge.line) from None
        values.append(parsed[cell])
    return values


def _by_bandwidth(edges: list[Edge]) -> Costs:
    rates, note = _fill_with_median([bandwidth(edge.attributes) for edge in edges], "bandwidth", " Mbit/s")
    return Costs(
        [round_cost(REFERENCE_BANDWIDTH / rate) for rate in rates],
        f"costs are {REFERENCE_BANDWIDTH} / bandwidth in Mbit/s",
        note,
    )


def _by_distance(draft: Draft, edges: list[Edge], key: str | None) -> Costs:
    """Take each length from the attribute `key` or, if that is None, from the positions of the nodes."""
    if key:
        source = f"costs from {excerpt(key)}"
        measured = _parse_cells(draft, edges, key, _cells(edges, key), _parse_length)
    else:
        source, measured = _lengths_from_positions(draft, edges)
    lengths, note = _fill_with_median(measured, "distance", "")
    min_cost = min([1, *(length for length in lengths if length > 0)])
    if zeros := lengths.count(0):
        note += f" Gave a cost of {format_number(min_cost)} to {plural(zeros, 'link')} of length 0."
    return Costs([length or min_cost for length in lengths], source, note.strip(), key)


def _parse_length(text: str, what: str) -> float:
    return round_cost(parse_in_range(text, what, 0, MAX_COST))


def _lengths_from_positions(draft: Draft, edges: list[Edge]) -> tuple[str, list[float | None]]:
    """Return how the lengths were measured, and each edge's length if both of its nodes have a position."""
    positions = {node: found for node, attributes in draft.nodes.items() if (found := position(attributes))}
    if all(geographic_position(draft.nodes[node]) for node in positions):
        source = "costs are great-circle distances in km"
        measure = _great_circle_km
    else:
        source = "costs are distances between positions"
        measure = _straight_distance
    return source, [
        measure(positions[edge.a], positions[edge.b]) if edge.a in positions and edge.b in positions else None
        for edge in edges
    ]


def _straight_distance(a: Position, b: Position) -> float:
    return round_cost(min(math.dist(a, b), 1e12))  # Finite, though still too large for a cost.


def _great_circle_km(a: Position, b: Position) -> float:
    """The haversine formula, to 0.1 km."""
    longitude_a, latitude_a = map(math.radians, a)
    longitude_b, latitude_b = map(math.radians, b)
    north_south = math.sin((latitude_b - latitude_a) / 2) ** 2
    east_west = math.cos(latitude_a) * math.cos(latitude_b) * math.sin((longitude_b - longitude_a) / 2) ** 2
    haversine = min(1, max(0, north_south + east_west))
    return round_cost(round(2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(haversine)), 1))


def _fill_with_median(values: list[float | None], what: str, unit: str) -> tuple[list[float], str]:
    """Return the values with each None replaced by the median of the others, and a note if any was."""
    known = [value for value in values if value is not None]
    if not known:
        raise DvtuiError(f"the file gives no {what} for any link", "Leave out --cost, or choose another.")
    if len(known) == len(values):
        return known, ""
    median = median_low(known)
    missing = plural(len(values) - len(known), "link")
    note = f"Gave the median {what}, {format_number(median)}{unit}, to {missing} with none."
    return [median if value is None else value for value in values], note
