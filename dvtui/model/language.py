"""The text form of actions: one table of verbs, for parsing, completion and help."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import is_infinity
from dvtui.model.words import excerpt, suggest

# A word in double quotes, in single quotes, or bare.
_WORD = re.compile(r"""\s*(?:"((?:[^"\\]|\\.)*)"(?!\S)|'([^']*)'(?!\S)|(\S+))""")
_ESCAPE = re.compile(r'\\(["\\])')
_QUOTE_AFTER_SUBNET_KEY = re.compile(r"""(?<=\s)(subnet=)(["'])(?=.*\s.*\2)""", re.IGNORECASE)


class _Quoted(str):
    """A word that was in quotes, and so is a name even if it spells a keyword."""


class _UsageError(Exception):
    """The words do not fit the verb."""


def split_words(text: str) -> list[str]:
    """Split text at blanks outside quotes. A quote opens only at the start of a word, so O'Hare works."""
    words: list[str] = []
    for double_quoted, single_quoted, bare in _WORD.findall(text):
        if bare.startswith(('"', "'")):
            raise DvtuiError(
                f"the quote before {excerpt(bare[1:])} is never closed", "Add the closing quote."
            )
        words.append(bare or _Quoted(single_quoted or _ESCAPE.sub(r"\1", double_quoted)))
    return words


def _pop_keyword(words: list[str], *keywords: str) -> bool:
    """Remove the last word if it is one of `keywords`, and return whether it was."""
    if not words or isinstance(words[-1], _Quoted) or words[-1].casefold() not in keywords:
        return False
    words.pop()
    return True


def _arguments(words: list[str], least: int, most: float) -> list[Any]:
    """Return the words as plain text, after checking their number. The actions convert and check them."""
    if not least <= len(words) <= most:
        raise _UsageError
    return [str(word) for word in words]


# Each parser takes the text that follows the verb.


def _parse_step(text: str) -> Action:
    words = split_words(text)
    by_message = _pop_keyword(words, "message", "messages")
    return actions.Step(*_arguments(words, 0, 1), by_message=by_message)


def _parse_link(text: str) -> Action:
    words = split_words(_QUOTE_AFTER_SUBNET_KEY.sub(r"\2\1", text))  # subnet="My LAN" is one word.
    a, b = _arguments(words[:2], 2, 2)
    options: dict[str, Any] = {}
    for word in words[2:]:
        if "=" in word:
            key, value = word.split("=", 1)
            key = key.casefold().replace("-", "_")
        elif not options:
            key = "cost"
            value = str(word)
        else:
            raise _UsageError
        if key in options:
            raise _UsageError
        is_quoted_name = key == "subnet" and isinstance(word, _Quoted)
        options[key] = None if value.casefold() == "none" and not is_quoted_name else value
    return actions.Link(a, b, options=options)


def _parse_subnet(text: str) -> Action:
    name, *routers = _arguments(split_words(text), 2, math.inf)
    return actions.Subnet(name, tuple(routers))


def _parse_entry(action_class: Callable[..., Action], text: str) -> Action:
    """Parse 'A B COST [via N]'."""
    words = split_words(text)
    via = None
    if len(words) == 5 and words[3].casefold() == "via":
        via = str(words[4])
        words = words[:3]
    node, destination, cost = _arguments(words, 3, 3)
    return action_class(node, destination, math.inf if is_infinity(cost) else cost, via)


def _parse_fail(text: str) -> Action:
    words = split_words(text)
    silent = len(words) > 1 and _pop_keyword(words, "silent")
    return actions.Fail(*_arguments(words, 1, 2), silent=silent)


def _parse_restore(text: str) -> Action:
    words = split_words(text)
    if len(words) > 1:
        _pop_keyword(words, "silent")  # Allowed for symmetry: a restored link is always found by its traffic.
    return actions.Restore(*_arguments(words, 1, 2))


def _parse_set(text: str) -> Action:
    key, value = _arguments(text.split(maxsplit=1), 2, 2)
    if key.casefold() != "destinations":
        return actions.Set(*_arguments(split_words(text), 2, 2))
    # A list of names is separated by commas, as in the flag, or else by spaces.
    is_one_word = _WORD.match(value).end() == len(value.rstrip())  # type: ignore[union-attr]
    is_quoted = value[0] in "\"'" and value.rstrip()[-1] == value[0]
    if "," in value and not (is_one_word and is_quoted):
        return actions.Set(key, value)
    names = _arguments(split_words(value), 1, math.inf)
    return actions.Set(key, names[0] if is_one_word else tuple(names))


