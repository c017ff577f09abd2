"""The `lab.conf` of Kathará and Netkit, in which `r1[0]="A"` puts an interface of r1 on the LAN A."""

import re
from collections import defaultdict

from dvtui.formats.drafts.draft import Draft, Interface, add_links
from dvtui.formats.text.rows import content_lines
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt

_SETTING = re.compile(
    r"""(?P<name>[\w.-]+) (?:\[ \s* (?P<option>\w+) \s* \])? \s* = \s*
    (?P<value> "[^"]*" | '[^']*' | [^"'\#]* ) \s* ;? (?:\#.*)?""",
    re.VERBOSE,
)
_HINT = 'Write each interface like: r1[0]="A"'


def read_kathara(text: str) -> Draft:
    """Read a lab's devices, and link those that share a collision domain."""
    draft = Draft("a Kathará lab")
    domains: dict[str, dict[str, Interface]] = defaultdict(dict)
    interface_lines: dict[str, int] = {}
    for number, line in content_lines(text):
        if line.lstrip().upper().startswith("LAB_") and "[" not in line.partition("=")[0]:
            key, _, value = line.partition("=")
            if key.strip().upper() == "LAB_NAME":
                draft.name = _unquoted(value)
            continue
        setting = _SETTING.fullmatch(line.strip())
        if not setting or not (setting["option"] or setting["name"].casefold() == "machines"):
            raise DvtuiError(f"cannot read {excerpt(line)} as a line of a Kathará lab", _HINT, line=number)
        device, option = setting.group("name", "option")
        value = _unquoted(setting["value"])
        if not option:  # Netkit's list of devices.
            for listed in value.replace(",", " ").split():
                draft.add_node(listed)
            continue
        draft.add_node(device)
        if option.isdecimal():
            interface = f"{device}[{option}]"
            if interface_lines.setdefault(interface, number) != number:
                raise DvtuiError(
                    f"{excerpt(interface)} is given twice, first on line {interface_lines[interface]}",
                    "Give each interface its own number.",
                    line=number,
                )
            domain = re.split("[/,]", value)[0].strip()  # A MAC address or a tap's addresses may follow.
            if not domain:
                raise DvtuiError(f"{excerpt(interface)} names no collision domain", _HINT, line=number)
            domains[domain][device] = Interface(device, {}, number)
    add_links(draft, [list(members.values()) for members in domains.values()])
    return draft


def _unquoted(value: str) -> str:
    return value.strip().strip("\"'")
