"""The user's own description of a line, such as `node {destination} via {next_hop} distance {cost}`."""

import re
from collections.abc import Sequence

from dvtui.formats.answers.keywords import Role, heading_role
from dvtui.formats.answers.records import Layout
from dvtui.formats.answers.titles import Title
from dvtui.formats.answers.vocabulary import DIRECT, UNREACHABLE, Vocabulary
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt

_FIELD = re.compile(r"\{(\w*)\}")
_COST = rf"-?[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?|infinity|{UNREACHABLE.pattern}|inf|∞|none|null|n/a|-"
_FIELDS_HINT = "Use {node}, {destination}, {cost}, {next_hop} and {round}, or {} for any text."


def pattern_roles(text: str) -> list[Role]:
    """Return the roles of a pattern's fields. Raise if it describes neither an entry nor a title."""
    roles: list[Role] = []
    for name in _FIELD.findall(text):
        if name in ("", "_"):
            continue
        role = heading_role(name)
        if role is None or role == "time":
            raise DvtuiError(f"the pattern has the unknown field {{{name}}}", _FIELDS_HINT)
        if role in roles:
            raise DvtuiError(f"the pattern has {{{role}}} twice", "Write {} for the one that does not count.")
        roles.append(role)
    is_title = bool(roles) and set(roles) <= {"node", "round"}
    if not is_title and not {"destination", "cost"} <= set(roles):
        raise DvtuiError(
            f"the pattern {excerpt(text)} needs {{destination}} and {{cost}}",
            "A pattern for a title has only {node} or {round}.",
        )
    return roles


class Pattern:
    """A pattern for entries, or for the titles above them. Blanks and letter case make no difference."""

    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._roles = pattern_roles(text)
        self.is_title = "cost" not in self._roles
        self.layout = Layout(tuple(self._roles), source="by the pattern")
        known = "|".join(map(re.escape, sorted(vocabulary.spellings, key=len, reverse=True)))
        name = rf"{known}|\w+(?:[./]\w+)*"
        next_hop = rf"{DIRECT.pattern.replace('(', '(?:')}|{name}|-1|[-–—?]+|n/a"
        fields = {"cost": _COST, "round": "[0-9]+", "next_hop": next_hop}
        parts = []
        pieces = _FIELD.split(text.strip())
        for index, piece in enumerate(pieces):
            if index % 2 == 0:
                parts.append(_literal(piece))
            elif role := heading_role(piece):
                parts.append(f"({fields.get(role, name)})")
            else:
                parts.append(".*?")
        self._regex = re.compile(rf"(?<![\w.]){''.join(parts)}(?!\w|\.[0-9])", re.IGNORECASE)
        self._has_words = any(re.search(r"\w", piece) for piece in pieces[::2]) or text.endswith("{}")

    def find_all(self, line: str) -> list[Sequence[str]]:
        """Return the values of each match. A pattern without words must account for the whole line."""
        if not self._has_words and re.search(r"\w", self._regex.sub("", line)):
            return []
        return [match.groups() for match in self._regex.finditer(line)]

    def as_title(self, values: Sequence[str]) -> Title:
        """Return the title that a match stands for."""
        by_role = dict(zip(self._roles, values, strict=True))
        return Title(
            node=by_role.get("node"), round=int(by_role["round"][:15]) if "round" in by_role else None
        )


def _literal(text: str) -> str:
    """Return a regular expression for the text between two fields. A blank stands for any blanks."""
    if not text.strip():
        return r"\s+" if text else ""
    return r"\s*" + r"\s*".join(map(re.escape, re.findall(r"\w+|\S", text))) + r"\s*?"
