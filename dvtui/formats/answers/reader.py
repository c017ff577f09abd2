"""Reads a file of answers in the first dialect that fits, and says how it was read."""

import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby, islice, pairwise
from string import ascii_uppercase

from dvtui.analysis.check import NEXT_HOP_SEPARATOR, NO_NEXT_HOP, SheetKey, Sheets
from dvtui.formats.answers.filled_sheet import read_sheet
from dvtui.formats.answers.json_tables import read_json
from dvtui.formats.answers.keywords import ROLE_OF_WORD
from dvtui.formats.answers.lines import Tokeniser
from dvtui.formats.answers.own_output import read_own_csv, read_report
from dvtui.formats.answers.roles import settle_roles, with_owners
from dvtui.formats.answers.sheets import LAYOUT_HINT, Block, SheetBuilder, Title
from dvtui.formats.answers.text import ROUND, Heading, TextReader
from dvtui.formats.answers.vocabulary import Asked, NetworkOutline, Vocabulary
from dvtui.formats.files import read_text, source_name
from dvtui.formats.text.rows import Line, MismatchError
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.limits import MAX_ANSWER_BYTES
from dvtui.model.numbers import is_number
from dvtui.model.words import excerpt, join_words, plural, printable

# The dialects with a fixed form, and what each is called. Any other text is read line by line.
_DIALECTS = (
    (read_json, "JSON"),
    (read_own_csv, "CSV with dvtui's own header"),
    (read_report, "the tables in a report of dvtui run"),
    (read_sheet, "a worksheet"),
)
_MAX_LAYOUTS_DESCRIBED = 3
_MAX_CELLS_WARNED_OF = 3
_NUMBER_AFTER_WORD = re.compile(r"(?<=[^\W\d]{5})([0-9]+)\b")
# How a cost matrix says that there is no link: not with a number, or with 0, -1, 16, 99, 1000 or the like.
_NO_LINK = re.compile(r"\D*|0|-1|16|9{2,}|10{2,}|[0-9]{5,}")


@dataclass(frozen=True)
class AnswerFile:
    """The answers in a file.

    Attributes:
        notes: Sentences that say how the file was read, and what was skipped.
        warnings: Sentences about what may have been misread, or was not marked.
        has_numbered_headings: Whether it is headings that make rounds of the tables.
        titled_round: The round that the only heading names. Its tables are filed as the final ones.
        is_sheet: Whether the file is a worksheet.
        omissions: Those of the notes that say what was left out.
    """

    sheets: Sheets
    notes: Sequence[str]
    warnings: Sequence[str] = ()
    has_numbered_headings: bool = False
    titled_round: SheetKey = None
    is_sheet: bool = False
    omissions: Sequence[str] = ()

    @property
    def has_next_hops(self) -> bool:
        """Whether any answer states a next hop."""
        tables = (table for sheet in self.sheets.values() for table in sheet.values())
        return any(answer.next_hop for table in tables for answer in table.values())

    def count_asked(self, asked: Asked) -> int:
        """Return how many of the answers are for the nodes and destinations of an exercise."""
        tables = (sheet.get(node, {}) for sheet in self.sheets.values() for node in asked.nodes)
        return sum(name in table for table in tables for name in asked.destinations)


def read_answers(path: str, network: NetworkOutline, patterns: Sequence[str] = ()) -> AnswerFile:
    """Read a file, or standard input for `-`. `patterns` are the user's descriptions of its lines."""
    with error_location(source_name(path)):
        text, assumptions = read_text(path, max_bytes=MAX_ANSWER_BYTES)
        answers = parse_answers(text, network, patterns)
    return replace(answers, warnings=[*assumptions, *answers.warnings])


def parse_answers(text: str, network: NetworkOutline, patterns: Sequence[str] = ()) -> AnswerFile:
    """Read answers that use the network's names or, failing that, another numbering of its nodes."""
    doubtful: AnswerFile | None = None
    errors: list[DvtuiError] = []
    for renumbering, note in [(None, ""), *_renumberings(network, text)]:
        try:
            answers = _parse(text, Vocabulary(network, renumbering), patterns)
        except DvtuiError as error:
            errors.append(error)
            continue
        if _uses_only_known_names(answers.sheets, network):
            return replace(answers, notes=[*answers.notes, note] if note else answers.notes)
        if renumbering is None:
            doubtful = answers
    if doubtful:
        return doubtful
    raise errors[0]


