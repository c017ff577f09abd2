"""Goes through the lines of a text of answers, and finds its titles and its blocks of entries."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import repeat
from typing import NamedTuple

from dvtui.formats.answers.homework import plain_lines
from dvtui.formats.answers.keywords import (
    ACTIVITY_WORD,
    ROLE_OF_WORD,
    ROUND_LABEL,
    ROUND_WORD,
    ROUTER_WORDS,
    TABLE_WORDS,
    heading_role,
)
from dvtui.formats.answers.lines import Token, Tokeniser, Tokens, content_lines, read_row
from dvtui.formats.answers.lists import ListHeader, read_list_header, unmarked_headings
from dvtui.formats.answers.matrix import Matrix, MatrixFinder
from dvtui.formats.answers.sentences import read_sentence, split_repeats
from dvtui.formats.answers.sheets import Block, Layout, Title
from dvtui.formats.answers.vocabulary import DIRECT, UNREACHABLE, Vocabulary, is_cost
from dvtui.formats.patterns import Pattern, field_roles, match_line
from dvtui.formats.text.rows import Line, without_empty_end
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.words import excerpt

_COMMENT = re.compile(r"\s*(#|//|%(\s|%|$))")
_EXACT_TITLE = re.compile(r"Table of (?P<node>.+)|Routes to (?P<destination>.+)")
_NUMBERED_TIME = re.compile(
    rf"""\b(?:{ROUND_WORD})s? [\s\#:=]* (?:[0-9]+[-–])? (?P<round>[0-9]{{1,15}}) \b(?![.][0-9])
    | \b(?P<ordinal>[0-9]{{1,15}}) (?:st|nd|rd|th)? \ (?:{ROUND_WORD})e?s?\b
    | \b(?:time[\s\#:=]*|t\s*=\s*) (?P<time>[0-9.]+) | ^\s*\[[0-9:.\ -]{{5,}}\]""",
    re.IGNORECASE | re.VERBOSE,
)
_ROW_ROUND = re.compile(rf"(?:(?:{ROUND_WORD}) ?)?(?:[0-9]+[-–])?(?P<round>[0-9]{{1,15}})", re.IGNORECASE)
_NUMBERED_WORDS = re.compile(r"(?P<before>\D{0,60}?)(?P<number>[0-9]{1,6})(?P<after>\D{0,60})")
_FINAL = re.compile(r"\b(final|converged|convergence)\b", re.IGNORECASE)
# What follows a prompt is the program's input. What follows the others is its input or its working.
_PROMPT = re.compile(r"^\W*(please,? |now )?(enter|input|type|provide)\b", re.IGNORECASE)
_ASIDE = re.compile(
    r"adjacency|topology|distance table|link.state database|dijkstra's steps"
    r"|\b(neighbou?rs|links|edges)( of .*)?\W*$|(next.?hop|predecessor|path) (matrix|table)",
    re.IGNORECASE,
)
_PREPOSITIONS = frozenset({"of", "for", "at", "from", "to", "source"})
_MAX_TITLE_LENGTH = 500
_COST = rf"-?[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?|infinity|{UNREACHABLE.pattern}|inf|∞|none|null|n/a|-"

# The wording of a heading that is known to number a round.
ROUND = "round"


class Heading(NamedTuple):
    """A line that may say which round follows. It has no number if the final tables do."""

    line: int
    wording: str
    number: int | None


def pattern_roles(text: str) -> list[str]:
    """Return the roles of a pattern's fields. Raise if it describes neither an entry nor a title."""
    hint = "Use {node}, {destination}, {cost}, {next_hop} and {round}, or {} for any text."
    roles = field_roles(text, lambda name: None if heading_role(name) == "time" else heading_role(name), hint)
    is_title = any(roles) and set(roles) <= {"node", "round", ""}
    if not is_title and not {"destination", "cost"} <= set(roles):
        raise DvtuiError(
            f"the pattern {excerpt(text)} needs {{destination}} and {{cost}}",
            "A pattern for a title has only {node} or {round}.",
        )
    return roles


class _AnswerPattern(Pattern):
    """A pattern whose fields match the network's names, whatever they contain."""

    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        known = "|".join(map(re.escape, sorted(vocabulary.spellings, key=len, reverse=True)))
        self._name = rf"{known}|\w+(?:[./]\w+)*"
        roles = pattern_roles(text)
        super().__init__(text, roles, is_title="cost" not in roles)

    def field_regex(self, index: int) -> str:
        next_hop = rf"{DIRECT.pattern}|{self._name}|-1|[-–—?]+|n/a"
        return {"cost": _COST, "round": "[0-9]{1,15}", "next_hop": next_hop}.get(
            self.roles[index], self._name
        )


class TextReader:
    """Reads one text. Its attributes then say what was found.

    Args:
        patterns: The user's descriptions of the lines. If there are any, no other line is an entry.
        title: Whose table the text is, until a line says otherwise.
        skips_asides: Whether to skip what a title calls input or working, such as a distance table.

    Attributes:
        unread: The lines that are neither a title nor an entry.
        asides: The lines that are known to be no answers.
        has_prompt: Whether the program asked for input above the first entry.
    """

    def __init__(
        self, text: str, vocabulary: Vocabulary, patterns: Sequence[str], title: Title, *, skips_asides: bool
    ) -> None:
        self.blocks: list[Block] = []
        self.headings: list[Heading] = []
        self.unread: list[Line] = []
        self.asides: list[Line] = []
        self.unmarked_headings: dict[str, None] = {}
        self.has_header = False
        self.has_prompt = False
        self.lines = content_lines(text, vocabulary)
        is_homework = vocabulary.network.asked is not None and not patterns
        if is_homework:
            self.lines = [
                Line(number, plain) for number, each in self.lines for plain in plain_lines(each, vocabulary)
            ]
        self.tokeniser = Tokeniser(vocabulary)
        self._vocabulary = vocabulary
        self._patterns = [_AnswerPattern(pattern, vocabulary) for pattern in patterns]
        self._skips_asides = skips_asides
        self._row_at = cache(
            lambda at: read_row(self.lines[at].text, vocabulary) if at < len(self.lines) else None
        )
        self._matrices = MatrixFinder(self.lines, self._row_at, vocabulary)
        self._title = self._first_title = title
        self._table = 0
        self._header: ListHeader | None = None
        self._is_in_aside = False
        self._last_bare_row = (-2, 0)  # Its index and its width.

        # The ways to read what begins at an index. Each returns how many lines it takes, or 0.
        tables = [self._read_aside, self._read_list_row, self._read_matrix, self._read_bare_row]
        if is_homework:
            tables.insert(1, self._read_rounds_across)
        dialects = [self._read_with_patterns] if patterns else [*tables, self._read_words]
        index = 0
        while index < len(self.lines):
            with error_location(line=self.lines[index].number):
                index += next(count for read in dialects if (count := read(index)))

    def _add(self, line: int, layout: Layout, values: Sequence[str]) -> None:
        last = self.blocks[-1] if self.blocks else None
        if not last or (last.table, last.layout) != (self._table, layout):
            self.blocks.append(Block(self._title, self._table, layout))
        self.blocks[-1].records.append((line, values))

    def _read_with_patterns(self, index: int) -> int:
        line = self.lines[index]
        title, entries = match_line(self._patterns, line.text)
        if "round" in title:
            self.headings.append(Heading(line.number, ROUND, int(title["round"])))
        if title:
            self._title = Title(title.get("node", self._title.node))
            self._table += 1
        for values in entries:
            self._add(line.number, Layout(tuple(values), "by the pattern"), list(values.values()))
        has_own_titles = any(pattern.is_title for pattern in self._patterns)
        if not title and not entries and (has_own_titles or not self._read_title(line)):
            self._skip(line, may_be_heading=not has_own_titles)
        return 1

    def _read_aside(self, index: int) -> int:
        """Skip lines until a title, or a line of words alone, introduces something else."""
        line = self.lines[index]
        if not self._is_in_aside:
            return 0
        if not self._row_at(index):
            if self._read_title(line):
                return 1
            values = self.tokeniser.split(line.text).values
            self._is_in_aside = bool(values or read_list_header(line.text, self._vocabulary))
        self.asides.append(line)
        return 1

    def _read_list_row(self, index: int) -> int:
        if self._header and self._header.is_row(cells := self._header.split(self.lines[index].text)):
            self._add_list_row(self.lines[index], self._header, cells)
            return 1
        return 0

    def _add_list_row(self, line: Line, header: ListHeader, cells: list[str]) -> None:
        if "cost" not in header.roles:
            self.asides.append(line)
            return
        if None in header.roles:
            self.unmarked_headings |= dict.fromkeys(
                unmarked_headings(header.headings, cells, self._vocabulary)
            )
        self._add(line.number, header.layout, header.values(cells))

    def _read_bare_row(self, index: int) -> int:
        cells = [] if self._header else without_empty_end(self._row_at(index) or [])
        while cells and not cells[0]:
            del cells[0]
        if len(cells) < 2:
            return 0
        entries = (
            split_repeats(list(map(Token, cells)), self._vocabulary)
            if len(cells) > 3 and cells[1] != "-"
            else []
        )
        for layout, values in entries or [(Layout((None,) * len(cells)), cells)]:
            self._add(self.lines[index].number, layout, values)
        self._last_bare_row = (index, len(cells))
        return 1

    def _read_words(self, index: int) -> int:
        """Read a header, a title, a row with a mistake in it, or a sentence."""
        line = self.lines[index]
        if header := read_list_header(line.text, self._vocabulary):
            continues_list = self._header and self._header.headings == header.headings and header.names_nodes
            self._table += not continues_list
            self._header = header
            self.has_header = True
        elif self._read_title(line):
            pass
        elif _COMMENT.match(line.text):
            self._note_number(line)
        elif self._header and (cells := self._header.faulty_row(line.text)):
            self._add_list_row(line, self._header, cells)
        elif entries := read_sentence(self.tokeniser.split(_without_times(line.text)), self._vocabulary):
            for layout, values in entries:
                self._add(line.number, layout, values)
        else:
            self._skip(line)
        return 1

    def _skip(self, line: Line, *, may_be_heading: bool = True) -> None:
        self.unread.append(line)
        if may_be_heading:
            self._note_number(line)
        if self._title == Title() and not self._header:  # Where no title marks the tables, prose does.
            self._table += 1

    def _note_number(self, line: Line) -> None:
        """Keep a line such as `Runde 2`. Whether it heads a round shows only when all has been read."""
        if numbered := _NUMBERED_WORDS.fullmatch(line.text):
            wording = " ".join(re.findall(r"\w+", f"{numbered['before']} {numbered['after']}".casefold()))
            if wording:
                self.headings.append(Heading(line.number, wording, int(numbered["number"])))
                self._table += 1

    # Titles

    def _read_title(self, line: Line) -> bool:
        """Act on a line that says whose table follows, or which round's, or that no table does."""
        text = line.text
        tokens = self.tokeniser.split(_without_times(text[:_MAX_TITLE_LENGTH]))
        subject = self._subject(text, tokens)
        is_prompt = _PROMPT.match(text) is not None
        is_aside = is_prompt or (_ASIDE.search(text) is not None and not _EXACT_TITLE.match(text))
        heading = _heading_in(line)
        if not subject and not is_prompt and (tokens.values or not (is_aside or heading)):
            return False
        self._is_in_aside = is_aside and self._skips_asides
        self.has_prompt |= is_prompt and not self.blocks
        self._header = None
        self._title = subject or (self._first_title if heading and heading.number is None else self._title)
        self._table += 1
        if heading:
            self.headings.append(heading)
        return True

    def _subject(self, text: str, tokens: Tokens) -> Title | None:
        """Return the one name in the line, if the words around it make the line a title."""
        vocabulary = self._vocabulary
        exact = _EXACT_TITLE.fullmatch(text)
        if exact and vocabulary.find(exact["node"] or exact["destination"]):
            return Title(exact["node"] or "", exact["destination"] or "")
        # A mistyped name is reported once the table has an entry.
        names = [token for token in tokens.values if vocabulary.find(token.text) or is_cost(token.text)]
        names = names or tokens.values
        if (
            len(names) != 1
            or len(text) > _MAX_TITLE_LENGTH
            or not _is_title_of(names[0], tokens, text, vocabulary)
        ):
            return None
        roles = [ROLE_OF_WORD[word] for word in names[0].words if word in ROLE_OF_WORD]
        return Title(destination=names[0].text) if roles[-1:] == ["destination"] else Title(names[0].text)

    # Matrices

    def _read_matrix(self, index: int) -> int:
        row = self._row_at(index)
        width = len(without_empty_end(row or []))
        continues_list = row and (self._header or self._last_bare_row == (index - 1, width))
        matrix = None if continues_list else self._matrices.find(index, self._title.node)
        if matrix is None:
            return 0
        has_header = matrix.corner is not None
        end = index + has_header + len(matrix.rows)
        self._header = None
        self.has_header |= has_header
        self._table += 1
        self._add_matrix(matrix, self.lines[index + has_header : end])
        return end - index

    def _read_rounds_across(self, index: int) -> int:
        """Read a matrix that has a column for each round, and a row for each entry of one table."""
        times = list(_NUMBERED_TIME.finditer(self.lines[index].text))
        rounds = [time["round"] or time["ordinal"] or time["time"] or "" for time in times]
        if len(rounds) < 2 or not all(map(str.isdecimal, rounds)) or self._title == Title():
            return 0
        layout = Layout(
            ("round", "destination", "cost"), "as a matrix with a column for each round", is_matrix=True
        )
        end = index + 1
        while len(row := without_empty_end(self._row_at(end) or [])) == len(rounds) + 1:
            for round, cell in zip(rounds, row[1:], strict=True):
                self._add(self.lines[end].number, layout, [round, row[0], cell])
            end += 1
        return end - index if end > index + 1 else 0

    def _add_matrix(self, matrix: Matrix, lines: Sequence[Line]) -> None:
        def add(line: Line, **columns: Iterable[str]) -> None:
            layout = Layout(
                tuple(columns), "as a matrix" + " in node order" * (matrix.corner is None), is_matrix=True
            )
            for values in zip(*columns.values(), strict=False):
                self._add(line.number, layout, values)

        node, destination = self._title
        clock = heading_role(matrix.corner or "")
        if all(ROUND_LABEL.fullmatch(label) for label, *_ in matrix.rows):
            clock = "round"
        by_role = {heading_role(label): cells for label, *cells in matrix.rows}
        if node and "cost" in by_role:  # A table that lies on its side.
            next_hops = by_role.get("next_hop", repeat(""))
            add(lines[0], destination=matrix.columns, cost=by_role["cost"], next_hop=next_hops)
            return
        for line, (label, *cells) in zip(lines, matrix.rows, strict=True):
            if clock in ("round", "time") and (node or destination):  # One table, as it was at several times.
                number = _ROW_ROUND.fullmatch(label) if clock == "round" else None
                self.headings.append(Heading(line.number, ROUND, int(number["round"]) if number else None))
                self._table += 1
                add(line, **{"destination" if node else "node": matrix.columns}, cost=cells)
            elif self._is_received_vector(label, matrix):
                self.asides.append(line)
            else:
                add(line, node=repeat(label), destination=matrix.columns, cost=cells)

    def _is_received_vector(self, label: str, matrix: Matrix) -> bool:
        """Where each node has a matrix, only its own row is its table."""
        node = self._title.node
        if not node or len(matrix.rows) < 2 or "\\" in (matrix.corner or "") or len(self._titled_nodes) < 2:
            return False
        find = self._vocabulary.find
        return find(label) != find(node) or find(node) not in map(find, matrix.columns)

    @cached_property
    def _titled_nodes(self) -> set[str]:
        texts = (line.text for index, line in enumerate(self.lines) if not self._row_at(index))
        titles = (self._subject(text, self.tokeniser.split(_without_times(text))) for text in texts)
        return {title.node for title in titles if title and title.node}


def _without_times(text: str) -> str:
    """Return the line without phrases such as `round 3` or `t=0`, whose numbers are not nodes or costs."""
    return _NUMBERED_TIME.sub(" ", text)


def _heading_in(line: Line) -> Heading | None:
    time = _NUMBERED_TIME.search(line.text)
    if _FINAL.search(line.text):
        return Heading(line.number, ROUND, None)
    if time is None:
        return None
    if number := time["round"] or time["ordinal"]:
        return Heading(line.number, ROUND, int(number))
    if (time["time"] or "").isdecimal():
        return Heading(line.number, "time", int(time["time"][:15]))
    return Heading(line.number, "time of day", 0)  # It never counts up, so it makes no rounds.


def _is_title_of(name: Token, tokens: Tokens, text: str, vocabulary: Vocabulary) -> bool:
    follows_router_word = bool(name.words) and name.words[-1] in ROUTER_WORDS
    if not (vocabulary.resembles_name(name.text) or follows_router_word):
        return False
    if not tokens.words:  # A bare number is a count, unless a colon follows it.
        return ":" in text or not is_cost(name.text)
    has_table_word = not TABLE_WORDS.isdisjoint(tokens.words)
    # `Updated table of A` and `A updated its table:` announce it, and `Table of A updated.` does not.
    announces_table = text.rstrip().endswith(":") or not any(map(ACTIVITY_WORD.fullmatch, tokens.last_words))
    if tokens.tells_of_activity and not (has_table_word and announces_table):
        return False
    if follows_router_word or name.words in (("from",), ("source",), ("for",), ("at",)):
        return True
    return has_table_word and (not name.words or name.words[-1] in _PREPOSITIONS | TABLE_WORDS)
