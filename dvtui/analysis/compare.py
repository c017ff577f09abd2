"""The same edits under several protocols or settings, side by side."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from dvtui.analysis.recovery import Gauge, Recovery
from dvtui.analysis.stages import Batch, batches_of
from dvtui.engine.interface import Pulse
from dvtui.model import actions
from dvtui.model.edits import apply_edit
from dvtui.model.errors import DvtuiError
from dvtui.model.network import Network
from dvtui.model.scenario import Scenario
from dvtui.model.settings import (
    Settings,
    Value,
    in_force,
    parse_setting,
    setting_key,
    show_setting,
    with_settings,
)
from dvtui.simulation.state import State

MAX_VARIANTS = 200


class Variant(NamedTuple):
    name: str
    settings: Mapping[str, Value]


CURES = (
    Variant("plain", {"protocol": "dv", "horizon": "none"}),
    Variant("split horizon", {"protocol": "dv", "horizon": "split"}),
    Variant("poison reverse", {"protocol": "dv", "horizon": "poison"}),
    Variant("path vector", {"protocol": "path-vector", "horizon": "none"}),
    Variant("Babel", {"protocol": "babel", "horizon": "none"}),
    Variant("link state", {"protocol": "link-state", "horizon": "none"}),
)


@dataclass(frozen=True)
class Row:
    """One variant in one stage: how it recovered and whether it ended right, or why it could not run."""

    variant: Variant
    recovery: Recovery | None = None
    right: bool = False
    refusal: str | None = None


@dataclass(frozen=True)
class Stage:
    """The start, which has no edits, or a batch of edits."""

    edits: Batch
    rows: tuple[Row, ...]

    @property
    def title(self) -> str:
        return "; ".join(map(str, self.edits)) or "start"


@dataclass(frozen=True)
class Comparison:
    """`notes` tell of what in the script was left out."""

    stages: tuple[Stage, ...]
    notes: tuple[str, ...] = ()


def cures_under(given: Mapping[str, object]) -> list[Variant]:
    """The default variants that are left once a protocol or a horizon is chosen."""
    protocol, horizon = (given.get(key) and parse_setting(key, given[key]) for key in ("protocol", "horizon"))
    cures = list(CURES)
    if protocol == "rip":
        cures = [Variant(f"RIP, {name}", {**settings, "protocol": "rip"}) for name, settings in CURES[:3]]
    return [
        cure
        for cure in cures
        if protocol in (None, cure.settings["protocol"])
        and (horizon in (None, cure.settings["horizon"]) or cure in CURES[3:])
    ]


def variants_of(choices: Iterable[str]) -> list[Variant]:
    """Every combination of texts such as 'horizon=none,split'."""
    values: dict[str, dict[Value, None]] = {}
    for choice in choices:
        typed, _, listed = choice.partition("=")
        if not listed.strip():
            raise DvtuiError(f"'{choice}' lists no values", "Write it like horizon=none,split.")
        key = setting_key(typed.strip())
        values.setdefault(key, {}).update({parse_setting(key, word): None for word in listed.split(",")})
    variants: list[Variant] = []
    for combination in product(*values.values()):
        if len(variants) == MAX_VARIANTS:
            raise DvtuiError(f"the variants are past the limit of {MAX_VARIANTS}", "List fewer values.")
        settings = dict(zip(values, combination, strict=True))
        name = " ".join(f"{key}={show_setting(value)}" for key, value in settings.items())
        variants.append(Variant(name, settings))
    return variants


def compare(
    scenario: Scenario,
    variants: Sequence[Variant] | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Comparison:
    """Under each variant, converge at the start and after each batch of the script's edits.

    `progress(done, total)` is called often, and may raise to cancel.
    """
    variants = variants or CURES
    done, total = 0, len(variants)

    def pulse() -> None:
        if progress:
            progress(done, total)

    varied = {key for variant in variants for key in variant.settings}
    network, settings, batches, notes = _plan(scenario, batches_of(scenario, varied, pulse))
    total *= len(batches)
    rows: list[list[Row]] = [[] for _ in batches]
    for variant in variants:
        for stage, row in zip(rows, _rows(variant, network, settings, batches, pulse), strict=True):
            stage.append(row)
            done += 1
            pulse()
    return Comparison(tuple(map(Stage, batches, map(tuple, rows))), tuple(notes))


def _plan(scenario: Scenario, batches: list[Batch]) -> tuple[Network, Settings, list[Batch], list[str]]:
    """The network and settings to start with, each stage's edits, and notes on what is left out."""
    start = network = scenario.network
    # Under rip the clock counts seconds, and so it should for the protocols that stand in for it.
    settings = with_settings(scenario.settings, {"schedule": in_force(scenario.settings)["schedule"]})
    stages: list[Batch] = [()]
    notes = []
    for batch in batches:
        kept: list[actions.Action] = []
        before = network
        for action in batch:
            if isinstance(action, actions.Edit):
                try:
                    network, _ = apply_edit(network, action)
                except DvtuiError as error:
                    notes.append(f"Left out '{action}': {error.cause}.")
                    continue
            follows_an_edit = len(stages) > 1 or (kept and start.links)
            if follows_an_edit or isinstance(action, actions.Edit):
                kept.append(action)
            elif isinstance(action, actions.Set):
                settings = with_settings(settings, {action.key: action.value})
        if len(stages) == 1 and not start.links:
            start = network  # It is being built from nothing.
        elif len(kept) == 1 and isinstance(kept[0], actions.Edit) and network == before:
            notes.append(f"Left out '{kept[0]}', which changes nothing at that point.")
        elif kept:
            stages.append(tuple(kept))
    unscheduled = (item.action if isinstance(item, actions.At) else item for item in scenario.script)
    if any(isinstance(action, actions.Send | actions.Lose) for action in unscheduled):
        notes.append("Left out 'send' and 'lose', as protocols differ in their messages.")
    return start, settings, stages, notes


def _rows(
    variant: Variant, network: Network, settings: Settings, batches: list[Batch], pulse: Pulse
) -> Iterator[Row]:
    state, healthy = None, False
    for index, batch in enumerate(batches):
        try:
            state = state or State(network, with_settings(settings, variant.settings))
            gauge = Gauge(state, healthy=healthy)
            if not batch:
                gauge.count_from_round_zero()
            for action in batch:
                sets_schedule = isinstance(action, actions.Set) and action.key == "schedule"
                if not (sets_schedule and state.settings.protocol == "rip"):  # It has only one.
                    gauge.apply(action)
        except DvtuiError as error:
            yield from [Row(variant, refusal=str(error))] * (len(batches) - index)
            return
        recovery = gauge.run(pulse)
        healthy = not (recovery.loops.remains or recovery.black_holes.remains)
        yield Row(variant, recovery, right=healthy and _has_true_costs(state, pulse))


def _has_true_costs(state: State, pulse: Pulse) -> bool:
    if state.engine.route_count() != state.truth.route_count:
        return False
    for node in state.truth.live:
        pulse()
        held = {name: route.cost for name, route in state.engine.table(node).items()}
        if held != state.truth.costs_from(node):
            return False
    return True
