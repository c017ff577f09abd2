"""Link changes that become a script: a file of their own, or the updates of a START/UPDATE/END file."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from dvtui.formats.drafts.draft import Change, Draft, Edge
from dvtui.formats.text.decoding import Row, Table, is_numeric, keyword, number_text, without_end_mark
from dvtui.model import actions
from dvtui.model.edits import apply_edit
from dvtui.model.errors import DvtuiError, excerpt, listing, located, plural
from dvtui.model.names import lookup
from dvtui.model.network import Network, pair, parse_cost
from dvtui.model.numbers import INFINITY_WORDS, parse_number
from dvtui.model.scenario import Scenario, origin_of, script_place

_START_WORDS = ("start", "distancevector", "linkstate")
_FORM = "Write each as 'a b cost', where a cost of -1 removes the link."

Placed = tuple[actions.Action, int | None]  # With its line.


def has_sections(table: Table) -> bool:
    return any(keyword(row) in _START_WORDS for row in table.rows)


def read_sections(table: Table) -> Draft:
    """Names, START, links, then for each batch UPDATE and links, and END."""
    rows = table.rows
    starts = [index for index, row in enumerate(rows) if keyword(row) in _START_WORDS]
    if not starts:
        raise DvtuiError("there is no line START", "Put it between the names and the links.")
    start = starts[-1]  # An earlier one is the name of a node.
    draft = Draft("a START/UPDATE/END file")
    _read_names(draft, rows[:start], {name for row in rows[start:] for name in row.cells[:2]})
    for row in without_end_mark(rows[start + 1 :]):
        if keyword(row) == "update":
            draft.updates.append([])
        elif keyword(row) == "end":
            raise DvtuiError("there is more after this END", "Keep one network in a file.", line=row.line)
        elif draft.updates:
            draft.updates[-1].append(_change(row, 3))
        elif (link := _change(row, 3)).cost is not None:
            draft.add_edge(Edge(link.a, link.b, {"cost": link.cost}, row.line))
    return draft


def _read_names(draft: Draft, rows: list[Row], used: set[str]) -> None:
    for row in rows:
        is_link = len(row.cells) == 3 and is_numeric(row.cells[2]) and not is_numeric(row.cells[0])
        if is_link and used.intersection(row.cells):
            raise DvtuiError("a link comes before START", "Put only names above it.", line=row.line)
        if len(row.cells) == 1 or used.intersection(row.cells):
            for name in row.cells:
                draft.declare(name, {}, row.line)
        else:
            draft.notes.append(f"Skipped line {row.line}, {excerpt(' '.join(row.cells), 30)}, as a heading.")


def read_changes(table: Table) -> list[list[Change]]:
    """Rows of `a b cost`, each a batch of its own, or one batch of `round a b cost`."""
    rows = without_end_mark(table.rows)
    while len(rows) > 1 and _is_heading(rows[0], rows[-1]):
        rows = rows[1:]
    timed = bool(rows) and len(rows[0].cells) > 3
    changes = [_change(row, 3 + timed) for row in rows]
    return [changes] if timed else [[change] for change in changes]


def _is_heading(row: Row, last: Row) -> bool:
    """A title, a count or a header, but not a change whose cost is mistyped."""
    if len(row.cells) == len(last.cells):
        return row.cells[-1].casefold().endswith(("cost", "weight", "metric"))
    return len(row.cells) == 1 or not any(map(is_numeric, row.cells))


def _change(row: Row, width: int) -> Change:
    with located(line=row.line):
        if len(row.cells) != width or not all(row.cells):
            form = _FORM if width == 3 else _FORM.replace("a b", "round a b")
            raise DvtuiError(f"cannot read {excerpt(' '.join(row.cells))} as a link", form)
        *when, a, b, cost = row.cells
        removes = cost.casefold() in INFINITY_WORDS or (
            is_numeric(cost) and float(number_text(cost)) in (-1, -999)
        )
        return Change(a, b, None if removes else cost, row.line, *when)


def with_changes(scenario: Scenario, batches: list[list[Change]], file: str) -> Scenario:
    """Add each batch to the script, between two convergences; or schedule it, if it names rounds."""
    if not (count := sum(map(len, batches))):
        return scenario
    script = [(action, script_place(scenario, index)) for index, action in enumerate(scenario.script)]
    timed = any(change.round for batch in batches for change in batch)
    editor = _Editor(scenario.network if timed else _after_script(scenario))
    if timed:  # Rounds count from the start, so these go first.
        scheduled = editor.edits(sorted(batches[0], key=_round))
        script[:0] = [(action, (file, line)) for action, line in scheduled]
    for batch in [[]] if timed else [[], *batches]:
        script += [(action, (file, line)) for action, line in editor.edits(batch)]
        if not script or script[-1][0] != actions.Converge():
            script.append((actions.Converge(), (file, None)))
    when = "at the rounds given" if timed else "after convergence"
    notes = [f"The script makes {plural(count - len(editor.skipped), 'change')}, {when}."]
    if editor.added:
        notes.append(f"It adds {listing([excerpt(name) for name in editor.added])} to the nodes.")
    if editor.skipped:
        notes.append(f"Skipped the removal of {listing(editor.skipped)}: there is no such link.")
    return replace(
        scenario,
        script=tuple(action for action, _ in script),
        assumptions=(*scenario.assumptions, " ".join(notes)),
        _origin=replace(origin_of(scenario), script_places=tuple(place for _, place in script)),
    )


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

    def edits(self, changes: list[Change]) -> Iterator[Placed]:
        for change in changes:
            with located(line=change.line):
                if action := self._action(change):
                    yield actions.At(_round(change), action) if change.round else action, change.line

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
