"""Turns link changes into a script."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from dvtui.formats.drafts.draft import Change
from dvtui.formats.scripts import Placed, placed_script, with_script
from dvtui.formats.text.cells import number_text
from dvtui.model import actions
from dvtui.model.edits import apply_edit
from dvtui.model.errors import DvtuiError, excerpt, listing, located, plural
from dvtui.model.names import lookup
from dvtui.model.network import Network, pair, parse_cost
from dvtui.model.numbers import parse_number
from dvtui.model.scenario import Scenario


def with_changes(scenario: Scenario, batches: list[list[Change]], file: str) -> Scenario:
    """Add each batch to the script, between two convergences; or schedule it, if it names rounds."""
    if not (count := sum(map(len, batches))):
        return scenario
    script = placed_script(scenario)
    timed = any(change.round for batch in batches for change in batch)
    editor = _Editor(scenario.network if timed else _after_script(scenario))
    if timed:  # Rounds count from the start, so these go first.
        script[:0] = editor.edits(sorted(batches[0], key=_round), file)
    for batch in [[]] if timed else [[], *batches]:
        script += editor.edits(batch, file)
        if not script or script[-1][0] != actions.Converge():
            script.append((actions.Converge(), (file, None)))
    when = "at the rounds given" if timed else "after convergence"
    notes = [f"The script makes {plural(count - len(editor.skipped), 'change')}, {when}."]
    if editor.added:
        notes.append(f"It adds {listing([excerpt(name) for name in editor.added])} to the nodes.")
    if editor.skipped:
        notes.append(f"Skipped the removal of {listing(editor.skipped)}: there is no such link.")
    return replace(with_script(scenario, script), assumptions=(*scenario.assumptions, " ".join(notes)))


def _round(change: Change) -> float:
    with located(line=change.line):
        return parse_number(number_text(change.round or ""), "the round")


def _after_script(scenario: Scenario) -> Network:
    network = scenario.network
    for action in scenario.script:
        if isinstance(action, actions.Edit):
            with suppress(DvtuiError):  # The run will report it.
                network, _ = apply_edit(network, action)
    return network


class _Editor:
    """Turns changes into actions, keeping track of which links exist."""

    def __init__(self, network: Network) -> None:
        self.nodes = set(network.nodes)
        self.uneven = {key: link.reverse_cost is not None for key, link in network.links.items()}
        self.added: list[str] = []
        self.skipped: list[str] = []

    def edits(self, changes: list[Change], file: str) -> Iterator[Placed]:
        for change in changes:
            with located(line=change.line):
                if action := self._action(change):
                    yield actions.At(_round(change), action) if change.round else action, (file, change.line)

    def _action(self, change: Change) -> actions.Action | None:
        a, b = (lookup(name, self.nodes) or name for name in (change.a, change.b))
        if a == b:
            raise DvtuiError(f"a link joins {excerpt(a)} to itself", "Name two different nodes.")
        uneven = self.uneven.pop(pair(a, b), None)
        if change.cost is None:
            if uneven is None:
                self.skipped.append(f"{excerpt(f'{a}–{b}')} on line {change.line}")
                return None
            return actions.Unlink(a, b)
        self.added += [name for name in (a, b) if name not in self.nodes]
        self.nodes |= {a, b}
        self.uneven[pair(a, b)] = False
        cost = parse_cost(number_text(change.cost), f"the cost of link {a}–{b}")
        return actions.Link(a, b, cost, {"reverse_cost": None} if uneven else {})
