"""Reads the entries in a line such as `to B via C cost 3` or `A: B=1, C=4`."""

from collections.abc import Sequence

from dvtui.formats.answers.keywords import ROLE_OF_WORD, ROUTER_WORDS, Role, is_keyword
from dvtui.formats.answers.lines import Token, Tokens
from dvtui.formats.answers.sheets import Layout
from dvtui.formats.answers.vocabulary import DIRECT, UNREACHABLE, Vocabulary, is_cost

_ARROWS = ("->", "-->", "→")


def read_sentence(tokens: Tokens, vocabulary: Vocabulary) -> list[tuple[Layout, list[str]]]:
    """Return the layout and the values of each entry in the line. There are none if it is only prose."""
    values = _with_path_as_next_hop(tokens.values, vocabulary)
    has_name = any(vocabulary.find(token.text) for token in values)
    has_cost = any(vocabulary.is_entry(token.text) for token in values)
    if len(values) < 2 or not has_name or not has_cost or tokens.tells_of_activity:
        return []
    if "path" in values[0].words and values[-1].gap in _ARROWS:  # Path from 1 to 3: 1->2->3
        return []
    if entries := split_repeats(values, vocabulary):
        return entries
    has_other_words = not all(map(is_keyword, tokens.words))
    wording = tuple(" ".join(token.words) for token in values)
    layout = Layout(_roles(values, vocabulary), "by the words near them", wording, has_other_words)
    return [(layout, [token.text for token in values])]


def split_repeats(values: Sequence[Token], vocabulary: Vocabulary) -> list[tuple[Layout, list[str]]]:
    """Return the entries of a line that lists several, perhaps after their node. Else return none."""
    for candidates in (values, _with_next_hops_attached(values)):
        for start in (1, 0):
            for size in (2, 3):
                groups = [candidates[at : at + size] for at in range(start, len(candidates), size)]
                if len(groups) > 1 and len(groups[-1]) == size and _are_entries(groups, vocabulary):
                    node = [token.text for token in candidates[:start]]
                    roles: list[Role | None] = ["node"] if node else []
                    roles += ["destination", *_roles(groups[-1], vocabulary)[1:]]
                    layout = Layout(tuple(roles), source="with several on a line")
                    return [(layout, node + [token.text for token in group]) for group in groups]
    return []


def _are_entries(groups: Sequence[Sequence[Token]], vocabulary: Vocabulary) -> bool:
    """Return whether each group is another destination and its cost, all with the same punctuation."""
    destinations = [group[0].text for group in groups]
    if len(set(destinations)) < len(groups) or not all(map(vocabulary.resembles_name, destinations)):
        return False
    if not all(any(vocabulary.is_entry(token.text) for token in group[1:]) for group in groups):
        return False
    inner_gaps = {tuple(token.gap.strip("'\"") for token in group[1:]) for group in groups}
    if not all(map(is_cost, destinations)):
        return (
            all(vocabulary.find(name) or not is_cost(name) for name in destinations) and len(inner_gaps) <= 2
        )
    # With numbers for names, only the punctuation tells pairs from a list of costs.
    return len(inner_gaps) == 1 and all(group[0].gap != group[1].gap for group in groups[1:])


def _with_next_hops_attached(values: Sequence[Token]) -> list[Token]:
    """Make one value of each `3 via B`, so that entries with and without a next hop are alike."""
    attached: list[Token] = []
    for token in values:
        if attached and _role_from_words(token.words) == "next_hop":
            attached[-1] = attached[-1]._replace(text=f"{attached[-1].text}/{token.text}")
        else:
            attached.append(token)
    return attached


def _with_path_as_next_hop(values: Sequence[Token], vocabulary: Vocabulary) -> list[Token]:
    """Make one value of `path: A -> B -> C`, which gives the next hop unless another value does."""
    kept: list[Token] = []
    path: list[str] = []
    is_in_path = False
    for token in values:
        if token.words:
            is_in_path = bool(kept) and token.words[-1] in ("path", "hops")
        elif not vocabulary.find(token.text) or token.gap not in ("", ",", "-", "','", *_ARROWS):
            is_in_path = False
        if is_in_path:
            path.append(token.text)
        else:
            kept.append(token)
    has_next_hop = any(_role_from_words(token.words) == "next_hop" for token in kept)
    if len(path) > 1 and all(map(vocabulary.find, path)) and not has_next_hop:
        kept.append(Token("→".join(path), ("via",), "path"))
    return kept


def _roles(values: Sequence[Token], vocabulary: Vocabulary) -> tuple[Role | None, ...]:
    roles: list[Role | None] = []
    for token in values:
        role = _role_from_words(token.words)
        if not vocabulary.find(token.text):
            if DIRECT.fullmatch(token.text):
                role = "next_hop"
            elif UNREACHABLE.fullmatch(token.text) and role != "next_hop":
                role = "cost"
        if role == "cost" and not vocabulary.is_entry(token.text):  # As in "Distance A -> B: 3".
            role = None
        roles.append(role)
    # In "cost 1 -> 2 = 7" the first word announces the last value. In "to B, go to C" C is no destination.
    if roles[0] == "cost" and len(values) > 1 and (roles[1] is None or roles[1:].count("cost")):
        roles[0] = None
    lacks_cost = roles[0] is None and roles[1] in (None, "destination") and "cost" not in roles
    if lacks_cost and _is_cost_before_node(values[0], values[1]):
        roles[:2] = ["cost", "destination"]
    return tuple(None if role in roles[:index] else role for index, role in enumerate(roles))


def _is_cost_before_node(first: Token, second: Token) -> bool:
    """Return whether two values are like `(3) -> Node 2`, where only the second is called a node."""
    is_bracketed = not first.words and first.gap.endswith("(")
    return is_bracketed and is_cost(first.text) and not ROUTER_WORDS.isdisjoint(second.words)


def _role_from_words(words: Sequence[str]) -> Role | None:
    """Return the role that the nearest telling word gives. After `cost of node`, a node follows."""
    if "forward" in words:
        return "next_hop"
    for index in reversed(range(len(words))):
        if role := ROLE_OF_WORD.get(words[index]):
            later_words = set(words[index + 1 :])
            is_about_node = role == "cost" and not later_words.isdisjoint({"for", *ROUTER_WORDS})
            return None if is_about_node else role
    return None
