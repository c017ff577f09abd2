"""Names which show that an edge list with no header was split wrongly, or is no edge list at all."""

import re
from collections import Counter
from collections.abc import Collection

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.text.cells import is_word
from dvtui.formats.text.typos import has_stray_punctuation, is_two_cells
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import INFINITY_WORDS
from dvtui.model.words import excerpt

_COST_WORDS = INFINITY_WORDS | {"-inf", "nan", "null", "n/a", "-", "-1"}
# A call with text in quotes, or one that goes on in the next cell.
_CALL = re.compile(r"""[\w.]+\((["']|[^)]*$)""")
_PUNCTUATION = ',;:=()[]{}"“”'


def refuse_odd_names(draft: Draft) -> None:
    """Raise if a node is really a cost, a piece of code, or cells that ran together."""
    suspects = {name for name in draft.nodes if not name.isalnum() or name.casefold() in _COST_WORDS}
    if not suspects:
        return
    common_marks = _common_stray_marks(draft.edges, set(filter(has_stray_punctuation, suspects)))
    for edge in draft.edges:
        for name in (edge.a, edge.b):
            if name in suspects and (likely := _likely_meaning(name, edge, draft.nodes, common_marks)):
                raise DvtuiError(
                    f"{excerpt(name)} looks like {likely}, not a node",
                    "Correct it or, if it is a node, put the header 'from to cost' above the links.",
                    line=edge.line,
                )


def _common_stray_marks(edges: list[Edge], stray_names: set[str]) -> set[str]:
    """Return the marks that are stray in most rows, and so belong to the file's syntax."""
    rows_with_mark: Counter[str] = Counter()
    for edge in edges:
        names = stray_names.intersection((edge.a, edge.b))
        rows_with_mark.update({mark for name in names for mark in _outer_marks(name)})
    return {mark for mark, count in rows_with_mark.items() if count > max(1, len(edges) / 2)}


def _outer_marks(name: str) -> set[str]:
    return {name[0], name[-1]}.intersection(_PUNCTUATION)


def _likely_meaning(name: str, edge: Edge, names: Collection[str], common_marks: set[str]) -> str | None:
    if name.casefold() in _COST_WORDS:
        return "a cell of a cost matrix"
    if _CALL.match(name) and not edge.attributes:
        return "a piece of code"
    if has_stray_punctuation(name) and (
        name.strip(_PUNCTUATION) in names or _outer_marks(name) & common_marks
    ):
        return "a name with stray punctuation"
    other_end = edge.b if name == edge.a else edge.a
    is_long_name = is_word(name.partition(" ")[0])  # Router 1
    if not edge.attributes and not is_long_name and is_two_cells(name, other_end, names):
        return "two cells that ran together"
    return None
