"""Splits a text of answers into lines, and a line into cells, or into values with the words before them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dvtui.formats.answers.keywords import ACTIVITY_WORD, ROLE_OF_WORD, heading_role, is_keyword
from dvtui.formats.answers.vocabulary import DIRECT, Vocabulary, is_cost
from dvtui.formats.text.rows import Line, is_rule, split_cells

BLANK = " "
WIDE_GAP = "  "

_DELIMITERS = ("|", "\t", ";", ",", WIDE_GAP, BLANK)
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_BOX_BARS = str.maketrans("│┃║", "|||")
_BOX_RULE = re.compile(r"[\s|,;\u2500-\u257f]*")
_TRAILING_COMMENT = re.compile(r'(?<=\S)\s+(#|//)\s[^"]*$')
_REMARK = re.compile(r"(?<=\w)\s*\((local|self|itself|direct|directly connected|changed\W*)\)", re.IGNORECASE)
_DIRECT_COST = re.compile(r"([=:]\s*[0-9.]+)\s*\(direct(ly connected)?\)", re.IGNORECASE)
_FIELD = re.compile(r"[\s*-]*(?P<label>[A-Za-z _-]+?)\s*[:=]\s*(?P<value>[^\s:=,]+),?\s*")
_ROW_END = re.compile(r"[\]})]\s*,?\s*[\[{(]")

_BAR = re.compile(r"(?<!\\)((?:\\\\)*)\|")
_GAP = re.compile(r"\s{2,}|\t")
_MARKDOWN = re.compile(r"\\(\W|_)|\*\*")
_QUOTED_OR_WORD = re.compile(r""""[^"]+"(?!\S)|'[^']+'(?!\S)|\S+""")
_PUNCTUATION = re.compile(r"[-=]*>|[→:=|\[\]{}()#]")
_LABEL = re.compile(r"\s*(?P<label>[^\[{]{1,250}?)\s*([:=]|-+>|→|(?=[\[{]))\s*(?P<rest>.+)")
_OPENING_BRACKETS = re.compile(r"^\s*(\w+( \w+)?(\[\w*\]){2} *= *)?[\[{]+|^\s*\((?=[^()]*\)[,;]?\s*$)")
_CLOSING_BRACKETS = re.compile(r"[\]}]+[,;]?\s*$|^([^(]*)\)[,;]?\s*$")
_MAX_EXTRA_WORDS = 2  # The "3 via" of "3 via New York".

_PHRASES = r"no route|no path|not reachable|directly connected|n/a"
_WORD = r"(?<![\w>-])-1(?![\w.])|\w+(?:[./]\w+)*|∞|(?<![\w>-])[-–—]+(?![\w>-])"
_WORD_AND_COST = re.compile(r"(?P<word>\D+?)(?P<cost>[0-9]+(\.[0-9]+)?|inf)", re.IGNORECASE)
# The D of D(A,B) = 3 and the article in "with a cost of 3" are not nodes, even where there are such nodes.
_FALSE_NAMES = re.compile(
    r"^\s*[dD](?=[(\[].*[)\]]\s*=)|(?<=with )a(?= \w{4})|(?<=at )a(?= cost| dist)|(?<=\w)['’]s\b"
)


def content_lines(text: str, vocabulary: Vocabulary) -> list[Line]:
    """Return the lines that may hold something. What a name contains is never taken for decoration."""
    names = "\n".join(vocabulary.spellings)
    lines: list[Line] = []
    for number, line in enumerate(_COLOUR_CODE.sub("", text).translate(_BOX_BARS).split("\n"), 1):
        if not line[:1].isalnum() and (is_rule(line) or _BOX_RULE.fullmatch(line)):
            continue
        if ("#" in line or "//" in line) and "#" not in names and "//" not in names:
            line = _TRAILING_COMMENT.sub("", line)
        if "(" in line and "(" not in names:
            if vocabulary.network.asked:  # An exercise needs the next hop that this remark gives.
                line = _DIRECT_COST.sub(r"\1/direct", line)
            line = _REMARK.sub("", line)
        if lines and _continues_entry(line, lines[-1].text):
            lines[-1] = Line(lines[-1].number, f"{lines[-1].text}, {line.strip()}")
        else:
            lines += [Line(number, row) for row in _rows_in(line.rstrip(" "), may_split=";" not in names)]
    return lines