def _renumberings(network: NetworkOutline, text: str) -> Iterator[tuple[Mapping[str, str], str]]:
    """Yield the other ways to name nodes that are numbered from 0 or 1, each with a note."""
    count = len(network.nodes)
    from_zero = [str(number) for number in range(count)]
    from_one = [str(number + 1) for number in range(count)]
    if count == 0 or len(network.names) != count or list(network.nodes) not in (from_zero, from_one):
        return
    for spellings in (from_zero, from_one, list(ascii_uppercase[:count])):
        new_names = [
            name if name.isdecimal() else rf"\b{name}" for name in spellings if name not in network.names
        ]
        if (
            len(spellings) == count
            and new_names
            and re.search(rf"({'|'.join(new_names)})\b", text, re.IGNORECASE)
        ):
            note = (
                f"The answers call the nodes {spellings[0]} to {spellings[-1]}; "
                f"took them for {network.nodes[0]} to {network.nodes[-1]}, which the results use."
            )
            yield dict(zip(spellings, network.nodes, strict=True)), note


def _uses_only_known_names(sheets: Sheets, network: NetworkOutline) -> bool:
    """Return whether there are answers, and all next hops of their routes are names of the network."""
    answers = {answer for sheet in sheets.values() for table in sheet.values() for answer in table.values()}
    next_hops = {answer.next_hop for answer in answers if answer.next_hop and answer.cost is not None}
    next_hops.discard(NO_NEXT_HOP)
    return bool(answers) and all(
        name in network.names for next_hop in next_hops for name in next_hop.split(NEXT_HOP_SEPARATOR)
    )


def _parse(text: str, vocabulary: Vocabulary, patterns: Sequence[str]) -> AnswerFile:
    for read, name in () if patterns else _DIALECTS:
        builder = SheetBuilder(vocabulary)
        with suppress(MismatchError):
            read(text, builder, vocabulary)
            notes = [f"Read the answers as {name}."]
            warnings = _warnings(builder, builder.unmarked_headings)
            return AnswerFile(builder.sheets or {None: {}}, notes, warnings, is_sheet=read is read_sheet)
    asked = vocabulary.network.asked
    if asked and len(asked.destinations) == 1:
        [destination] = vocabulary.spelled(asked.destinations)
        return _parse_one_table(text, vocabulary, patterns, asked, Title(destination=destination))
    if asked and len(asked.nodes) == 1:
        [node] = vocabulary.spelled(asked.nodes)
        return _parse_one_table(text, vocabulary, patterns, asked, Title(node))
    return _parse_lines(text, vocabulary, patterns, Title())


def _parse_one_table(
    text: str, vocabulary: Vocabulary, patterns: Sequence[str], asked: Asked, implied: Title
) -> AnswerFile:
    """Read answers that may leave out their only title: with it or without, whichever finds more entries."""
    readings = []
    errors = []
    for title in (Title(), implied):
        try:
            readings.append(_parse_lines(text, vocabulary, patterns, title))
        except DvtuiError as error:
            errors.append(error)
    best = max(readings, key=lambda answers: answers.count_asked(asked), default=None)
    if best is None or (errors and not best.count_asked(asked)):
        raise errors[-1]
    return best


def _parse_lines(text: str, vocabulary: Vocabulary, patterns: Sequence[str], title: Title) -> AnswerFile:
    # What a title calls working is read only if the file holds nothing else.
    for skips_asides in (True, False):
        reader = TextReader(text, vocabulary, patterns, title, skips_asides=skips_asides)
        if answers := _gather(reader, vocabulary, is_guessed=not patterns):
            return answers
    if patterns:
        raise DvtuiError(
            "no entry matches the pattern", "Copy one line, and put the fields in place of its values."
        )
    raise DvtuiError("found no routing table with costs", LAYOUT_HINT)


