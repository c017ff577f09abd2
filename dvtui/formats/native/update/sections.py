"""Updates the text of a YAML file section by section, and checks the result by reading it back."""

import codecs
from collections import defaultdict
from collections.abc import Mapping
from functools import partial

import yaml

from dvtui.formats.files import decode
from dvtui.formats.native.reader import (
    FILE_KEYS,
    SUBNET_KEYS,
    read_nodes,
    read_sections,
    read_yaml,
    standard_key,
)
from dvtui.formats.native.update.editor import Editor
from dvtui.formats.native.update.network import (
    NetworkChange,
    links_data,
    nodes_data,
    nodes_to_list,
    update_links,
    update_nodes,
)
from dvtui.formats.native.update.style import Data, Verbatim
from dvtui.formats.native.update.syntax import Element, as_list_of_lines
from dvtui.formats.native.writer import exercise_keys, given_route_text
from dvtui.model.errors import DvtuiError
from dvtui.model.network import Network, Subnet
from dvtui.model.scenario import EXERCISE_KEYS, Scenario
from dvtui.model.settings import SETTINGS, Settings, Value

_MARKED_ENCODINGS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


def update_file(content: bytes, old: Scenario, new: Scenario) -> bytes | None:
    """Return the content of a file that holds `old`, changed as little as possible to hold `new`.

    Returns None if the changed file would not read back as `new`. That happens, for example, when the value
    to change is shared through an anchor.
    """
    if old == new:
        return content
    mark = next((mark for mark in _MARKED_ENCODINGS if content.startswith(mark)), b"")
    encoding = _MARKED_ENCODINGS.get(mark) or ("utf-8" if _is_utf8(content) else "cp1252")
    try:
        editor = Editor(content.removeprefix(mark).decode(encoding))
        _update_sections(editor, old, new, decode(content).text)
        updated = mark + editor.result().encode(encoding)
        return updated if read_yaml(decode(updated).text) == new else None
    except (DvtuiError, yaml.YAMLError, UnicodeError):
        return None


def _is_utf8(content: bytes) -> bool:
    return content.decode("utf-8", "replace").encode() == content


def _update_sections(editor: Editor, old: Scenario, new: Scenario, old_text: str) -> None:
    root = editor.root
    change = NetworkChange(old.network, new.network)
    if root.kind == "list":  # The file is only its links.
        if _has_entry_for_each_link(root, old.network):
            update_links(editor, root, change)
        return

    indexes = {standard_key(entry.name, FILE_KEYS): index for index, entry in enumerate(root.entries)}
    listed_nodes = [node.name for node in read_nodes(read_sections(old_text)["nodes"])]
    old_data = _sections_data(old)
    new_data = _sections_data(new)
    removed = set()
    added = []
    for key in FILE_KEYS:
        if key not in indexes:
            if data := _new_section(key, old_data.get(key), new_data.get(key), change):
                added.append(editor.style.section(key, data))
            continue
        section = root.entries[indexes[key]].value
        if key == "nodes":
            update_nodes(editor, section, listed_nodes, change)
        elif key == "links":
            _update_links_section(editor, as_list_of_lines(section, editor.text), change)
        elif old_data.get(key) == new_data.get(key):
            continue
        elif not new_data[key]:
            removed.add(indexes[key])
        elif key == "subnets":
            _update_subnets(editor, section, old.network, new.network)
        elif key == "settings":
            _update_settings(editor, section, old.settings, new.settings)
        elif key == "script":
            editor.update(as_list_of_lines(section, editor.text), old_data[key], new_data[key])
        elif key == "exercise":
            editor.update(section, old_data[key], new_data[key], partial(standard_key, known=EXERCISE_KEYS))
        else:
            editor.update(section, old_data[key], new_data[key])
    editor.change_entries(root, removed, added)


