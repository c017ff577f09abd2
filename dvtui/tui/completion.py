"""What may come next in a half-typed action."""

import re
from pathlib import Path

from dvtui.formats.bundled import bundled
from dvtui.model.actions import quote
from dvtui.model.errors import DvtuiError
from dvtui.model.language import VERBS, split_words
from dvtui.model.names import in_order, lookup
from dvtui.model.network import LINK_KEYS, Network
from dvtui.model.settings import SETTINGS

# Verbs that only the app has, as they touch files or the screen: usage and meaning.
APP_VERBS = {
    "open": ("open NETWORK", "open a file or a bundled topology"),
    "save": ("save [FILE]", "save the network as it stands"),
    "export": ("export FILE", "write every event and packet to a file"),
    "goto": ("goto T", "jump to round or second T"),
    "quit": ("quit", "leave dvtui"),
}
USAGES = {name: (verb.usage, verb.meaning) for name, verb in VERBS.items()} | APP_VERBS

_WHOLE_WORDS = re.compile(r"""\s*(?:(?:"(?:[^"\\]|\\.)*"|'[^']*'|[^\s"']\S*)\s+)*""")


def usage_of(text: str) -> str:
    words = text.casefold().split()
    return ": ".join(USAGES[words[0]]) if words and words[0] in USAGES else ""


def complete(text: str, network: Network) -> tuple[str, list[str]]:
    """The text before the word being typed, and what that word could become, quoted if need be."""
    whole = _WHOLE_WORDS.match(text)
    start = whole[0] if whole else ""
    begun = text[len(start) :].lstrip("\"'")
    try:
        options = _options(split_words(start), begun, network)
    except DvtuiError:
        return start, []
    return start, [quote(word) for word in options if word.casefold().startswith(begun.casefold())]


def _options(words: list[str], begun: str, network: Network) -> list[str]:
    nodes, hosts = list(network.nodes), list(network.hosts)
    match [word.casefold() for word in words[:1]] + words[1:]:
        case []:
            return list(USAGES)
        case ["at", _, *rest]:
            return _options(rest, begun, network)
        case ["set"]:
            return list(SETTINGS)
        case ["set", key] if key in SETTINGS:
            return list(SETTINGS[key].words)
        case ["open" | "save" | "export" as verb]:
            return [*(bundled() if verb == "open" else ()), *paths_like(begun)]
        case ["fail" | "restore" | "unlink" | "send" | "lose", typed]:
            node = lookup(typed, nodes)
            return in_order(end for key in network.links if node in key for end in key if end != node)
        case ["fail" | "restore" | "unlink" | "send" | "lose"] | ["link"] | ["link" | "host", _]:
            return nodes
        case ["remove" | "rename" | "trace" | "why" | "expect"] | ["trace" | "why" | "expect", _]:
            return nodes + hosts
        case ["link", _, _, *_]:
            return [f"{key}=" for key in LINK_KEYS]
        case ["expect", _, _, _, *rest] if len(rest) < 2:
            return nodes if rest else ["via"]
    return []


def paths_like(typed: str) -> list[str]:
    """What is in the folder that has been typed so far. Folders end in a slash."""
    folder, slash, begun = typed.rpartition("/")
    try:
        found = [
            path.name + "/" * path.is_dir()
            for path in Path(folder + slash).expanduser().iterdir()
            if path.name.isprintable() and (begun.startswith(".") or not path.name.startswith("."))
        ]
    except (OSError, RuntimeError, ValueError):
        return []
    return [folder + slash + name for name in sorted(found, key=lambda name: (name[-1] == "/", name.lower()))]
