"""Rewrites a line of homework as a program would print it: one heading or entry a line, and no sums.

Only answers to an exercise are read so.
"""

import re

from dvtui.formats.answers.keywords import ROUND_WORD
from dvtui.formats.answers.vocabulary import Vocabulary

_ROUND = rf"\W*(?:[a-z ]* )?(?:{ROUND_WORD}|t\s*=) ?(?P<round>[0-9]{{1,15}})"
_ROUND_AND_ENTRIES = re.compile(rf"{_ROUND}\W*?:\W*(?P<entries>\w.*)", re.IGNORECASE)
_ROUND_AND_REMARK = re.compile(rf"(?P<heading>{_ROUND})\s*\((?P<remark>[^()]*)\)\W*", re.IGNORECASE)
_INITIAL = re.compile(
    r"\W*(initial(ly)?|initiali[sz]ation|(at the )?start)( tables?| state)?\W*", re.IGNORECASE
)
_WORKING = re.compile(r"=\s*(min\s*[({][^=]*[)}]|[0-9.]+(\s*\+\s*[0-9.]+)+)\s*(?==)", re.IGNORECASE)
_BEFORE_NAME = re.compile(r"[,;](?=[^=:,;()]+[=:])")
_NAME_AND_VALUE = re.compile(r"(?P<name>[^=:,;]+)[=:](?P<value>[^=:]+)")
_MAX_LINE_LENGTH = 2_000


def plain_lines(text: str, vocabulary: Vocabulary) -> list[str]:
    """Return the lines that say the same. `Round 1: B = 1+2 = 3 (A), C = inf` becomes three."""
    if len(text) > _MAX_LINE_LENGTH:
        return [text]
    text = _WORKING.sub("", text)
    if _INITIAL.fullmatch(text):
        return ["Round 0"]
    remarked = _ROUND_AND_REMARK.fullmatch(text)
    if remarked and not _names_a_table(remarked["remark"], vocabulary):
        return [remarked["heading"]]
    labelled = _ROUND_AND_ENTRIES.fullmatch(text)
    if labelled and _begins_with_name(labelled["entries"], vocabulary):
        return [f"Round {labelled['round']}", *_rows(labelled["entries"], vocabulary)]
    return _rows(text, vocabulary)


def _names_a_table(remark: str, vocabulary: Vocabulary) -> bool:
    """Return whether a heading's remark is like `router A`, and not like `A-B is down`."""
    return sum(vocabulary.find(word) is not None for word in re.findall(r"\w+", remark)) == 1


def _begins_with_name(text: str, vocabulary: Vocabulary) -> bool:
    return any(vocabulary.find(re.split(end, text)[0]) for end in ("[=:]", r"[\s(]"))


def _rows(text: str, vocabulary: Vocabulary) -> list[str]:
    """Return a row for each entry of `B = 3 (A), C = inf`, or else the text as it is."""
    rows = []
    for part in _BEFORE_NAME.split(text):
        pair = _NAME_AND_VALUE.fullmatch(part)
        if not (pair and vocabulary.find(pair["name"]) and vocabulary.is_entry(pair["value"].strip())):
            return [text]
        rows.append(f"{pair['name'].strip()}\t{pair['value'].strip()}")
    return rows
