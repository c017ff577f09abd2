"""An exercise on paper: the network, the rules, and tables to fill in. Or the same with its answers."""

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TextIO

from dvtui.formats.text.escaping import csv_name
from dvtui.model.errors import DvtuiError
from dvtui.model.grid import Grid
from dvtui.model.names import sorted_names
from dvtui.model.network import Network, ordered_links
from dvtui.model.numbers import format_number
from dvtui.model.scenario import EXERCISE_KEYS, Scenario, as_list, with_exercise
from dvtui.model.textbooks import find_textbook
from dvtui.model.words import capitalised, excerpt, join_words, plural, suggest
from dvtui.reports.pages.latex import LatexPage
from dvtui.reports.pages.markdown import MarkdownPage
from dvtui.reports.pages.page import Page
from dvtui.reports.pages.text import TextPage
from dvtui.reports.run.narrative import Narrative
from dvtui.reports.run.rules import describe_attachments, exercise_rules
from dvtui.simulation.arguments import Source, as_name, as_scenario
from dvtui.simulation.player import Observer, Outcome, play
from dvtui.simulation.state import State, ignore_progress
from dvtui.teaching.questions import ExerciseRun, Question, exercise_run, max_points, questions_of

SUFFIX_BY_FORMAT = {"text": ".txt", "markdown": ".md", "latex": ".tex", "csv": ".csv"}

_MAX_NODES_DRAWN = 30


def worksheet(scenario: Source, *, format: str = "text", solution: bool = False, **keys: Any) -> str:
    """Return what `dvtui worksheet` prints.

    Args:
        scenario: As for `Simulation`. Its exercise is printed, or else the default one.
        format: "text", "markdown", "latex", or "csv" for the answer form.
        solution: Fill in the answers.
        keys: Any keys of `Exercise`, and any settings. They override the scenario's.

    >>> print(worksheet([("A", "B", 2)], to="A", tables="final", format="csv", solution=True), end="")
    round,node,destination,cost,next_hop
    final,B,A,2,A
    """
    out = io.StringIO()
    write_sheet(out, with_keys(scenario, keys), format, solution)
    return out.getvalue()


def with_keys(source: Source, keys: dict[str, Any]) -> Scenario:
    """Return a scenario with an exercise, from the library's keywords for the exercise and the settings."""
    own = {key: value for key, value in keys.items() if key in EXERCISE_KEYS and value is not None}
    scenario = as_scenario(source, {key: value for key, value in keys.items() if key not in EXERCISE_KEYS})
    if keys.get("textbook") and find_textbook(keys["textbook"]).has_vector_tables:
        own.setdefault("vector_tables", True)
    for key in own.keys() & {"node", "to"}:
        own[key] = [as_name(name) for name in as_list(own[key])]
    if "do" in own:
        own["do"] = [(action, (None, None)) for action in as_list(own["do"])]
    return with_exercise(scenario, **own)


def check_format(format: str) -> None:
    """Raise unless a sheet can be written in this format."""
    if not isinstance(format, str) or format not in SUFFIX_BY_FORMAT:
        raise DvtuiError(f"a sheet has no format {excerpt(format)}", suggest(str(format), SUFFIX_BY_FORMAT))


def write_sheet(
    out: TextIO,
    scenario: Scenario,
    format: str,
    solution: bool,
    observers: Sequence[Observer] = (),
    text_page: Callable[[TextIO], Page] = TextPage,
) -> Outcome:
    """Write the scenario's exercise. Nothing is written if one of its actions is refused."""
    check_format(format)
    run = exercise_run(scenario)
    questions, outcome = questions_of(run, *observers)
    if format == "csv":
        _write_answer_form(out, questions, solution, run.options.next_hops)
        return outcome
    pages: dict[str, Callable[[TextIO], Page]] = {
        "text": text_page,
        "markdown": MarkdownPage,
        "latex": partial(LatexPage, has_pictures=True),
    }
    sheet = _Sheet(pages[format](out), run, questions, solution)
    sheet.finish(play(run.scenario, sheet).session)
    return outcome


def _write_answer_form(out: TextIO, questions: Sequence[Question], solution: bool, next_hops: bool) -> None:
    out.write("round,node,destination,cost,next_hop\n")
    for question in questions:
        when = "final" if question.key is None else str(question.key)
        for (node, destination), route in question.routes.items():
            cost = next_hop = ""
            if solution:
                cost = format_number(route.cost) if route else "inf"
                next_hop = csv_name(route.next_hop) if route and next_hops else ""
            out.write(f"{csv_name(when)},{csv_name(node)},{csv_name(destination)},{cost},{next_hop}\n")


class _Sheet(Narrative):
    """Writes a worksheet, or its solution, while its script plays."""

    def __init__(self, page: Page, run: ExerciseRun, questions: Sequence[Question], solution: bool) -> None:
        super().__init__(page, run.scenario, replace(run.options, blank=not solution), ignore_progress)
        self._questions = questions

    def write_introduction(self, state: State) -> None:
        page = self.page
        kind = "Worksheet" if self.options.blank else "Solution"
        page.title(f"{kind}: {self.scenario.name or capitalised(state.engine.traits.title)}")
        if self.options.blank:
            page.answer_line("Name")
        for paragraph in self.scenario.description.split("\n\n"):
            if paragraph.strip():
                page.paragraph(" ".join(paragraph.split()))
        page.heading("Network")
        if 0 < len(state.network.nodes) <= _MAX_NODES_DRAWN:
            page.picture(state.network)
        page.grid(_neighbour_grid(state.network))
        for sentence in describe_attachments(state.network):
            page.paragraph(sentence)
        page.heading("Rules")
        page.bullets([*exercise_rules(state, self.scenario.script), self._points_rule()])

    def _points_rule(self) -> str:
        options = self.options
        rule = f"Each entry is worth one point: {plural(max_points(self._questions), 'point')} in all."
        rule += " A node's route to itself does not count"
        rule += ", nor does a node that is down." if any(each.down_nodes for each in self._questions) else "."
        is_working = {
            "tables straight after an edit": any(each.moment.follows_edit for each in self._questions),
            "distance tables": options.distance_tables,
            "vector tables": options.vector_tables,
            "the protocol's own tables and columns": options.details,
        }
        if working := [tables for tables, are_shown in is_working.items() if are_shown]:
            rule += f" {capitalised(join_words(working))} are for your working."
        return rule


def _neighbour_grid(network: Network) -> Grid:
    """Return a row for each node, with its cost to each neighbour."""
    cells: dict[str, dict[str, str]] = {node: {} for node in network.nodes}
    for link in ordered_links(network):
        for node, neighbour in ((link.a, link.b), (link.b, link.a)):
            is_live = link.up and network.nodes[neighbour].up
            cost = format_number(link.cost_from(node))
            cells[node][neighbour] = f"{neighbour} ({cost})" if is_live else f"{neighbour} ({cost}, down)"
    rows = []
    for node, links in cells.items():
        listed = ", ".join(links[name] for name in sorted_names(links)) or "none"
        rows.append([node, listed if network.nodes[node].up else "(the node is down)"])
    return Grid("", ["Node", "Neighbours (link cost)"], rows)
