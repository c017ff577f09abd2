"""The text form of actions: one table of verbs, for parsing, completion and help."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError, excerpt, suggest
from dvtui.model.numbers import INFINITY_WORDS

_WORD = re.compile(r"""\s*(?:"((?:[^"\\]|\\.)*)"(?!\S)|'([^']*)'(?!\S)|(\S+))""")


class _Quoted(str):
    """A word that was in quotes, so is a name even if it spells a keyword."""


class _UsageError(Exception):
    """The words do not fit the verb."""


def split_words(text: str) -> list[str]:
    """Split at blanks. A quote opens only at the start of a word, so O'Hare needs none."""
    words: list[str] = []
    for double, single, bare in _WORD.findall(text):
        if bare.startswith(('"', "'")):
            raise DvtuiError(
                f"the quote before {excerpt(bare[1:])} is never closed", "Add the closing quote."
            )
        words.append(bare or _Quoted(single or re.sub(r'\\(["\\])', r"\1", double)))
    return words


def _pop_keyword(words: list[str], *keywords: str) -> bool:
    found = bool(words) and not isinstance(words[-1], _Quoted) and words[-1].casefold() in keywords
    if found:
        words.pop()
    return found


def _counted(words: list[str], least: int, most: int) -> list[Any]:
    """The words as plain text, which the actions themselves convert and check."""
    if not least <= len(words) <= most:
        raise _UsageError
    return [str(word) for word in words]


def _plain(kind: Callable[..., Action], least: int, most: int) -> Callable[[str], Action]:
    return lambda rest: kind(*_counted(split_words(rest), least, most))


def _step(rest: str) -> Action:
    words = split_words(rest)
    by_message = _pop_keyword(words, "message", "messages")
    return actions.Step(*_counted(words, 0, 1), by_message=by_message)


def _link(rest: str) -> Action:
    words = split_words(rest)
    a, b = _counted(words[:2], 2, 2)
    options: dict[str, Any] = {}
    for index, word in enumerate(words[2:]):
        key, equals, value = word.rpartition("=")
        key = key.casefold().replace("-", "_") if equals else "cost"
        if key in options or (index and not equals):
            raise _UsageError
        options[key] = None if value.casefold() == "none" else value
    return actions.Link(a, b, options=options)


def _fail(rest: str) -> Action:
    words = split_words(rest)
    silent = len(words) > 1 and _pop_keyword(words, "silent")
    return actions.Fail(*_counted(words, 1, 2), silent=silent)


def _restore(rest: str) -> Action:
    words = split_words(rest)
    if len(words) > 1:
        _pop_keyword(words, "silent")  # Allowed for symmetry: a restored link is always found by its traffic.
    return actions.Restore(*_counted(words, 1, 2))


def _at(rest: str) -> Action:
    when, edit = _counted(rest.split(maxsplit=1), 2, 2)
    if edit.split()[0].casefold() == "at":
        raise _UsageError
    return actions.At(when, parse_action(edit))


def _expect(rest: str) -> Action:
    words = split_words(rest)
    if len(words) > 3 and (len(words) != 5 or words.pop(3).casefold() != "via"):
        raise _UsageError
    node, destination, cost, *via = _counted(words, 3, 4)
    return actions.Expect(node, destination, math.inf if cost.casefold() in INFINITY_WORDS else cost, *via)


@dataclass(frozen=True)
class Verb:
    usage: str
    meaning: str
    parse: Callable[[str], Action]


VERBS: Mapping[str, Verb] = {
    verb.usage.split()[0]: verb
    for verb in (
        Verb("step [N] [messages]", "run N steps, or N messages of a sequential round", _step),
        Verb("converge [LIMIT]", "run until nothing changes", _plain(actions.Converge, 0, 1)),
        Verb("back [N]", "rewind N steps", _plain(actions.Back, 0, 1)),
        Verb("reset", "return to round 0 on the network as it stands", _plain(actions.Reset, 0, 0)),
        Verb("link A B [COST] [key=value ...]", "add or change a link", _link),
        Verb("unlink A B", "remove a link", _plain(actions.Unlink, 2, 2)),
        Verb("add A", "add a node", _plain(actions.Add, 1, 1)),
        Verb("remove A", "remove a node or a host", _plain(actions.Remove, 1, 1)),
        Verb("rename A NEW", "rename a node or a host", _plain(actions.Rename, 2, 2)),
        Verb("host NAME A", "attach a host to a node", _plain(actions.Host, 2, 2)),
        Verb("fail A [B] [silent]", "take a node or a link down", _fail),
        Verb("restore A [B]", "bring a node or a link back up", _restore),
        Verb("set KEY VALUE", "change a setting", _plain(actions.Set, 2, 2)),
        Verb("at T ACTION", "schedule an edit for round or second T", _at),
        Verb("send A [B]", "only A sends now (to B)", _plain(actions.Send, 1, 2)),
        Verb("lose A B", "lose A's next message to B", _plain(actions.Lose, 2, 2)),
        Verb("trace A B", "follow the tables from A to B", _plain(actions.Trace, 2, 2)),
        Verb("why A B", "explain A's entry for B", _plain(actions.Why, 2, 2)),
        Verb("expect A B COST [via N]", "assert an entry; COST may be inf", _expect),
        Verb("note TEXT", "a line for the reader", actions.Note),
    )
}


def parse_action(text: str) -> Action:
    if not text.strip():
        raise DvtuiError("an action is empty", "Write one such as: converge")
    word, *rest = text.split(maxsplit=1)
    if (verb := VERBS.get(word.casefold())) is None:
        raise DvtuiError(f"there is no action {excerpt(word)}", suggest(word, VERBS))
    try:
        return verb.parse("".join(rest))
    except _UsageError:
        raise DvtuiError(
            f"cannot read {excerpt(text.strip())}",
            f"Write '{verb.usage}', with quotes around names with spaces.",
        ) from None


def as_action(action: Action | str) -> Action:
    if type(action) is Action or not isinstance(action, Action | str):
        raise DvtuiError(f"{action!r} is not an action", "Pass text, or a value from dvtui.actions.")
    return parse_action(action) if isinstance(action, str) else action
