"""What a reader of another format finds in a file, before it is made into a network."""

from dataclasses import dataclass, field
from typing import NamedTuple

from dvtui.formats.text.rows import Row
from dvtui.model.errors import DvtuiError, excerpt
from dvtui.model.limits import MAX_LINKS
from dvtui.model.network import check_size

# Attributes are text, as written, under keys in lower case.
Attributes = dict[str, str]


class Edge(NamedTuple):
    """`directed` is None where the format does not say, as in an edge list."""

    a: str
    b: str
    attributes: Attributes
    line: int | None = None
    directed: bool | None = None
    file: str | None = None


class Change(NamedTuple):
    """A link's new cost, or None to remove it, as a row of a file gives it."""

    a: str
    b: str
    cost: str | None
    line: int
    round: str | None = None


@dataclass
class Draft:
    """Nodes are keyed by the id that edges use; a `label` among their attributes names them."""

    title: str  # The format, as in "Read as ...".
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    name: str = ""
    notes: list[str] = field(default_factory=list)
    updates: list[list[Change]] = field(default_factory=list)
    declared: dict[str, int | None] = field(default_factory=dict)  # The line of each listed node.

    def declare(self, node: str, attributes: Attributes, line: int | None = None) -> None:
        """Add a node in a format that lists each one once."""
        if node in self.declared:
            first = f", first on line {self.declared[node]}" if line else ""
            raise DvtuiError(f"the id {excerpt(node)} is given to two nodes{first}", "Change one.", line=line)
        self.declared[node], self.nodes[node] = line, attributes

    def skip_heading(self, row: Row) -> None:
        self.notes.append(f"Skipped line {row.line}, {excerpt(row.text, 30)}, as a heading.")

    def add_edge(self, edge: Edge) -> None:
        self.edges.append(edge)
        self.nodes.setdefault(edge.a, {})
        self.nodes.setdefault(edge.b, {})
        self.check_room(0)

    def check_room(self, more: int) -> None:
        if len(self.edges) + more > 3 * MAX_LINKS:  # Room for both ways, and for parallel links.
            check_size(len(self.nodes), 0)
            raise DvtuiError(
                f"the network is past the limit of {MAX_LINKS:,} links", "Use a smaller part of it."
            )


def second_graph(line: int) -> DvtuiError:
    return DvtuiError("a second graph starts here", "Keep one network in a file.", line=line)
