"""Settings as the user states them, and as an engine runs by them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_COST, MAX_INFINITY
from dvtui.model.names import check_name, join_names, lookup, split_names
from dvtui.model.network import Network, all_names, auto_infinity
from dvtui.model.numbers import MILLION, format_number, parse_in_range, parse_switch, parse_whole, round_cost
from dvtui.model.words import excerpt, suggest

# Each value of the `protocol` setting, and its class in `dvtui.protocols`, which is imported on first use.
PROTOCOLS = {
    "dv": "distance_vector.DistanceVector",
    "rip": "rip.Rip",
    "path-vector": "path_vector.PathVector",
    "babel": "babel.Babel",
    "link-state": "link_state.LinkState",
    "dual": "dual.Dual",
}

Value = str | float | bool | tuple[str, ...] | None


@dataclass(frozen=True, kw_only=True)
class Traits:
    """The facts about a protocol that the engines, the reports and the screen act on."""

    title: str = ""
    """Its name in whole words, such as 'distance vector'."""

    summary: str = ""
    """What a node sends and which route it takes, as a worksheet's rules state it."""

    compared_by_default: bool = False
    """Whether `compare` runs it when no protocol is named."""

    own_settings: tuple[str, ...] = ()
    """Which of the settings that are marked `protocol_specific` it reads."""

    default_settings: Mapping[str, str | float] = field(default_factory=dict)
    """Its values for the settings that the user has left at None."""

    fixed_settings: Mapping[str, str | float] = field(default_factory=dict)
    """The settings that it overrules, whatever the user chose."""

    counts_to_infinity: bool = False
    """Whether a router can take its own stale route, advertised back to it, for a real one."""

    periodic: bool = False
    """Whether it sends updates for ever."""

    routes_expire: bool = False
    """Whether a route times out unless it is repeated. Only such a protocol can miss a `silent` failure."""

    holds_retracted_prefixes: bool = False
    """Whether a router that has lost a prefix drops its packets for a while, and uses no shorter one."""

    plain_bellman_ford: bool = False
    """Whether its synchronous rounds are exactly those of the lockstep engine, which can then run it."""

    is_hosted: bool = False
    """Whether it is a subclass of the public `Router`, whose rules for choosing a route are its own."""

    is_users_own: bool = False
    """Whether it is a user's router, which stands in for the `protocol` setting and may be wrong."""

    course: str = ""
    """The course for whose simulator a user's router was written, if any."""

    host_link_cost: float = 0
    """What its routers add to every route for the link to a host, which counts towards infinity."""

    gives_only_next_hops: bool = False
    """Whether its routers tell no costs, so that a route costs what the path of a packet does."""

    is_asked_only_at_rest: bool = False
    """Whether those next hops are read only when no message is on its way, and only to live origins."""

    quiet_seconds: float | None = None
    """For how long its tables must stay the same to be stable, although its timers repeat."""

    check_network: Callable[[Network, float], None] | None = None
    """Raises `DvtuiError` if it cannot run on this network with this infinity."""

    is_link_state: bool = False
    """Whether routers flood links and run Dijkstra's algorithm, and so exchange no distances."""


@dataclass(frozen=True)
class Setting:
    """One setting, described once for files, flags, actions, dialogs and help."""

    meaning: str
    words: tuple[str, ...] = ()
    """The words that it accepts."""
    read: Callable[[object, str], Value] | None = None
    """Checks and converts any other value, such as a number. Its second argument is the setting's key."""
    protocol_specific: bool = False
    """Whether only the protocols that list it in `Traits.own_settings` read it."""
    restarts: bool = False
    """Whether changing it returns the run to round 0."""
    placeholder: str = "N"
    """What stands for a value of `read` in help text."""


def _number_between(least: float, most: float) -> Callable[[object, str], Value]:
    return lambda value, key: round_cost(parse_in_range(value, key, least, most))


def _parse_seed(value: object, key: str) -> Value:
    return parse_whole(value, key, least=0)


def _parse_names(value: object, key: str) -> Value:
    if isinstance(value, str) or type(value) is int:
        names = split_names(str(value))
    elif isinstance(value, Iterable):
        names = [str(name) if type(name) is int else name for name in value]
    else:
        names = []
    if not names:
        raise DvtuiError(f"{key} cannot be {excerpt(value)}", "Write auto, all, or names such as A,B.")
    return tuple(dict.fromkeys(map(check_name, names)))


SETTINGS: Mapping[str, Setting] = {
    "protocol": Setting("the routing protocol", tuple(PROTOCOLS), restarts=True),
    "schedule": Setting("who sends when", ("sync", "sequential", "async"), restarts=True),
    "horizon": Setting(
        "what a node tells its own next hop", ("none", "split", "poison"), protocol_specific=True
    ),
    "infinity": Setting(
        "a cost at or above it is unreachable", ("auto",), _number_between(1 / MILLION, MAX_INFINITY)
    ),
    "ties": Setting("which of equally cheap next hops wins", ("lowest", "keep")),
    "on_change": Setting("what the ends of a changed link do at once", ("wait", "drop", "direct")),
    "memory": Setting(
        "whether a router keeps its neighbours' vectors, or only its best routes",
        ("vectors", "best"),
        protocol_specific=True,
        restarts=True,
    ),
    "start": Setting("what a node knows at round 0", ("neighbours", "self"), restarts=True),
    "destinations": Setting(
        "which destinations are simulated",
        ("auto", "all"),
        _parse_names,
        restarts=True,
        placeholder="NAME,...",
    ),
    "connected_cost": Setting("a router's cost to its own subnet", read=_number_between(0, MAX_COST)),
    "alarm": Setting("converge stops once a cost is above it", ("none",), _number_between(0, MAX_INFINITY)),
    "seed": Setting("seed of the random delays and losses", read=_parse_seed),
    "jitter": Setting("a message takes its delay × up to 1 + this", read=_number_between(0, 1000)),
    "update_interval": Setting(
        "seconds between RIP updates", read=_number_between(0.001, MILLION), protocol_specific=True
    ),
    "timeout": Setting(
        "seconds until a silent RIP route expires",
        read=_number_between(0.001, MILLION),
        protocol_specific=True,
    ),
    "garbage_time": Setting(
        "seconds that a dead RIP route is kept", read=_number_between(0, MILLION), protocol_specific=True
    ),
    "triggered": Setting(
        "whether RIP sends changes early", ("on", "off"), parse_switch, protocol_specific=True
    ),
    "hold_down": Setting(
        "seconds that RIP distrusts a lost route", read=_number_between(0, MILLION), protocol_specific=True
    ),
}


