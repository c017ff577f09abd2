"""A run as an exercise to hand out: the network, the rules, and tables to fill in."""

from dvtui.model.grid import Grid
from dvtui.model.names import sorted_names
from dvtui.model.network import Network, live_costs
from dvtui.model.numbers import format_number, from_millionths
from dvtui.model.words import capitalised
from dvtui.reports.run.narrative import Narrative
from dvtui.reports.run.rules import describe_attachments, exercise_rules
from dvtui.simulation.state import State


class Worksheet(Narrative):
    """Writes a worksheet while its script plays, or without the `blank` option its solution."""

    def write_introduction(self, state: State) -> None:
        page = self.page
        kind = "Worksheet" if self.options.blank else "Solution"
        page.title(f"{kind}: {self.scenario.name or capitalised(state.engine.traits.title)}")
        if self.options.blank:
            page.answer_line("Name")
        page.heading("Network")
        page.grid(_neighbour_grid(state.network))
        for sentence in describe_attachments(state.network):
            page.paragraph(sentence)
        page.heading("Rules")
        page.bullets(list(exercise_rules(state, self.scenario.script)))


def _neighbour_grid(network: Network) -> Grid:
    """Return a row for each node, with its cost to each neighbour that it can reach now."""
    costs = live_costs(network)
    rows = []
    for node in network.nodes:
        links = costs.get(node, {})
        cells = [f"{name} ({format_number(from_millionths(links[name]))})" for name in sorted_names(links)]
        rows.append([node, (", ".join(cells) or "none") if node in costs else "(the node is down)"])
    return Grid("", ["Node", "Neighbours (link cost)"], rows)
