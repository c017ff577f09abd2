"""Reads a file of answers, and says how it was read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

from dvtui.analysis.check import NEXT_HOP_SEPARATOR, NO_NEXT_HOP, Sheets
from dvtui.formats.answers.json_tables import JsonReader, parse_json
from dvtui.formats.answers.lists import read_round
from dvtui.formats.answers.outline import NetworkOutline
from dvtui.formats.answers.owners import with_owners
from dvtui.formats.answers.patterns import Pattern
from dvtui.formats.answers.records import LAYOUT_HINT, Layout, Record
from dvtui.formats.answers.report import is_report, tables_of_report
from dvtui.formats.answers.roles import Reading, settle_roles
from dvtui.formats.answers.sheets import SheetBuilder
from dvtui.formats.answers.text import TextReader
from dvtui.formats.answers.vocabulary import Vocabulary
from dvtui.formats.files import read_text, source_name
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.words import excerpt, join_words, plural

_MAX_LAYOUTS_DESCRIBED = 3

# What records that are judged together share: a layout, and whether titles name their node and destination.
_Kind = tuple[Layout, bool, bool]


@dataclass(frozen=True)
class AnswerFile:
    """The answers in a file.

    Attributes:
        notes: Sentences that say how the file was read, and what was skipped.
        warnings: Sentences about what may have been misread, or was not marked.
    """

    sheets: Sheets
    notes: Sequence[str]
    warnings: Sequence[str] = ()

    @property
    def has_next_hops(self) -> bool:
        """Whether any answer states a next hop."""
        tables = (table for sheet in self.sheets.values() for table in sheet.values())
        return any(answer.next_hop for table in tables for answer in table.values())


def read_answers(path: str, network: NetworkOutline, patterns: Sequence[str] = ()) -> AnswerFile:
    """Read a file, or standard input for `-`. `patterns` are the user's descriptions of its lines."""
    with error_location(source_name(path)):
        text, assumptions = read_text(path)
        answers = parse_answers(text, network, patterns)
    return replace(answers, warnings=[*assumptions, *answers.warnings])


def parse_answers(text: str, network: NetworkOutline, patterns: Sequence[str] = ()) -> AnswerFile:
    """Read answers that use the network's names or, failing that, another numbering of its nodes."""
    doubtful: AnswerFile | None = None
    errors: list[DvtuiError] = []
    for renumbering, note in [(None, ""), *_renumberings(network)]:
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


def _renumberings(network: NetworkOutline) -> Iterator[tuple[Mapping[str, str], str]]:
    """Yield the other ways to name nodes that are numbered from 0 or 1, each with a note."""
    count = len(network.nodes)
    from_zero = [str(number) for number in range(count)]
    from_one = [str(number + 1) for number in range(count)]
    if count == 0 or len(network.names) != count or list(network.nodes) not in (from_zero, from_one):
        return
    for spellings in (from_zero, from_one, list(ascii_uppercase[:count])):
        if spellings != list(network.nodes) and len(spellings) == count:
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
    root = None if patterns else parse_json(text)
    if root is not None:
        builder = SheetBuilder(vocabulary)
        reader = JsonReader(builder, vocabulary)
        reader.read(root)
        warnings = _unmarked_warning(list(reader.unmarked_headings))
        return AnswerFile(builder.sheets or {None: {}}, ["Read the answers as JSON."], warnings)
    compiled = [Pattern(pattern, vocabulary) for pattern in patterns]
    # What looks like input or working is read only if the file holds nothing else.
    for skips_asides in (True, False):
        if answers := _parse_text(text, vocabulary, compiled, skips_asides):
            return answers
    if patterns:
        raise DvtuiError(
            "no entry matches the pattern", "Copy one line, and put the fields in place of its values."
        )
    raise DvtuiError("found no routing table with costs", LAYOUT_HINT)