def _continues_entry(line: str, line_above: str) -> bool:
    """Return whether the line is like `Cost: 3`, below one like `Destination: B`."""
    field = (":" in line or "=" in line) and _FIELD.fullmatch(line)
    if not field or heading_role(field["label"]) not in ("cost", "next_hop"):
        return False
    has_destination = re.search(r"\b(dest\w*|to|target)\b", line_above, re.IGNORECASE)
    return bool(has_destination) and field["label"].casefold() not in line_above.casefold()


def _rows_in(line: str, *, may_split: bool) -> list[str]:
    """Split `{{0, 2}, {2, 0}}` and `A B 1; B C 2` into their rows."""
    if ":" not in line and re.search(r"[\[{]\s*[\[{(]\s*[-0-9]", line):
        return _ROW_END.split(line)
    if may_split and "; " in line and not re.search('[:="]|next|via', line, re.IGNORECASE):
        rows = line.rstrip(";").split(";")
        if all(len(row.replace(",", " ").split()) > 2 for row in rows):
            return rows
    return [line]


# Cells


def splits(text: str, vocabulary: Vocabulary) -> Iterator[tuple[str, list[str]]]:
    """Yield each delimiter that the text contains, the surest first, with the cells that it gives."""
    return ((mark, split_at(mark, text, vocabulary)) for mark in _DELIMITERS if mark in text)


def split_at(delimiter: str, text: str, vocabulary: Vocabulary) -> list[str]:
    """Return the cells between the delimiters. Between blanks, `New York` and `3 via B` are one cell each."""
    if delimiter == "|":
        return _split_at_bars(text.strip(), vocabulary)
    if delimiter not in (BLANK, WIDE_GAP):
        return split_cells(text, delimiter)
    cells = _GAP.split(text.strip()) if delimiter == WIDE_GAP else _split_at_blanks(text, vocabulary)
    return [
        cell
        for cell in cells
        if cell.isalnum() or cell in vocabulary.spellings or not _PUNCTUATION.fullmatch(cell)
    ]


def _split_at_bars(text: str, vocabulary: Vocabulary) -> list[str]:
    cells = [
        cell.strip() for cell in (_BAR.sub("\\1\n", text).split("\n") if "\\" in text else text.split("|"))
    ]
    if text.startswith("|"):
        cells = cells[1:] if cells[-1] else cells[1:-1]
    if "\\" not in text and "**" not in text:
        return cells
    unescaped = [_MARKDOWN.sub(r"\1", cell) for cell in cells]
    return [
        cell if vocabulary.find(cell) and not vocabulary.find(plain) else plain
        for cell, plain in zip(cells, unescaped, strict=True)
    ]


def _split_at_blanks(text: str, vocabulary: Vocabulary) -> list[str]:
    def is_one_cell(cell: str) -> bool:
        is_tie = " or " in cell and vocabulary.is_next_hop(cell)
        return is_tie or bool(vocabulary.find(cell) or vocabulary.is_entry(cell) or DIRECT.fullmatch(cell))

    words = list(_QUOTED_OR_WORD.finditer(text))
    cells = []
    first = 0
    while first < len(words):
        last = min(first + vocabulary.max_words + _MAX_EXTRA_WORDS, len(words)) - 1
        while last > first and not is_one_cell(text[words[first].start() : words[last].end()]):
            last -= 1
        cells.append(text[words[first].start() : words[last].end()])
        first = last + 1
    return cells


def read_row(text: str, vocabulary: Vocabulary) -> list[str] | None:
    """Return the cells of a line that holds only values, or None. Empty cells are kept.

    The line may be in brackets, and its first cell may be a label, as in `Node 2 DV = [9, 2, 0]`.
    """
    if cells := _values_in(text, vocabulary) or _values_in(_without_brackets(text), vocabulary):
        return cells
    labelled = _LABEL.fullmatch(text)
    if labelled and (name := _name_in_label(labelled["label"], vocabulary)):
        cells = _values_in(_without_brackets(labelled["rest"]), vocabulary)
        return [name, *cells] if cells else None
    return None


def _without_brackets(text: str) -> str:
    return _CLOSING_BRACKETS.sub(r"\1", _OPENING_BRACKETS.sub("", text))


def _values_in(text: str, vocabulary: Vocabulary) -> list[str] | None:
    if text.lstrip().startswith(("[", "{")) and not vocabulary.find(text.split()[0].rstrip(",")):
        return None
    for delimiter, cells in splits(text.removesuffix(";") if text.count(";") == 1 else text, vocabulary):
        if len(cells) < 2 or not any(cells) or not all(map(vocabulary.is_value, cells)):
            continue
        if delimiter == BLANK and any(_is_pair_of_numbers(cell, vocabulary) for cell in cells):
            continue
        if vocabulary.is_entry(cells[0]) or vocabulary.resembles_name(cells[0]):
            # A number in brackets was found as a name, but may turn out to be a cost.
            bare = [cell if cell in vocabulary.spellings else cell.strip("[]{}()'\":") for cell in cells]
            return [number if is_cost(number) else cell for number, cell in zip(bare, cells, strict=True)]
    return None


