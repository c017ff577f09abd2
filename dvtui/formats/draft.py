"""What a reader of another format finds in a file, before it is made into a network."""

from dataclasses import dataclass, field
from typing import NamedTuple

from dvtui.model.errors import DvtuiError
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

    def add_edge(self, edge: Edge) -> None:
        self.edges.append(edge)
        self.nodes.setdefault(edge.a, {})
        self.nodes.setdefault(edge.b, {})
        if len(self.edges) > 3 * MAX_LINKS:  # Room for both ways, and for parallel links.
            check_size(len(self.nodes), 0)
            raise DvtuiError(
                f"the network is past the limit of {MAX_LINKS:,} links", "Use a smaller part of it."
            )
