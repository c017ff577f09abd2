"""The first lines of a file beside the links that they give, so that a misreading can be corrected."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from dvtui.formats.drafts.conversion import to_scenario
from dvtui.formats.drafts.draft import Draft
from dvtui.formats.files import expanded, read_text
from dvtui.formats.readers.detect import structured_format
from dvtui.formats.readers.folder import files_in, read_folder
from dvtui.formats.readers.tables.dialects import read_table
from dvtui.formats.readers.tables.link_patterns import link_patterns, read_with_patterns
from dvtui.formats.text.rows import split_rows
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import format_number
from dvtui.model.scenario import Place

# No more is read after each key.
_MAX_CHARACTERS = 50_000
_MAX_LINES = 300


class Reading(NamedTuple):
    """The links that each line gives, as `A–B 3`, and the counts of nodes and links."""

    links: dict[Place, list[str]]
    node_count: int
    link_count: int


class Preview:
    """The start of a file, or of each file in a folder. It has no lines if a pattern could not help."""

    def __init__(self, name: str) -> None:
        self._path = expanded(name)
        self._texts: dict[str | None, str] = {}
        self.is_cut_short = False
        with suppress(DvtuiError, OSError):
            self._read_start()
        numbered = (
            ((file, number), line)
            for file, text in self._texts.items()
            for number, line in enumerate(text.split("\n"), 1)
            if line.strip()
        )
        self.lines: dict[Place, str] = dict(islice(numbered, _MAX_LINES))

    def _read_start(self) -> None:
        if self._path.is_dir():
            for file in files_in(self._path)[:_MAX_LINES]:
                with suppress(DvtuiError):
                    self._texts[str(file)] = read_text(file).text[:_MAX_CHARACTERS]
        elif self._path.is_file():
            text = read_text(self._path).text
            self.is_cut_short = len(text) > _MAX_CHARACTERS
            start = text[:_MAX_CHARACTERS]
            if not _is_own_format(start):
                self._texts[None] = (start.rpartition("\n")[0] or start) if self.is_cut_short else text

    def read(self, patterns: Sequence[str]) -> Reading:
        """Return what the patterns find or, if there are none, what the table is taken to hold."""
        draft = self._draft(patterns)
        network = to_scenario(draft, "auto").network
        links: dict[Place, list[str]] = defaultdict(list)
        for edge in draft.edges:
            if link := network.link(edge.a, edge.b):
                links[edge.file, edge.line].append(
                    f"{edge.a}–{edge.b} {format_number(link.cost_from(edge.a))}"
                )
        return Reading(dict(links), len(network.nodes), len(network.links))

    def _draft(self, texts: Sequence[str]) -> Draft:
        patterns = link_patterns(texts) if texts else []
        if None not in self._texts:
            return read_folder(self._path, None, None, patterns)
        text = self._texts[None]
        return read_with_patterns(text, patterns) if patterns else read_table(split_rows(text))[0]


def _is_own_format(text: str) -> bool:
    with suppress(DvtuiError):
        return structured_format(text) == "yaml" and not text.startswith("[")
    return False