def _is_pair_of_numbers(cell: str, vocabulary: Vocabulary) -> bool:
    """Return whether the cell is like `(1, 7)`: a destination and a cost, or a cost and a next hop."""
    first, second = vocabulary.split_entry(cell)
    return cell.startswith("(") and bool(second) and is_cost(second) and bool(vocabulary.find(first))


def _name_in_label(label: str, vocabulary: Vocabulary) -> str | None:
    """Return the node that a label such as `Distance vector for node A` or `D[A]` is about."""
    if vocabulary.resembles_name(label):
        return label
    words = [
        word.removesuffix("'s") for word in split_at(BLANK, re.sub(r"[_()\[\]]", " ", label), vocabulary)
    ]
    names = [word for word in words if vocabulary.resembles_name(word)]
    others = [word.casefold() for word in words if word not in names]
    says_other_role = any(ROLE_OF_WORD.get(word) in ("destination", "next_hop") for word in others)
    is_about_table = not others or (
        any(map(is_keyword, others)) and not any(map(ACTIVITY_WORD.fullmatch, others))
    )
    return names[0] if len(names) == 1 and is_about_table and not says_other_role else None


# Values among words


class Token(NamedTuple):
    """A value in a sentence.

    Attributes:
        words: The other words since the value before, in lower case.
        gap: All the text since the value before, without blanks.
    """

    text: str
    words: tuple[str, ...] = ()
    gap: str = ""


class Tokens(NamedTuple):
    """The values of a line, and the words after the last."""

    values: list[Token]
    last_words: tuple[str, ...]

    @property
    def words(self) -> list[str]:
        """All the words that are not values."""
        return [*(word for token in self.values for word in token.words), *self.last_words]

    @property
    def tells_of_activity(self) -> bool:
        """Whether the line tells what the program did or asked."""
        return any(map(ACTIVITY_WORD.fullmatch, self.words))


class Tokeniser:
    """Splits lines into tokens. A name is one token, whatever blanks or symbols it contains."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        odd_names = [
            name.strip() for name in vocabulary.spellings if not re.fullmatch(r"\w+([./]\w+)*", name)
        ]
        whole = "|".join([*map(re.escape, sorted(odd_names, key=len, reverse=True)), _PHRASES])
        self._pattern = re.compile(rf"(?<!\w)(?:{whole})(?!\w)|{_WORD}", re.IGNORECASE)

    def split(self, text: str) -> Tokens:
        """Return the tokens of a line."""
        text = _FALSE_NAMES.sub("", text)
        values: list[Token] = []
        words: list[str] = []
        gap_start = 0
        matches = list(self._pattern.finditer(text))
        for match in matches:
            for part in self._parts_of(match[0]):
                if self._is_value(part, words, is_last=match is matches[-1]):
                    values.append(Token(part, tuple(words), "".join(text[gap_start : match.start()].split())))
                    words = []
                    gap_start = match.end()
                else:
                    words += re.findall(r"[^\W_]+", part.casefold())
        return Tokens(values, tuple(words))

    def _parts_of(self, word: str) -> tuple[str, ...]:
        """Part a cost from the name or the word that it touches, as in `B3` and `Distance3`."""
        parts = None if self._is_value(word, [], is_last=True) else _WORD_AND_COST.fullmatch(word)
        if parts and (
            self._vocabulary.find(parts["word"]) or ROLE_OF_WORD.get(parts["word"].lower()) == "cost"
        ):
            return parts.group("word", "cost")
        return (word,)

    def _is_value(self, word: str, words_before: list[str], *, is_last: bool) -> bool:
        vocabulary = self._vocabulary
        if len(word) > 1 and is_keyword(word.casefold()):
            return is_last and word in vocabulary.spellings
        if vocabulary.find(word):
            return True
        if not word.strip("-–—"):  # A dash is a value only where a value is announced.
            return bool(words_before) and words_before[-1] in ROLE_OF_WORD
        return vocabulary.is_entry(word) or bool(DIRECT.fullmatch(word)) or vocabulary.has_shape_of_name(word)