def _gather(reader: TextReader, vocabulary: Vocabulary, *, is_guessed: bool) -> AnswerFile | None:
    """Return the answers, or None if the text has neither an entry nor an empty table."""
    all_blocks, untitled_count = with_owners(reader.blocks, vocabulary)
    settle_roles(all_blocks, vocabulary)
    blocks = [block for block in all_blocks if block.roles]
    rounds = _round_headings(reader.headings, blocks, vocabulary)
    notes = []
    if blocks and _round_at(blocks[0].line, rounds) is None and _is_echo(blocks[0], reader, vocabulary):
        notes.append(f"Took the costs from line {blocks.pop(0).line} for the program's input.")
    prose = {line for block in all_blocks if not block.roles for line, _ in block.records}
    unread = {*reader.unread, *(line for line in reader.lines if line.number in prose)}
    heading_lines = {heading.line for heading in rounds}
    unread = {line for line in unread if line.number not in heading_lines}
    if not blocks:
        is_blank_table = reader.has_header and not (all_blocks or unread or reader.asides)
        return AnswerFile({None: {}}, []) if is_blank_table else None

    builder = SheetBuilder(vocabulary)
    for (_, round), table in groupby(blocks, key=lambda block: (block.table, _round_at(block.line, rounds))):
        builder.begin(round)
        for block in table:
            builder.add_records(block.roles, block.records, block.title)
    if is_guessed:
        _refuse_skipped_entries(sorted(unread), blocks, builder, reader.tokeniser, vocabulary)

    sheets: Sheets = builder.sheets
    has_rounds = bool(rounds) and len(sheets) > 1
    titled_round = None
    if has_rounds:
        notes.append("Took the numbered headings for rounds; --round final marks only the last tables.")
    elif rounds:  # A single title such as "Round 3" only names the answers.
        [(titled_round, tables)] = sheets.items()
        sheets = {None: tables}
    if untitled_count:
        notes.append(f"Took {plural(untitled_count, 'untitled block')} for the table of one node each.")
    omissions = []
    if builder.has_replaced_tables:
        omissions.append("Where a table is printed more than once, took the last.")
        if vocabulary.network.asked and not has_rounds:
            omissions.append("Rounds count only if they are numbered as on the sheet, also after an edit.")
    if skipped := sorted({*unread, *reader.asides}):
        first = f"{skipped[0].number} ({printable(excerpt(' '.join(skipped[0].text.split()), 40))})"
        listed = join_words([first, *(str(line.number) for line in skipped[1:])])
        omissions.append(f"Skipped {'line' if len(skipped) == 1 else 'lines'} {listed}.")
    notes = [*islice(_describe_layouts(blocks), _MAX_LAYOUTS_DESCRIBED), *notes, *omissions]
    warnings = _warnings(builder, reader.unmarked_headings)
    return AnswerFile(sheets, notes, warnings, has_rounds, titled_round, omissions=omissions)


def _round_headings(
    headings: Sequence[Heading], blocks: Sequence[Block], vocabulary: Vocabulary
) -> list[Heading]:
    """Return the headings that number the rounds, and those of the final tables; or none.

    A word that is not known to mean a round does if its numbers count up by one, and a node's table comes
    again under the next. Numbers that start afresh, as after an edit, are not those of the run's rounds.
    """
    uses = Counter(heading.wording for heading in headings)
    for wording in [ROUND, *(wording for wording, count in uses.items() if count > 1)]:
        chosen = [heading for heading in headings if heading.wording == wording or heading.number is None]
        rounds_of_table = defaultdict(list)
        for block in blocks:
            _, values = block.records[0]
            node = values[block.roles.index("node")] if "node" in block.roles else block.title.node
            if (round := _round_at(block.line, chosen)) is not None:
                rounds_of_table[vocabulary.find(node), block.title.destination].append(round)
        steps = {after - before for rounds in rounds_of_table.values() for before, after in pairwise(rounds)}
        if (
            rounds_of_table
            and min(steps, default=0) >= 0
            and (wording == ROUND or max(steps, default=0) == 1)
        ):
            return chosen
    return []