def _sections_data(scenario: Scenario) -> dict[str, Data]:
    """Return what each section would hold, except for the nodes and links."""
    network = scenario.network
    given: dict[str, dict[str, Data]] = defaultdict(dict)
    for route in network.given.values():
        given[route.node][route.destination] = Verbatim(given_route_text(route))
    return {
        "name": scenario.name,
        "description": scenario.description,
        "settings": _settings_data(scenario.settings),
        "hosts": network.hosts,
        "subnets": {name: _subnet_data(subnet) for name, subnet in network.subnets.items()},
        "given": given,
        "script": [str(action) for action in scenario.script],
        "exercise": exercise_keys(scenario.exercise) if scenario.exercise else None,
    }


def _new_section(key: str, old: Data, new: Data, change: NetworkChange) -> Data:
    """Return what a section that the file lacks must now hold, if anything."""
    if key == "nodes":
        return nodes_data(nodes_to_list(change, listed=[]))
    if key == "links":
        return None if change.old.links else links_data(change.new)
    if old == new or not new:
        return None
    return _without_defaults(new) if key == "settings" and isinstance(new, Mapping) else new


def _has_entry_for_each_link(section: Element, network: Network) -> bool:
    return section.kind == "list" and 0 < len(section.entries) == len(network.links)


def _update_links_section(editor: Editor, section: Element, change: NetworkChange) -> None:
    if _has_entry_for_each_link(section, change.old):
        update_links(editor, section, change)
    elif change.old.links != change.new.links:
        editor.replace(section, links_data(change.new))


def _settings_data(settings: Settings) -> dict[str, Data]:
    return {key: _setting_data(getattr(settings, key)) for key in SETTINGS}


def _setting_data(value: Value) -> Data:
    return list(value) if isinstance(value, tuple) else value


def _without_defaults(settings: Mapping[str, Data]) -> dict[str, Data]:
    defaults = _settings_data(Settings())
    return {key: value for key, value in settings.items() if value != defaults[key]}


def _update_settings(editor: Editor, section: Element, old: Settings, new: Settings) -> None:
    if section.kind == "mapping":
        read_key = partial(standard_key, known=SETTINGS)
        editor.update(section, _settings_data(old), _settings_data(new), read_key)
    else:
        editor.replace(section, _without_defaults(_settings_data(new)))


def _subnet_data(subnet: Subnet) -> Data:
    if subnet.up:
        return list(subnet.routers)
    return {"routers": list(subnet.routers) or None, "up": False}


def _update_subnets(editor: Editor, section: Element, old: Network, new: Network) -> None:
    if not section.entries:
        editor.replace(section, {name: _subnet_data(subnet) for name, subnet in new.subnets.items()})
        return
    removed = set()
    for index, entry in enumerate(section.entries):
        if entry.name in new.subnets:
            _update_subnet(editor, entry.value, old.subnets.get(entry.name), new.subnets[entry.name])
        elif entry.name in old.subnets:
            removed.add(index)
    listed = {entry.name for entry in section.entries}
    example = section.entries[-1].value
    added = [
        editor.style.entry(name, _subnet_data_like(subnet, example), example)
        for name, subnet in new.subnets.items()
        if name not in listed
    ]
    editor.change_entries(section, removed, added)


def _subnet_data_like(subnet: Subnet, example: Element) -> Data:
    """Return one router without brackets, if the example has none."""
    if example.kind == "scalar" and subnet.up and len(subnet.routers) == 1:
        return subnet.routers[0]
    return _subnet_data(subnet)


def _update_subnet(editor: Editor, element: Element, old: Subnet | None, new: Subnet) -> None:
    if old == new:
        return
    if element.kind == "mapping" and old and old.routers == new.routers:
        read_key = partial(standard_key, known=SUBNET_KEYS)
        editor.update(element, {"up": old.up}, {"up": new.up}, read_key)
    elif element.kind == "list" and new.up:
        listed = [entry.value.value for entry in element.entries]
        removed = {index for index, router in enumerate(listed) if router not in new.routers}
        example = element.entries[-1].value if listed else None
        added = [
            editor.style.value(name, example, is_flow=True) for name in new.routers if name not in listed
        ]
        editor.change_entries(element, removed, added)
    else:
        editor.replace(element, _subnet_data_like(new, element))
