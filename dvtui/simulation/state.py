"""One point in a run: an engine, the settings, what is scheduled, and the log. It only moves forward."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from dvtui.diagnosis.counting import Counting, CountingWatch
from dvtui.diagnosis.truth import Truth, left_wrong
from dvtui.engine.events import Moment, Notice
from dvtui.engine.factory import check_fits, make_engine
from dvtui.engine.interface import Pulse
from dvtui.model import actions
from dvtui.model.actions import Action, At
from dvtui.model.edits import apply_edit, find_link
from dvtui.model.errors import DvtuiError
from dvtui.model.names import in_order, lookup, resolve
from dvtui.model.network import Network
from dvtui.model.settings import Rules, Settings, in_force, rules_for, show_setting, with_settings
from dvtui.simulation.log import Log
from dvtui.simulation.narration import name_when

_MOST_UNSEEN_EVENTS = 100  # In one step. A RIP router with no neighbour has timers for ever, and shows none.


def no_pulse() -> None:
    pass


class State:
    """Methods that change it return the moments that they logged. One that raises has changed nothing."""

    def __init__(self, network: Network, settings: Settings) -> None:
        self.agenda: tuple[At, ...] = ()
        self._begin(network, settings)

    def _begin(self, network: Network, settings: Settings, notices: Sequence[Notice] = ()) -> list[Moment]:
        self.engine = make_engine(network, rules_for(settings, network))
        self.settings, self.truth = settings, Truth(network)
        self.log, self._watch = Log(), CountingWatch()
        self._auto_infinity = 0.0
        self._checked: tuple[int, str | None] = (-1, None)  # The log's length, and `wrong_after_loss` then.
        self.warnings: tuple[str, ...] = ()
        self.latest: Sequence[Moment] = ()  # Those of the last step or edit.
        return self._record([Moment(0, notices)] * bool(notices) + self.engine.start())

    def copy(self) -> State:
        twin = copy.copy(self)
        twin.engine, twin.log, twin._watch = self.engine.copy(), self.log.copy(), self._watch.copy()
        return twin

    def weight(self) -> int:
        return self.engine.weight() + max(self.log.weight, sum(moment.weight() for moment in self.latest))

    @property
    def network(self) -> Network:
        return self.engine.network

    @property
    def timed(self) -> bool:
        """Whether the clock counts seconds instead of rounds."""
        return self.engine.rules.schedule == "async"

    @property
    def now(self) -> float:
        return self.engine.clock + self.engine.in_mid_round

    @property
    def at_rest(self) -> bool:
        return self.engine.settled and not self.agenda

    def counting(self) -> list[Counting]:
        return self._watch.ongoing(self.engine, self.truth)

    @property
    def is_counting_to_infinity(self) -> bool:
        return self._watch.has_found_cut_off

    def next_is_quiet(self, pulse: Pulse) -> bool:
        """Whether only the round that confirms convergence is left."""
        return not self.timed and self.copy().step(pulse) is None

    def is_alarming(self, thoroughly: bool) -> bool:
        """Unless `thoroughly`, only the latest step can have raised the alarm, which is quicker to check."""
        if (alarm := self.engine.rules.alarm) is None:
            return False
        raised = thoroughly or any(moment.changes.dearest() > alarm for moment in self.latest)
        return raised and self.engine.dearest() > alarm

    def wrong_after_loss(self) -> str | None:
        """For tables at rest: a warning, if lost messages have left one wrong."""
        if self.engine.has_lost_messages and self._checked[0] != self.log.total:
            self._checked = self.log.total, left_wrong(self.engine, self.truth)
        return self._checked[1]

    def tell(self, notice: Notice) -> list[Moment]:
        return self._record([Moment(self.now, [notice])])

    def _record(self, moments: list[Moment]) -> list[Moment]:
        if self.engine.counts_to_infinity and (changes := [item.changes for item in moments if item.changes]):
            for found in self._watch.observe(self.engine, self.truth, changes):
                notice = Notice("counting", str(found), found.nodes, found.destination)
                moments.append(Moment(moments[-1].when, [notice]))
        for moment in moments:
            self.log.add(moment)
            for notice in moment.notices:
                if notice.kind == "warning" and notice.text not in self.warnings:
                    self.warnings += (notice.text,)
        return moments

    # Steps

    def idle_rounds(self) -> int:
        """How many rounds will pass with nothing to do before a scheduled edit."""
        if self.timed or not self.agenda or not self.engine.settled:
            return 0
        return max(0, math.ceil(self.agenda[0].when) - 1 - int(self.engine.clock))

    def step(self, pulse: Pulse, by_message: bool = False, rounds: int = 1) -> list[Moment] | None:
        """One step, or up to `rounds` idle ones. None if there was nothing to do."""
        moments = self._next_event() if self.timed else self._next_round(pulse, by_message, rounds)
        if self.engine.settled:
            self._watch.clear()
        if moments is not None:
            self.latest = moments
        return moments

    def _next_round(self, pulse: Pulse, by_message: bool, rounds: int) -> list[Moment] | None:
        if idle := self.idle_rounds():
            self.engine.wait_until(self.engine.clock + min(idle, rounds))
            return []
        if self.at_rest:
            return None
        start, moments = self.engine.clock, []
        while self.agenda and self.agenda[0].when <= start + 1 and not self.engine.in_mid_round:
            moments += self._fire(start + 1)
            pulse = no_pulse  # The step is half done, so it is too late to cancel.
        moments += self._record(self.engine.step(pulse, by_message))
        if self.engine.settled and (self.agenda or any(_is_edit(moment) for moment in moments)):
            self.engine.wait_until(start + 1)
            return moments
        return moments if moments or not self.engine.settled else None

    def _next_event(self) -> list[Moment] | None:
        for _ in range(_MOST_UNSEEN_EVENTS):
            was_settled, due = self.engine.settled, self.engine.next_event()
            if self.agenda and (due is None or self.agenda[0].when <= due):
                self.engine.wait_until(max(self.engine.clock, self.agenda[0].when))
                return self._fire(self.engine.clock)
            if moments := self.engine.step(no_pulse):
                return self._record(moments)
            if due is None:
                return None
            if self.engine.settled and not was_settled:
                break
        return []

    def _fire(self, when: float) -> list[Moment]:
        scheduled, self.agenda = self.agenda[0], self.agenda[1:]
        try:
            return self._record([replace(moment, when=when) for moment in self._change(scheduled.action)])
        except DvtuiError as error:
            return self._record([Moment(when, [Notice("warning", f"'{scheduled}' was refused: {error}")])])

    # Edits

    def apply(self, action: Action) -> list[Moment]:
        """Anything that changes the state, apart from steps."""
        if isinstance(action, actions.Note):
            return self.tell(Notice("note", action.text))
        if isinstance(action, actions.Reset):
            moments = self._begin(self.network, self.settings, [Notice("edit", "reset to the start")])
            self.agenda = ()
            return moments
        if isinstance(action, actions.Set) and self.is_restarted_by(action):
            told = Notice("edit", f"{action.key} set to {action.value}: the run starts again")
            return self._begin(self.network, self._settings_after(action), [told])
        before = self.network
        self.latest = self._record(self._change(action))
        if isinstance(action, actions.Rename):
            old = _named(action.old, {*before.nodes, *before.hosts})
            self.agenda = tuple(_respelt(item, old, action.new, before) for item in self.agenda)
        return list(self.latest)

    def is_restarted_by(self, action: Action) -> bool:
        if isinstance(action, actions.Set) and actions.restarts(action):
            return bool(in_force(self.settings)[action.key] != action.value)
        return actions.restarts(action)

    def _change(self, action: Action) -> list[Moment]:
        match action:
            case At():
                return self._schedule(action)
            case actions.Send() | actions.Lose():
                return self._meddle(action)
            case actions.Set(key, value):
                settings, text = self._settings_after(action), f"{key} set to {show_setting(value)}"
                if (used := in_force(settings)[key]) != value:
                    text += f", but {settings.protocol} always uses {used}"
                return [self._update(self.network, settings, Notice("edit", text))]
            case actions.Rename():
                return [self._rename(action)]
            case actions.Fail(silent=True) if self.settings.protocol != "rip":
                action = replace(action, silent=False)  # Other protocols sense their links.
        assert isinstance(action, actions.Edit)
        network, happened = apply_edit(self.network, action)
        typed = (word for word in vars(action).values() if isinstance(word, str))
        nodes = tuple(_named(word, self.network.nodes) for word in typed)
        silent = isinstance(action, actions.Fail) and action.silent
        return [self._update(network, self.settings, Notice("edit", happened, nodes), silent)]

    def _settings_after(self, action: actions.Set) -> Settings:
        if self.settings.protocol == "rip" and action.key == "schedule" and action.value != "async":
            raise DvtuiError("rip runs only on the async schedule", "Set another protocol first.")
        return with_settings(self.settings, {action.key: action.value})

    def _update(self, network: Network, settings: Settings, told: Notice, silent: bool = False) -> Moment:
        if in_force(self.settings)["infinity"] == "auto":
            self._auto_infinity = self.engine.rules.infinity
        rules = rules_for(settings, network, self._auto_infinity)
        check_fits(network, rules)
        self.settings = settings
        if network == self.network and rules == self.engine.rules:
            return Moment(self.now, [told])
        before = self.truth
        self.truth = before if network is before.network else Truth(network)
        stays_settled = self.engine.settled and self._moves_no_route(before, rules)
        moment = self.engine.update(network, rules, silent)
        self.engine.settled |= stays_settled
        if self.truth is not before:
            self._watch.edited(before, self.truth)
        return replace(moment, when=self.now, notices=[told, *moment.notices])

    def _moves_no_route(self, before: Truth, rules: Rules) -> bool:
        """Whether the edit that led to `self.truth` and `rules` is one such as attaching a host."""
        old = self.engine.rules
        same_rules = replace(rules, alarm=old.alarm, seed=old.seed) == old
        # On a clock, delay and loss matter too.
        same_links = not self.timed or before.network.links == self.truth.network.links
        return same_rules and same_links and before.live == self.truth.live

    def _rename(self, action: actions.Rename) -> Moment:
        network, happened = apply_edit(self.network, action)
        old = resolve(action.old, {*self.network.nodes, *self.network.hosts})
        told = Notice("edit", happened, (old, action.new))
        if old in self.network.hosts:
            return self._update(network, self.settings, told)
        taken = set(self.engine.destinations())
        if action.new in taken:  # A removed node of that name may linger in the tables.
            labels = (f"{action.new} (removed{f' {number}' * (number > 1)})" for number in count(1))
            label = next(label for label in labels if label not in taken)
            self.engine.rename(action.new, label, self.network)
            self._watch.rename(action.new, label)
            self.log.rename(action.new, label)
        self.engine.rename(old, action.new, network)
        self._watch.rename(old, action.new)
        self.log.rename(old, action.new)
        self.truth = Truth(network)
        return Moment(self.now, [told])

    def _meddle(self, action: actions.Send | actions.Lose) -> list[Moment]:
        sender, receivers = self._ends_of(action, self.network)
        if sender not in self.truth.live or not all(self.truth.is_live(sender, name) for name in receivers):
            subject = f"the link {sender}–{receivers[0]}" if receivers else sender
            raise DvtuiError(f"{subject} is down", "Restore it first.")
        if isinstance(action, actions.Send):
            return self.engine.send(sender, receivers or in_order(self.truth.live[sender]))
        self.engine.lose(sender, receivers[0])
        text = f"the next message from {sender} to {receivers[0]} will be lost"
        return [Moment(self.now, [Notice("edit", text, (sender, *receivers))])]

    def _ends_of(self, action: actions.Send | actions.Lose, network: Network) -> tuple[str, list[str]]:
        if self.engine.rules.schedule == "sync":
            raise DvtuiError(
                f"'{action}' needs single messages, but in sync all nodes send at once",
                "First do: set schedule sequential",
            )
        sender = resolve(action.sender, network.nodes)
        if action.receiver is None:
            return sender, []
        find_link(network, sender, action.receiver)
        return sender, [resolve(action.receiver, network.nodes)]

    def _schedule(self, scheduled: At) -> list[Moment]:
        when = name_when(scheduled.when, self.timed)
        if not self.timed and scheduled.when % 1:
            raise DvtuiError(f"there is no {when}", "Use a whole number.")
        if scheduled.when < self.now:
            now = name_when(self.now, self.timed)
            raise DvtuiError(f"{when} has passed: the clock is at {now}", "Choose a later one, or go back.")
        if scheduled.when == self.now:
            return self._change(scheduled.action)
        try:
            self._rehearse(scheduled.action, self.network)
        except DvtuiError:  # It may depend on an earlier scheduled edit.
            network = self.network
            for earlier in (item for item in self.agenda if item.when <= scheduled.when):
                with suppress(DvtuiError):
                    network = self._rehearse(earlier.action, network)
            self._rehearse(scheduled.action, network)
        self.agenda = tuple(sorted((*self.agenda, scheduled), key=lambda item: item.when))
        return [Moment(self.now, [Notice("note", f"scheduled for {when}: {scheduled.action}")])]

    def _rehearse(self, action: Action, network: Network) -> Network:
        if isinstance(action, actions.Send | actions.Lose):
            self._ends_of(action, network)
        return apply_edit(network, action)[0] if isinstance(action, actions.Edit) else network


def _is_edit(moment: Moment) -> bool:
    return any(notice.kind in ("edit", "warning") for notice in moment.notices)


def _named(typed: str, names: Collection[str]) -> str:
    with suppress(DvtuiError):
        return lookup(typed, names) or typed
    return typed


def _respelt(scheduled: At, old: str, new: str, before: Network) -> At:
    """A scheduled action that still means the same node or host, after a rename."""
    action, names = scheduled.action, {*before.nodes, *before.hosts}
    if isinstance(action, actions.Set | actions.Add):
        return scheduled
    words: dict[str, Any] = {
        key: new
        for key, word in vars(action).items()
        if key != "new" and isinstance(word, str) and _named(word, names) == old
    }
    return At(scheduled.when, replace(action, **words))