def _parse_at(text: str) -> Action:
    when, scheduled = _arguments(text.split(maxsplit=1), 2, 2)
    if scheduled.split()[0].casefold() == "at":
        raise _UsageError
    return actions.At(when, parse_action(scheduled))


def _parse_note(text: str) -> Action:
    return actions.Note(text)


@dataclass(frozen=True)
class Verb:
    """The first word of an action: how the action is written, what it does, and its class."""

    usage: str
    meaning: str
    action_class: type[Action]
    own_parser: Callable[[str], Action] | None = None
    """Needed unless the words after the verb are simply the action's arguments."""

    def parse(self, text: str) -> Action:
        """Return the action, given the text that follows the verb."""
        if self.own_parser:
            return self.own_parser(text)
        keys = actions.arguments_of(self.action_class)
        required = [key for key in keys if not hasattr(self.action_class, key)]
        return self.action_class(*_arguments(split_words(text), len(required), len(keys)))


VERBS: Mapping[str, Verb] = {
    verb.usage.split()[0]: verb
    for verb in (
        Verb(
            "step [N] [messages]",
            "run N steps, or N messages of a sequential round",
            actions.Step,
            _parse_step,
        ),
        Verb("converge [LIMIT]", "run until nothing changes", actions.Converge),
        Verb("back [N]", "rewind N steps", actions.Back),
        Verb("reset", "return to round 0 on the current network", actions.Reset),
        Verb("link A B [COST] [key=value ...]", "add or change a link", actions.Link, _parse_link),
        Verb("unlink A B", "remove a link", actions.Unlink),
        Verb("add A", "add a node", actions.Add),
        Verb("remove A", "remove a node, a host or a subnet", actions.Remove),
        Verb("rename A NEW", "rename a node, a host or a subnet", actions.Rename),
        Verb("host NAME A", "attach a host to a node", actions.Host),
        Verb("subnet NAME A [B ...]", "attach a subnet to one or more nodes", actions.Subnet, _parse_subnet),
        Verb(
            "given A X COST [via N]",
            "give A a route to X; inf takes it back",
            actions.Given,
            partial(_parse_entry, actions.Given),
        ),
        Verb("fail A [B] [silent]", "take a node, a link or a subnet down", actions.Fail, _parse_fail),
        Verb("restore A [B]", "bring a node, a link or a subnet back up", actions.Restore, _parse_restore),
        Verb("set KEY VALUE", "change a setting", actions.Set, _parse_set),
        Verb("at T ACTION", "schedule an edit for round or second T", actions.At, _parse_at),
        Verb("send A [B]", "only A sends now (to B)", actions.Send),
        Verb("lose A B", "lose A's next message to B", actions.Lose),
        Verb("trace A B", "follow the tables from A to B", actions.Trace),
        Verb("why A B", "explain A's entry for B", actions.Why),
        Verb(
            "expect A B COST [via N]",
            "assert an entry; COST may be inf",
            actions.Expect,
            partial(_parse_entry, actions.Expect),
        ),
        Verb("note TEXT", "a line for the reader", actions.Note, _parse_note),
    )
}


def parse_action(text: str) -> Action:
    """Return the action that a line of text spells."""
    if not text.strip():
        raise DvtuiError("an action is empty", "Write one such as: converge")
    first_word, *rest = text.split(maxsplit=1)
    verb = VERBS.get(first_word.casefold())
    if verb is None:
        raise DvtuiError(f"there is no action {excerpt(first_word)}", suggest(first_word, VERBS))
    try:
        return verb.parse("".join(rest))
    except _UsageError:
        raise DvtuiError(
            f"cannot read {excerpt(text.strip())}",
            f"Write '{verb.usage}', with quotes around names with spaces.",
        ) from None


def as_action(action: Action | str) -> Action:
    """Return an action unchanged, or parse it if it is text."""
    if isinstance(action, str):
        return parse_action(action)
    if type(action) is Action or not isinstance(action, Action):
        raise DvtuiError(f"{action!r} is not an action", "Pass text, or a value from dvtui.actions.")
    return action
