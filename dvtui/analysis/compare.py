"""Runs the same edits under several protocols or settings, side by side."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, product
from math import prod
from typing import NamedTuple

from dvtui.analysis.recovery import ConvergenceMeter, Recovery
from dvtui.engine.interface import ProgressCallback
from dvtui.engine.routers.router import Router
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import apply_edit
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.network import Network
from dvtui.model.scenario import Scenario, script_place
from dvtui.model.settings import (
    PROTOCOLS,
    Settings,
    Value,
    effective_settings,
    format_setting,
    parse_setting,
    setting_key,
    with_settings,
)
from dvtui.protocols import traits_of
from dvtui.simulation.player import ScriptPlayer
from dvtui.simulation.session import Listener, Session
from dvtui.simulation.state import State

# The edits, sets and resets between one run and the next.
StageActions = tuple[Action, ...]

MAX_VARIANTS = 200

_HORIZON_NAMES = {"none": "plain", "split": "split horizon", "poison": "poison reverse"}


# Reduces a script to what can be done alike under any settings: its edits, in stages.


@dataclass
class Plan:
    """What each variant of a comparison does. The first stage is the start, which has no edits."""

    network: Network
    settings: Settings
    stages: list[StageActions] = field(default_factory=lambda: [()])
    notes: list[str] = field(default_factory=list)
    """Sentences on what in the script was left out."""


def plan_stages(scenario: Scenario, varied_keys: Collection[str], on_progress: ProgressCallback) -> Plan:
    """Return the plan for a scenario's script. A `set` of one of the varied settings is left out."""
    # If the scenario's protocol counts seconds, so should the protocols that stand in for it.
    schedule = effective_settings(scenario.settings, traits_of(scenario.settings.protocol))["schedule"]
    plan = Plan(scenario.network, with_settings(scenario.settings, {"schedule": schedule}))
    network = scenario.network
    for edits in _edits_between_runs(scenario, varied_keys, on_progress):
        network = _add_stage(plan, edits, network)
    if any(action.effect.kind == "message" for action in scenario.script):
        plan.notes.append("Left out 'send' and 'lose', as protocols differ in their messages.")
    return plan


def as_own_stage(action: Action) -> list[Action]:
    """Return the action after a `converge`, which makes it a stage. `set`, `at` and `back` get none."""
    if action.kind in ("schedule", "rewind", "setting"):
        return [action]
    return [actions.Converge(), action]


def _add_stage(plan: Plan, edits: StageActions, before: Network) -> Network:
    """Add what is usable of these edits to the plan, and return the network after them."""
    is_first_stage = len(plan.stages) == 1
    # A file without links builds its network in its first edits, which are then the start and no stage.
    builds_network = is_first_stage and not plan.network.links
    network = before
    kept: list[Action] = []
    for action in edits:
        follows_an_edit = not is_first_stage or (bool(kept) and not builds_network)
        if action.kind == "edit":
            try:
                network = apply_edit(network, action).network
                kept.append(action)
            except DvtuiError as error:
                plan.notes.append(f"Left out '{action}': {error.cause}.")
        elif follows_an_edit:
            kept.append(action)
        elif isinstance(action, actions.Set):  # Before the first edit, it holds from the start.
            plan.settings = with_settings(plan.settings, {action.key: action.value})

    if builds_network:
        plan.network = network
    elif len(kept) == 1 and kept[0].kind == "edit" and network == before:
        plan.notes.append(f"Left out '{kept[0]}', which changes nothing at that point.")
    elif kept:
        plan.stages.append(tuple(kept))
    return network


def _edits_between_runs(
    scenario: Scenario, varied_keys: Collection[str], on_progress: ProgressCallback
) -> list[StageActions]:
    def is_kept(action: Action) -> bool:
        if isinstance(action, actions.Set):
            return action.key not in varied_keys
        return action.kind in ("run", "edit", "reset")

    if any(action.kind in ("schedule", "rewind") for action in scenario.script):
        script: Sequence[Action] = list(_in_order_of_effect(scenario, on_progress))
    else:
        _check_edits(scenario)
        script = scenario.script
    groups = groupby(filter(is_kept, script), key=lambda action: action.kind == "run")
    return [tuple(group) for is_run, group in groups if not is_run]


def _check_edits(scenario: Scenario) -> None:
    """Raise at a mistake in the script, which would otherwise be every variant's reason for not running."""
    network = scenario.network
    for index, action in enumerate(scenario.script):
        if action.kind == "edit":
            with error_location(*script_place(scenario, index)):
                network = apply_edit(network, action).network