def _parse_text(
    text: str, vocabulary: Vocabulary, patterns: Sequence[Pattern], skips_asides: bool
) -> AnswerFile | None:
    """Return the answers, or None if the text has neither an entry nor an empty table."""
    from_run = not patterns and is_report(text)
    reader = TextReader(
        tables_of_report(text) if from_run else text,
        vocabulary,
        patterns,
        is_report=from_run,
        skips_asides=skips_asides,
    )
    reader.read()
    records, untitled_count = with_owners(reader.records, vocabulary)
    groups: dict[_Kind, list[Record]] = defaultdict(list)
    for record in records:
        groups[_kind(record)].append(record)
    readings = {kind: settle_roles(group, vocabulary) for kind, group in groups.items()}
    builder = _gather(records, readings, vocabulary)
    skipped = {*reader.skipped_lines}
    skipped.update(record.line for kind, group in groups.items() if not readings[kind] for record in group)
    if not builder.sheets and (skipped or not reader.has_header):
        return None

    sheets: Sheets = builder.sheets or {None: {}}
    if from_run:
        return AnswerFile(sheets, ["Read the answers as the tables in a report of dvtui run."])
    if (
        reader.has_titled_rounds and len(sheets) == 1
    ):  # A single title such as "Round 3" only names the answers.
        sheets = {None: next(iter(sheets.values()))}
    notes = [_describe(groups[kind], reading) for kind, reading in readings.items() if reading]
    del notes[_MAX_LAYOUTS_DESCRIBED:]
    if untitled_count:
        notes.append(
            f"Took {plural(untitled_count, 'block')} without a title for the table of one node each."
        )
    if builder.replaced_tables:
        notes.append("Where a table is printed more than once, took the last.")
    if skipped:
        notes.append(_describe_skipped(sorted(skipped), text))
    return AnswerFile(sheets, notes, _unmarked_warning(list(reader.unmarked_headings)))


def _kind(record: Record) -> _Kind:
    return record.layout, record.context.node is not None, record.context.destination is not None


def _gather(
    records: Sequence[Record], readings: Mapping[_Kind, Reading | None], vocabulary: Vocabulary
) -> SheetBuilder:
    builder = SheetBuilder(vocabulary)
    for record in records:
        reading = readings[_kind(record)]
        if reading is None:
            continue
        values = dict(zip(reading.roles, record.values, strict=True))
        context = record.context
        try:
            if "round" in values:
                context = context._replace(round=read_round(values["round"]))
            node = values.get("node", context.node or "")
            destination = values.get("destination", context.destination or "")
            builder.add(context, node, destination, values["cost"], values.get("next_hop", ""))
        except DvtuiError as error:
            error.line = record.line
            raise
    return builder


def _describe(records: Sequence[Record], reading: Reading) -> str:
    """Say how the lines of one layout were read."""
    first = records[0]
    line_count = len({record.line for record in records})
    lines = f"line {first.line}" if line_count == 1 else f"{line_count:,} lines, from line {first.line},"
    if first.layout.source.startswith("as a matrix"):
        return f"Read {lines} {first.layout.source}."
    roles = join_words([role.replace("_", " ") for role in reading.roles if role])
    source = f", {first.layout.source}" if first.layout.source else ""
    reason = f"; {reading.reason}" if reading.reason else ""
    return f"Read {lines} as {roles}{source}{reason}."


def _describe_skipped(numbers: Sequence[int], text: str) -> str:
    first = excerpt(text.split("\n", numbers[0])[numbers[0] - 1].strip(), 40)
    first = "".join(char if char.isprintable() else " " for char in first)
    listed = join_words([f"{numbers[0]} ({first})", *map(str, numbers[1:])])
    return f"Skipped {'line' if len(numbers) == 1 else 'lines'} {listed}."


def _unmarked_warning(headings: Sequence[str]) -> list[str]:
    names = [excerpt(heading) for heading in headings if heading != "Equal cost"]
    return [f"Did not mark what is under {join_words(names)}."] if names else []
