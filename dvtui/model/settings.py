"""Settings as the user states them, and the rules that they come to."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from dvtui.model.errors import DvtuiError, excerpt, suggest
from dvtui.model.limits import MAX_INFINITY
from dvtui.model.network import Network, ordered_links, safe_infinity
from dvtui.model.numbers import MILLION, exact, parse_in_range, parse_switch, parse_whole, show_number

RIP_INFINITY = 16

Value = str | float | bool | None


@dataclass(frozen=True)
class Setting:
    """One setting, described once for files, flags, actions, dialogs and help."""

    meaning: str
    words: tuple[str, ...] = ()
    read: Callable[[object, str], Value] | None = None
    rip_only: bool = False


def _between(least: float, most: float) -> Callable[[object, str], Value]:
    return lambda value, what: exact(parse_in_range(value, what, least, most))


SETTINGS: Mapping[str, Setting] = {
    "protocol": Setting("the routing protocol", ("dv", "rip", "link-state", "path-vector", "babel")),
    "schedule": Setting("who sends when", ("sync", "sequential", "async")),
    "horizon": Setting("what a node tells its own next hop", ("none", "split", "poison")),
    "infinity": Setting(
        "a cost at or above it is unreachable", ("auto",), _between(1 / MILLION, MAX_INFINITY)
    ),
    "ties": Setting("which of equally cheap next hops wins", ("lowest", "keep")),
    "on_change": Setting("whether the ends of a lost link drop its routes at once", ("wait", "drop")),
    "alarm": Setting("converge stops once a cost is above it", ("none",), _between(0, MAX_INFINITY)),
    "seed": Setting(
        "seed of the random delays and losses", read=lambda value, what: parse_whole(value, what, 0)
    ),
    "jitter": Setting("a message takes its delay × up to 1 + this", read=_between(0, 1000)),
    "update_interval": Setting("seconds between RIP updates", read=_between(0.001, MILLION), rip_only=True),
    "timeout": Setting(
        "seconds until a silent RIP route expires", read=_between(0.001, MILLION), rip_only=True
    ),
    "garbage_time": Setting(
        "seconds that a dead RIP route is kept", read=_between(0, MILLION), rip_only=True
    ),
    "triggered": Setting("whether RIP sends changes early", ("on", "off"), parse_switch, rip_only=True),
    "hold_down": Setting("seconds that RIP distrusts a lost route", read=_between(0, MILLION), rip_only=True),
}


def setting_key(typed: str) -> str:
    key = typed.casefold().replace("-", "_")
    if key not in SETTINGS:
        raise DvtuiError(f"there is no setting {excerpt(typed)}", suggest(key, SETTINGS))
    return key


def parse_setting(key: str, value: object) -> Value:
    setting = SETTINGS[key]
    word = str(value).strip().casefold().replace("_", "-")
    if word in setting.words and setting.read is not parse_switch:
        return None if (key, word) == ("alarm", "none") else word
    if setting.read is None:
        raise DvtuiError(f"{key} cannot be {excerpt(value)}", suggest(word, setting.words))
    return setting.read(value, key)


def show_setting(value: Value) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if value is None or isinstance(value, str):
        return value or "none"
    return show_number(value)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What the user asked for. `horizon` and `infinity` left at None follow the protocol."""

    protocol: str = "dv"
    schedule: str = "sync"
    horizon: str | None = None
    infinity: float | str | None = None
    ties: str = "lowest"
    on_change: str = "wait"
    alarm: float | None = None
    seed: int = 0
    jitter: float = 1
    update_interval: float = 30
    timeout: float = 180
    garbage_time: float = 120
    triggered: bool = True
    hold_down: float = 0

    def __post_init__(self) -> None:
        for key, value in stated(self).items():
            object.__setattr__(self, key, parse_setting(key, value))


def stated(settings: Settings) -> dict[str, Value]:
    """The settings that differ from their defaults."""
    values = ((field, getattr(settings, field.name)) for field in fields(settings))
    return {field.name: value for field, value in values if value != field.default}


def with_settings(settings: Settings, changes: Mapping[str, object]) -> Settings:
    checked: dict[str, Any] = {
        setting_key(key): parse_setting(setting_key(key), value) for key, value in changes.items()
    }
    return replace(settings, **checked)


def in_force(settings: Settings) -> dict[str, Any]:
    """Every setting, with what the protocol implies filled in."""
    rip = settings.protocol == "rip"
    return {
        **vars(settings),
        "schedule": "async" if rip else settings.schedule,
        "ties": "keep" if rip else settings.ties,
        "horizon": settings.horizon or ("poison" if rip else "none"),
        "infinity": settings.infinity or (RIP_INFINITY if rip else "auto"),
    }


@dataclass(frozen=True, kw_only=True)
class Rules(Settings):
    """Settings with nothing left open: what an engine runs by."""

    horizon: str = "none"
    infinity: float = RIP_INFINITY


def rules_for(settings: Settings, network: Network, least_auto_infinity: float = 0) -> Rules:
    values = in_force(settings)
    if values["infinity"] == "auto":
        values["infinity"] = max(least_auto_infinity, safe_infinity(network))
    elif settings.protocol == "rip" and values["infinity"] <= RIP_INFINITY:
        _check_rip_costs(network)
    return Rules(**values)


def _check_rip_costs(network: Network) -> None:
    for link in ordered_links(network):
        for cost in (link.cost_from(link.a), link.cost_from(link.b)):
            if not 1 <= cost < RIP_INFINITY:
                raise DvtuiError(
                    f"link {link} costs {show_number(cost)}, but RIP's link costs run from 1 to 15",
                    "Change the cost, or raise infinity (to a number above 16, or to auto).",
                )