def _round_at(line: int, headings: Sequence[Heading]) -> int | None:
    index = bisect(headings, line, key=lambda heading: heading.line)
    return headings[index - 1].number if index else None


def _is_echo(block: Block, reader: TextReader, vocabulary: Vocabulary) -> bool:
    """Return whether the block has only the links' own costs, below a prompt or as a matrix above more."""
    links = vocabulary.network.neighbours
    last_line, _ = block.records[-1]
    lines_below = sum(line.number > last_line and any(map(str.isdigit, line.text)) for line in reader.lines)
    is_above_more = block.layout.is_matrix and lines_below >= max(2, len(links) - 1)
    if (
        not (reader.has_prompt or is_above_more)
        or tuple(block.roles) != ("node", "destination", "cost")
        or block.title != Title()
    ):
        return False

    def is_input(node: str, destination: str, cell: str) -> bool:
        cost = links.get(vocabulary.find(node) or "", {}).get(vocabulary.find(destination) or "")
        return bool(_NO_LINK.fullmatch(cell)) if cost is None else is_number(cell) and float(cell) == cost

    return len(block.records) >= len(links) and all(is_input(*values) for _, values in block.records)


def _refuse_skipped_entries(
    unread: list[Line],
    blocks: Sequence[Block],
    builder: SheetBuilder,
    tokeniser: Tokeniser,
    vocabulary: Vocabulary,
) -> None:
    """Object to skipped lines that look like entries, if the tables have gaps or come before them."""
    network = vocabulary.network.asked or vocabulary.network
    last_line, _ = blocks[-1].records[-1]
    wordings = {}
    for line in unread:
        tokens = tokeniser.split(_NUMBER_AFTER_WORD.sub(r"\g<0> \1", line.text))
        values = [token.text for token in tokens.values]
        has_name_and_cost = any(map(vocabulary.find, values)) and any(map(vocabulary.is_entry, values))
        if has_name_and_cost and len(values) > 1 and not tokens.tells_of_activity:
            wordings[line] = tuple(tokens.words)
    uses = Counter(wordings.values())
    later_uses = Counter(wording for line, wording in wordings.items() if line.number > last_line)
    tables = ({node, *sheet.get(node, ())} for sheet in builder.sheets.values() for node in network.nodes)
    has_gaps = any(not table.issuperset(network.destinations) for table in tables)
    for line, wording in wordings.items():
        is_among_entries = line.number > blocks[0].line
        is_like_entry = uses[wording] > 1 or is_among_entries or not ROLE_OF_WORD.keys().isdisjoint(wording)
        is_in_later_table = line.number > last_line and later_uses[wording] >= max(2, len(network.nodes) - 1)
        if is_like_entry and (has_gaps or is_in_later_table):
            cause = f"{excerpt(' '.join(line.text.split()))} looks like an entry, but cannot be read as one"
            builder.skip(
                DvtuiError(cause, f"If it is none, put # before it. {LAYOUT_HINT}", line=line.number)
            )


def _describe_layouts(blocks: Sequence[Block]) -> Iterator[str]:
    """Say how the lines of each layout were read."""
    lines_by_reading: dict[str, set[int]] = defaultdict(set)
    for block in blocks:
        roles = join_words([role.replace("_", " ") for role in block.roles if role])
        how = ", ".join(filter(None, ["" if block.layout.is_matrix else f"as {roles}", block.layout.source]))
        lines_by_reading["; ".join(filter(None, [how, block.reason]))].update(
            line for line, _ in block.records
        )
    for reading, lines in lines_by_reading.items():
        which = f"line {min(lines)}" if len(lines) == 1 else f"{len(lines):,} lines, from line {min(lines)},"
        yield f"Read {which} {reading}."


def _warnings(builder: SheetBuilder, unmarked_headings: Iterable[str]) -> list[str]:
    warnings = list(builder.warnings)[:_MAX_CELLS_WARNED_OF]
    if more := len(builder.warnings) - len(warnings):
        warnings.append(f"{more:,} more could not be read.")
    if names := [excerpt(heading) for heading in unmarked_headings if heading != "Equal cost"]:
        warnings.append(f"Did not mark what is under {join_words(names)}.")
    return warnings
