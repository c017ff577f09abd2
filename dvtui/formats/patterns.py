"""Patterns: the user's own description of a line, such as `link {from} {to} {cost}`.

`--link-pattern` and `check --pattern` are this one language, each with fields of its own.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

from dvtui.model.errors import DvtuiError, check_type

# The values in one match, by the role of their field.
Values = dict[str, str]

_FIELD = re.compile(r"\{(\w*)\}")
_WORD = re.compile(r"\w")
_END_OF_VALUE = r"(?!\w|\.[0-9])"
_ANY_TEXT_FIELDS = ("", "_")


def pattern_texts(patterns: str | Sequence[str]) -> list[str]:
    """Return the one pattern, or the several, that a caller of the library gave."""
    texts = list(patterns) if isinstance(patterns, list | tuple) else [patterns]
    for text in texts:
        check_type(text, str, "the pattern")
    return [str(text) for text in texts]


def field_roles(text: str, role_of: Callable[[str], str | None], hint: str) -> list[str]:
    """Return the role of each field of a pattern, or "" for `{}`. `hint` lists the fields that there are."""
    roles: list[str] = []
    for name in _FIELD.findall(text):
        role = "" if name in _ANY_TEXT_FIELDS else role_of(name)
        if role is None:
            raise DvtuiError(f"the pattern has the unknown field {{{name}}}", hint)
        if role and role in roles:
            raise DvtuiError(f"the pattern has {{{role}}} twice", "Write {} for the one that does not count.")
        roles.append(role)
    return roles


class Pattern(ABC):
    """A pattern for entries, or for the titles above them. Blanks and letter case make no difference."""

    def __init__(self, text: str, roles: Sequence[str], *, is_title: bool) -> None:
        self.roles = roles
        self.is_title = is_title
        self.literals = _FIELD.split(text.strip())[::2]
        """The text before each field, and then that after the last."""
        self.allows_other_text = text.endswith("{}") or any(map(_WORD.search, self.literals))
        self.regex = self.compile(self.field_regex)
        self._first_part = re.compile(self._parts(self.field_regex, _END_OF_VALUE)[0], re.IGNORECASE)

    @abstractmethod
    def field_regex(self, index: int) -> str:
        """Return a regular expression for the values of the field at this index."""

    def compile(self, field_regex: Callable[[int], str], end: str = _END_OF_VALUE) -> re.Pattern[str]:
        """Return the regular expression for the pattern, which matches no part of a word or a number.

        A `{}` ends where the next part first fits. Trying each later place too takes minutes on a long line.
        """
        first, *others = self._parts(field_regex, end, names_groups=True)
        stops = self._parts(field_regex, end)[1:]
        rest = "".join(f"(?:(?!{stop}).)*{part}" for stop, part in zip(stops, others, strict=True))
        return re.compile(first + rest, re.IGNORECASE)

    def _parts(self, field_regex: Callable[[int], str], end: str, *, names_groups: bool = False) -> list[str]:
        """Return a regular expression for each part of the pattern that its `{}` divide it into."""
        starts_with_any_text = not self.literals[0] and not self.roles[0]
        parts = ["" if starts_with_any_text else r"(?<![\w.])"]
        for index, role in enumerate(self.roles):
            parts[-1] += _literal_regex(self.literals[index])
            if role:
                group = f"P<{role}>" if names_groups else ":"
                parts[-1] += f"(?{group}{field_regex(index)})"
            else:
                parts.append("")
        parts[-1] += _literal_regex(self.literals[-1]) + end
        return parts

    def scan(self, line: str) -> list[re.Match[str]]:
        """Return each match. If none begins where the first part next fits, none begins later."""
        matches = []
        position = 0
        while start := self._first_part.search(line, position):
            match = self.regex.match(line, start.start())
            if not match or not match[0]:
                break
            matches.append(match)
            position = match.end()
        return matches

    def find_all(self, line: str) -> list[re.Match[str]]:
        """Return each match. Those of a pattern without words must account for the whole line."""
        matches = self.scan(line)
        return matches if self.allows_other_text or _covers_all_words(matches, line) else []


def _covers_all_words(matches: list[re.Match[str]], line: str) -> bool:
    """Return whether only blanks and punctuation are left of the line."""
    ends = [0, *(match.end() for match in matches)]
    starts = [*(match.start() for match in matches), len(line)]
    return not any(_WORD.search(line, end, start) for end, start in zip(ends, starts, strict=True))


class Matched(NamedTuple):
    """What the patterns find on a line: a title, entries, both as in `A: B 3, C 4`, or nothing."""

    title: Values
    entries: list[Values]


def match_line(patterns: Sequence[Pattern], line: str) -> Matched:
    """Return what the first pattern that fits finds on the line."""
    titles = [pattern for pattern in patterns if pattern.is_title]
    others = [pattern for pattern in patterns if not pattern.is_title]
    for pattern in patterns:
        if not (matches := pattern.find_all(line)):
            continue
        if pattern.is_title:
            return Matched(matches[0].groupdict(), match_line(others, line[matches[0].end() :]).entries)
        title = match_line(titles, line[: matches[0].start()]).title if titles else {}
        return Matched(title, [match.groupdict() for match in matches])
    for pattern in titles:  # Neither pattern accounts for the line alone.
        start = pattern.regex.match(line)
        if start and (entries := match_line(others, line[start.end() :]).entries):
            return Matched(start.groupdict(), entries)
    return Matched({}, [])


def _literal_regex(text: str) -> str:
    """Return a regular expression for the text between two fields. A blank stands for any blanks."""
    if not text.strip():
        return r"\s+" if text else ""
    return r"\s*" + r"\s*".join(map(re.escape, re.findall(r"\w+|\S", text))) + r"\s*?"