class _ProgressListener(Listener):
    def __init__(self, on_progress: ProgressCallback) -> None:
        self._on_progress = on_progress

    def on_progress(self) -> None:
        self._on_progress()


def _in_order_of_effect(scenario: Scenario, on_progress: ProgressCallback) -> Iterator[Action]:
    """Yield the script without what `back` takes back, and with each `at` where it takes effect.

    Only a run can tell either, so the script is played: once for `back`, and then again for `at`.
    """
    listener = _ProgressListener(on_progress)
    session = Session(scenario, listener)
    player = ScriptPlayer(session)
    while (next_action := player.next_action) is not None:
        if next_action.kind in ("question", "note"):
            player.next_index += 1
        else:
            player.play_next()
    script = session.replay_scenario().script

    session = Session(replace(scenario, script=()), listener, history="none")
    for action in script:
        waiting_before = session.state.scheduled_actions
        session.do(action)
        waiting_after = session.state.scheduled_actions
        if action.kind == "run":
            done_count = len(waiting_before) - len(waiting_after)
            yield action
            yield from _as_stages(waiting_before[:done_count])
        elif not isinstance(action, actions.At):
            yield action
        elif len(waiting_after) == len(waiting_before):  # It was due at once, so it did not wait.
            yield action.action
    yield actions.Converge()
    yield from _as_stages(session.state.scheduled_actions)


def _as_stages(scheduled: Sequence[actions.At]) -> Iterator[Action]:
    """Yield the scheduled actions, with a `converge` after those for each time."""
    for _, simultaneous in groupby(scheduled, key=lambda at: at.when):
        yield from (at.action for at in simultaneous)
        yield actions.Converge()


# The variants that a comparison sets side by side: protocols, settings or a user's router.


class Variant(NamedTuple):
    """A name, and the settings that replace the scenario's. A `router` stands in for the protocol."""

    name: str
    settings: Mapping[str, Value]
    router: type[Router] | None = None


def choose_variants(varied: Mapping[str, Iterable[object]], fixed: Mapping[str, object]) -> list[Variant]:
    """Return every combination of the `varied` values, or else the default variants that `fixed` allows."""
    if both := fixed.keys() & map(setting_key, varied):
        raise DvtuiError(f"{min(both)} is both given and varied", "Give it one value, or vary it.")
    return combined_variants(varied) if varied else default_variants(fixed)


def default_variants(fixed: Mapping[str, object]) -> list[Variant]:
    """Return the usual protocols, under each horizon rule if they have one. `fixed` settings narrow these."""
    protocols = [name for name in PROTOCOLS if traits_of(name).compared_by_default]
    if "protocol" in fixed:
        protocols = [str(parse_setting("protocol", fixed["protocol"]))]
    horizons = list(_HORIZON_NAMES)
    if "horizon" in fixed:
        horizons = [str(parse_setting("horizon", fixed["horizon"]))]

    variants = []
    for protocol in protocols:
        traits = traits_of(protocol)
        if "horizon" not in traits.own_settings:
            variants.append(Variant(traits.title, {"protocol": protocol, "horizon": "none"}))
            continue
        prefix = "" if protocol == Settings.protocol else f"{traits.title}, "
        for horizon in horizons:
            variants.append(
                Variant(prefix + _HORIZON_NAMES[horizon], {"protocol": protocol, "horizon": horizon})
            )
    return variants


def combined_variants(varied: Mapping[str, Iterable[object]]) -> list[Variant]:
    """Return every combination of the values of some settings."""
    choices: dict[str, list[Value]] = {}
    for typed_key, values in varied.items():
        key = setting_key(typed_key)
        parsed = [parse_setting(key, value) for value in values]
        if not parsed:
            raise DvtuiError(f"{key} is varied, but has no values", "List at least one.")
        choices[key] = list(dict.fromkeys([*choices.get(key, []), *parsed]))
    if prod(map(len, choices.values())) > MAX_VARIANTS:
        raise DvtuiError(f"the variants are past the limit of {MAX_VARIANTS}", "List fewer values.")

    variants = []
    for combination in product(*choices.values()):
        settings = dict(zip(choices, combination, strict=True))
        name = " ".join(f"{key}={format_setting(value)}" for key, value in settings.items())
        variants.append(Variant(name, settings))
    return variants


