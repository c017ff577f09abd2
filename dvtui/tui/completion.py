"""What may come next in a half-typed action or path."""

import re
from os.path import commonprefix
from pathlib import Path

from dvtui.formats.bundled import bundled
from dvtui.model.actions import LINK_OPTIONS, Names, arguments_of, quote
from dvtui.model.errors import DvtuiError
from dvtui.model.language import VERBS, split_words
from dvtui.model.names import lookup, sorted_names
from dvtui.model.network import Network
from dvtui.model.settings import SETTINGS
from dvtui.model.textbooks import TEXTBOOKS

# The usage and meaning of the verbs that only the app has. No script can contain them.
APP_VERBS = {
    "open": ("open NETWORK", "open a file or a bundled topology"),
    "save": ("save [FILE]", "save your work"),
    "export": ("export FILE", "write the log; or a figure, as .svg or .tex"),
    "goto": ("goto T", "jump to round or second T"),
    "textbook": ("textbook NAME", "follow a book's conventions"),
    "quit": ("quit", "leave dvtui"),
}
USAGES = {name: (verb.usage, verb.meaning) for name, verb in VERBS.items()} | APP_VERBS

_FINISHED_WORDS = re.compile(r"""\s*(?:(?:"(?:[^"\\]|\\.)*"|'[^']*'|[^\s"']\S*)\s+)*""")
_FILE_VERB = re.compile(r"\s*(open|save|export|o|w)\s+(?![\"'])", re.IGNORECASE)


def usage_of(text: str) -> str:
    """Return the usage and meaning of the verb that the text begins with, if it is one."""
    words = text.casefold().split()
    return ": ".join(USAGES[words[0]]) if words and words[0] in USAGES else ""


def complete(text: str, network: Network) -> tuple[str, list[str]]:
    """Return the text before the word being typed, and what that word could become, quoted if need be."""
    if file_verb := _FILE_VERB.match(text):  # The rest is one path, spaces and all.
        prefix = text[file_verb.end() :]
        lessons = list(bundled()) if file_verb[1].casefold() in ("open", "o") else []
        return file_verb[0], _beginning_with(prefix, [*lessons, *paths_beside(prefix)])
    finished = _FINISHED_WORDS.match(text)
    start = finished[0] if finished else ""
    try:
        candidates = _candidates(split_words(start), network)
    except DvtuiError:
        return start, []
    return start, list(map(quote, _beginning_with(text[len(start) :].lstrip("\"'"), candidates)))


def _beginning_with(prefix: str, words: list[str]) -> list[str]:
    return [word for word in words if word.casefold().startswith(prefix.casefold())]


def _candidates(words: list[str], network: Network) -> list[str]:
    """Return every word that could follow these."""
    match [word.casefold() for word in words[:1]] + words[1:]:
        case []:
            return list(USAGES)
        case ["at", _, *rest]:
            return _candidates(rest, network)
        case ["textbook"]:
            return list(TEXTBOOKS)
        case ["set"]:
            return list(SETTINGS)
        case ["set", "destinations", *_]:
            names = _names(Names.SUBNET | Names.GIVEN, network) + _names(Names.NODE, network)
            return [*SETTINGS["destinations"].words, *names]
        case ["set", key] if key in SETTINGS:
            return list(SETTINGS[key].words)
        case ["link", _, _, *_]:
            return [f"{key}=" for key in LINK_OPTIONS]
        case ["subnet", _, *_]:
            return _names(Names.NODE, network)
        case ["expect" | "given", _, _, _]:
            return ["via"]
        case ["expect" | "given" as verb, node, _, _, _]:
            return _names(arguments_of(VERBS[verb].action_class)["via"], network, node)
        case [verb, *typed] if verb in VERBS:
            still_to_come = list(arguments_of(VERBS[verb].action_class).values())[len(typed) :]
            return _names(still_to_come[0], network, *typed[:1]) if still_to_come else []
    return []


def _names(kind: Names, network: Network, first_argument: str = "") -> list[str]:
    """Return the network's names of these kinds."""
    names: list[str] = []
    if Names.NEIGHBOUR in kind:
        node = lookup(first_argument, network.nodes)
        names += sorted_names(end for ends in network.links if node in ends for end in ends if end != node)
    if Names.NODE in kind:
        names += network.nodes
    if Names.HOST in kind:
        names += network.hosts
    if Names.SUBNET in kind:
        names += network.subnet_names
    if Names.GIVEN in kind:
        given = {name for _, name in network.given}
        names += sorted_names(given.difference(network.nodes, network.subnet_names))
    return names


def paths_beside(typed: str) -> list[str]:
    """Return the paths in the folder that has been typed so far. Folders come last, and end in a slash."""
    folder, slash, prefix = typed.rpartition("/")
    try:
        names = [
            f"{path.name}/" if path.is_dir() else path.name
            for path in Path(folder + slash).expanduser().iterdir()
            if path.name.isprintable() and (prefix.startswith(".") or not path.name.startswith("."))
        ]
    except (OSError, RuntimeError, ValueError):
        return []
    names.sort(key=lambda name: (name.endswith("/"), name.lower()))
    return [folder + slash + name for name in names]


def complete_path(typed: str) -> str:
    """Return the path, completed as far as is certain."""
    return max(typed, shared_start(_beginning_with(typed, paths_beside(typed))), key=len)


def shared_start(texts: list[str]) -> str:
    """Return the longest text that all of these begin with."""
    return commonprefix(texts)  # noqa: RUF071 (letters are meant, not whole folders)