def setting_key(typed: str) -> str:
    """Return the key of a setting, which may be typed in any letter case and with - for _."""
    key = typed.casefold().replace("-", "_")
    if key not in SETTINGS:
        raise DvtuiError(f"there is no setting {excerpt(typed)}", suggest(key, SETTINGS))
    return key


def parse_setting(key: str, value: object) -> Value:
    """Return a setting's value, checked and converted from text or a Python value."""
    setting = SETTINGS[key]
    word = str(value).strip().casefold().replace("_", "-")
    word = word.replace("neighbors", "neighbours")
    if key == "alarm" and word == "none":
        return None
    if word in setting.words and setting.read is not parse_switch:
        return word
    if setting.read is None:
        raise DvtuiError(f"{key} cannot be {excerpt(value)}", suggest(word, setting.words))
    return setting.read(value, key)


def format_setting(value: Value) -> str:
    """Return a setting's value as the text that `parse_setting` reads back."""
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, str):
        return value
    if isinstance(value, tuple):
        return join_names(value, keywords=SETTINGS["destinations"].words)
    return format_number(value)


@dataclass(frozen=True, kw_only=True, repr=False)
class Settings:
    """The settings of a run. `horizon` and `infinity` left at None take the protocol's defaults.

    >>> Settings(horizon="poison", infinity=16)
    Settings(horizon='poison', infinity=16)
    """

    protocol: str = "dv"
    schedule: str = "sync"
    horizon: str | None = None
    infinity: float | str | None = None
    ties: str = "lowest"
    on_change: str = "wait"
    memory: str = "vectors"
    start: str = "neighbours"
    destinations: str | tuple[str, ...] = "auto"
    connected_cost: float = 0
    alarm: float | None = None
    seed: int = 0
    jitter: float = 1
    update_interval: float = 30
    timeout: float = 180
    garbage_time: float = 120
    triggered: bool = True
    hold_down: float = 0

    def __post_init__(self) -> None:
        for key, value in non_default_settings(self).items():
            object.__setattr__(self, key, parse_setting(key, value))

    def __repr__(self) -> str:
        arguments = (f"{key}={value!r}" for key, value in non_default_settings(self).items())
        return f"{type(self).__name__}({', '.join(arguments)})"


@dataclass(frozen=True, kw_only=True, repr=False)
class ResolvedSettings(Settings):
    """The settings that an engine runs by: defaults are filled in, and `infinity` is a number."""

    horizon: str = "none"
    infinity: float = 16


def non_default_settings(settings: Settings) -> dict[str, Value]:
    """Return the settings that differ from their defaults."""
    return {
        field.name: getattr(settings, field.name)
        for field in fields(settings)
        if getattr(settings, field.name) != field.default
    }


def with_settings(settings: Settings, changes: Mapping[str, object]) -> Settings:
    """Return the settings with some of them changed. Keys and values may be as the user typed them."""
    checked: dict[str, Any] = {}
    for typed, value in changes.items():
        key = setting_key(typed)
        checked[key] = parse_setting(key, value)
    return replace(settings, **checked)


def effective_settings(settings: Settings, traits: Traits) -> dict[str, Any]:
    """Return every setting, with the protocol's defaults and fixed values filled in."""
    values = dict(vars(settings))
    defaults = {"horizon": "none", "infinity": "auto", **traits.default_settings}
    for key, default in defaults.items():
        if values[key] is None:
            values[key] = default
    values.update(traits.fixed_settings)
    return values


def resolve_settings(
    settings: Settings, traits: Traits, network: Network, min_auto_infinity: float = 0
) -> ResolvedSettings:
    """Return the settings that an engine runs by. Raises if the protocol cannot run with them."""
    values = effective_settings(settings, traits)
    if "memory" not in traits.own_settings:
        values["memory"] = Settings.memory
    if values["memory"] == "best" and values["schedule"] == "async":
        raise DvtuiError(
            "memory best needs vectors that are sent again and again, but async sends only changes",
            "Use protocol rip, which keeps only its best routes and repeats them, or another schedule.",
        )
    if not isinstance(settings.destinations, str):
        names = all_names(network)
        values["destinations"] = tuple(lookup(typed, names) or typed for typed in settings.destinations)
    if values["infinity"] == "auto":
        values["infinity"] = max(min_auto_infinity, auto_infinity(network, settings.connected_cost))
    elif traits.check_network:
        traits.check_network(network, values["infinity"])
    return ResolvedSettings(**values)
