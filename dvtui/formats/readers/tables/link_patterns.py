"""Links on the lines that the user has described with `--link-pattern`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.patterns import Pattern, field_roles, match_line
from dvtui.formats.text.rows import Line, content_lines
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt, plural

# A link's first end, where a node's own file does not state it.
OWN_NODE = ""

_FIELDS = ("from", "to", "cost")
_FIELDS_HINT = "Use {from}, {to} and {cost}, or {} for any text."
# Anything but blanks and punctuation, so letters, digits and accents of any script.
_LETTER = r"[^\s!-/:-@\[-^`{-~–—→↔“”‘’]"
_MARKS_IN_NAMES = ".:/@+&'-"
_COST = r"-?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|infinity|inf|∞"
_COST_WITH_COMMA = r"[0-9]+,[0-9]+(?!\S)"


class LinkPattern(Pattern):
    """A pattern for links, or with only `{from}`, for the titles above them."""

    def __init__(self, text: str) -> None:
        roles = field_roles(
            text, lambda name: name.lower() if name.lower() in _FIELDS else None, _FIELDS_HINT
        )
        is_title = set(filter(None, roles)) == {"from"}
        if not is_title and "to" not in roles:
            raise DvtuiError(
                f"the pattern {excerpt(text)} needs {{to}}", "A pattern for a title has only {from}."
            )
        super().__init__(text, roles, is_title=is_title)
        self._whole_line = self.compile(lambda index: self.field_regex(index, fills_line=True), end="$")
        self._marks = [literal.strip() for literal in self.literals if literal.strip()]

    def field_regex(self, index: int, *, fills_line: bool = False) -> str:
        """A name has no mark that the pattern uses to part fields, and blanks only if its ends are marked."""
        if self.roles[index] == "cost":
            return _COST if "," in "".join(self.literals) else f"{_COST_WITH_COMMA}|{_COST}"
        marks = re.escape("".join(mark for mark in _MARKS_IN_NAMES if mark not in self.literals))
        beside = self.literals[index : index + 2]
        if any(beside) and all(literal.strip() or (fills_line and not literal) for literal in beside):
            marks += " "
        # As short as can be before words, so that one name does not run over several links.
        lazy = "?" if re.search(r"\w", beside[1]) else ""
        return rf""""[^"]+"|'[^']+'|{_LETTER}+(?:[{marks}]+{_LETTER}+)*{lazy}"""

    def find_all(self, line: str) -> list[re.Match[str]]:
        """Return each match. Two marks set a link apart from other text, as in `topology 1-2-4 1-3-9`."""
        matches = self.scan(line)
        if self.allows_other_text:
            return matches
        if len(matches) == 1 and (whole := self._whole_line.match(line.strip(" \t,;"))):
            return [whole]
        if self.is_title:
            return super().find_all(line) if len(matches) == 1 else []
        is_set_apart = len(self._marks) > 1 and not any(map(self._is_part_of_row, matches))
        return matches if is_set_apart else super().find_all(line)

    def _is_part_of_row(self, match: re.Match[str]) -> bool:
        """Return whether more cells go on from the match, as they do from `A,B,5001` in `A,B,5001,3`."""
        before = "" if self.literals[0] else match.string[: match.start()].rstrip()
        after = "" if self.literals[-1] else match.string[match.end() :].lstrip()
        return before.endswith(tuple(self._marks)) or after.startswith(tuple(self._marks))


def link_patterns(texts: Sequence[str]) -> list[LinkPattern]:
    """Return the patterns, of which one must describe links."""
    patterns = [LinkPattern(text) for text in texts]
    if all(pattern.is_title for pattern in patterns):
        raise DvtuiError("the pattern describes only titles", 'Add one for the links, such as "{to} {cost}".')
    return patterns


def names_first_ends(patterns: Sequence[LinkPattern]) -> bool:
    """Return whether any pattern has `{from}`."""
    return any("from" in pattern.roles for pattern in patterns)


class Found(NamedTuple):
    """The links in a text, and the lines that match no pattern."""

    edges: list[Edge]
    skipped: list[Line]


def find_links(text: str, patterns: Sequence[LinkPattern]) -> Found:
    """Return what the patterns find. If none has `{from}`, each link starts at `OWN_NODE`."""
    found = Found([], [])
    node = None if names_first_ends(patterns) else OWN_NODE
    for line in content_lines(text):
        title, entries = match_line(patterns, line.text.strip())
        node = title.get("from", node)
        if not title and not entries:
            found.skipped.append(line)
        for values in entries:
            a = values.get("from", node)
            if a is None:
                raise DvtuiError(
                    f"no title above {excerpt(line.text.strip())} says whose link this is",
                    "Correct the pattern that has {from}.",
                    line=line.number,
                )
            attributes = {"cost": values["cost"]} if "cost" in values else {}
            found.edges.append(Edge(_unquoted(a), _unquoted(values["to"]), attributes, line.number))
    return found


def _unquoted(name: str) -> str:
    return name[1:-1] if name.startswith(('"', "'")) else name


def read_with_patterns(text: str, patterns: Sequence[LinkPattern]) -> Draft:
    """Read the links that the patterns describe, and skip the other lines."""
    if not names_first_ends(patterns):
        raise DvtuiError(
            "the pattern has no {from}", "Add it, or add a pattern for titles, with only {from}."
        )
    edges, skipped = find_links(text, patterns)
    if not edges:
        raise no_match_error()
    draft = Draft("the pattern says", texts={None: text})
    for edge in edges:
        draft.add_stated_link(edge)
    if skipped:
        first = f"line {skipped[0].number}, {excerpt(skipped[0].text.strip(), 30)}"
        draft.notes.append(skipped_note(len(skipped), first))
    return draft


def no_match_error() -> DvtuiError:
    """Return the error for patterns that find no link."""
    return DvtuiError(
        "no line matches the pattern",
        "Copy a line that holds a link, and put {from}, {to} and {cost} in place of its values, "
        "and {} in place of any others.",
    )


def skipped_note(count: int, first: str) -> str:
    """Return the note on the lines that match no pattern. `first` says where the first is."""
    return f"Skipped {plural(count, 'line')} that no pattern matches, from {first}."