def parse_varied(texts: Iterable[str]) -> dict[str, list[Value]]:
    """Return the values that texts such as 'horizon=none,split' list for each setting."""
    varied: dict[str, list[Value]] = {}
    for text in texts:
        typed_key, _, listed = text.partition("=")
        if not listed.strip():
            raise DvtuiError(f"'{text}' lists no values", "Write it like horizon=none,split.")
        key = setting_key(typed_key.strip())
        varied.setdefault(key, []).extend(parse_setting(key, word) for word in listed.split(","))
    return varied


# The comparison


@dataclass(frozen=True)
class Row:
    """One variant in one stage: how it recovered, or else why it could not run."""

    variant: Variant
    recovery: Recovery | None = None
    right: bool = False
    """Whether every table ended at the true shortest paths."""
    refusal: str | None = None
    why_not_silent: str | None = None
    """Why it sensed at once a failure that was meant to be silent, if it did."""


@dataclass(frozen=True)
class Stage:
    """Some edits, or none for the start, and a row for each variant."""

    edits: StageActions
    rows: tuple[Row, ...]

    @property
    def title(self) -> str:
        """The edits as text, or 'start'."""
        return "; ".join(map(str, self.edits)) or "start"


@dataclass(frozen=True)
class Comparison:
    """The result of `compare`. `notes` say what in the script was left out or ignored."""

    stages: tuple[Stage, ...]
    notes: tuple[str, ...] = ()


def compare(
    scenario: Scenario,
    variants: Sequence[Variant] | None = None,
    progress: Callable[[int, int], object] | None = None,
    *,
    router: type[Router] | None = None,
) -> Comparison:
    """Under each variant, converge at the start and after each stage of the script's edits.

    A user's `router` is one more variant, named by its class. `progress(done, total)` is called often, and
    may raise to cancel.
    """
    variants = list(variants or default_variants({}))
    if router is not None:
        variants.append(Variant(router.__name__, {}, router))
    done = 0
    total = len(variants)

    def on_progress() -> None:
        if progress:
            progress(done, total)

    varied_keys = {key for variant in variants for key in variant.settings}
    plan = plan_stages(scenario, varied_keys, on_progress)
    total *= len(plan.stages)
    rows_by_stage: list[list[Row]] = [[] for _ in plan.stages]
    for variant in variants:
        for rows, row in zip(rows_by_stage, _run_variant(variant, plan, on_progress), strict=True):
            rows.append(row)
            done += 1
            on_progress()
    stages = (Stage(edits, tuple(rows)) for edits, rows in zip(plan.stages, rows_by_stage, strict=True))
    reasons = dict.fromkeys(row.why_not_silent for rows in rows_by_stage for row in rows)
    notes = [*plan.notes, *(f"'silent' was ignored: {reason}." for reason in reasons if reason)]
    return Comparison(tuple(stages), tuple(notes))


def _run_variant(variant: Variant, plan: Plan, on_progress: ProgressCallback) -> Iterator[Row]:
    """Yield the variant's row for each stage. Once it is refused, so are all of its later stages."""
    state = None
    is_fault_free = False
    for index, edits in enumerate(plan.stages):
        why_not_silent = None
        try:
            if state is None:
                settings = with_settings(plan.settings, variant.settings)
                state = State(plan.network, settings, variant.router, keep_log=False)
            meter = ConvergenceMeter(state, is_fault_free=is_fault_free)
            if not edits:
                meter.count_from_round_zero()
            for action in edits:
                if isinstance(action, actions.Fail):
                    why_not_silent = why_not_silent or state.why_not_silent(action)
                if not _sets_a_fixed_schedule(action, state):
                    meter.apply(action)
        except DvtuiError as error:
            if not error.is_refusal:
                raise
            for _ in plan.stages[index:]:
                yield Row(variant, refusal=str(error))
            return
        recovery = meter.run(on_progress)
        is_fault_free = not recovery.ends_with_fault
        is_right = is_fault_free and _has_true_costs(state, on_progress)
        yield Row(variant, recovery, is_right, why_not_silent=why_not_silent)


def _sets_a_fixed_schedule(action: actions.Action, state: State) -> bool:
    """Return whether the action sets the schedule of a protocol that has only one."""
    is_set_schedule = isinstance(action, actions.Set) and action.key == "schedule"
    return is_set_schedule and "schedule" in state.engine.traits.fixed_settings


def _has_true_costs(state: State, on_progress: ProgressCallback) -> bool:
    paths = state.shortest_paths
    if state.engine.route_count() != paths.route_count:
        return False
    for destination in paths.origins:
        on_progress()
        costs = {node: route.cost for node, route in state.engine.routes_to(destination).items()}
        if costs != paths.costs_to(destination):
            return False
    return True
