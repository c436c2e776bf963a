"""Reads YAML and KEY=VALUE pairs into dotted keys that remember where they were written."""

import re
from typing import Any, NamedTuple

import yaml

from fes_cycle_core.errors import InputError
from fes_cycle_core.files.path_text import readable

_DEEPEST = 8
_NULLS = ("", "~", "null", "Null", "NULL")
_ROS_WRAPPER = "/**.ros__parameters"
_NO_BREAK = "this has a no-break space, as text from a web page may. Type plain spaces"
# YAML's own message for these names neither the cause nor, often, the line.
_SLIPS = {
    r"[^#\"']*\t": "tabs are not allowed. Use spaces",
    r"[^#\"']*\xa0": _NO_BREAK,
    r" *```": "this line is Markdown, and no part of the configuration. Remove it",
    r" *[\w.]+( *=|:[^\s])": "write it as `key: value`, with a space after the colon",
}


class MarkedFile(NamedTuple):
    """A file that is not for hardware, and its word for why."""

    name: str
    mark: str


class Setting(NamedTuple):
    """A key's value as the user wrote it, and where."""

    value: Any
    origin: str  # such as "rider.yaml, line 3"
    marked_file: MarkedFile | None = None


Settings = dict[str, Setting]


def parse_yaml(text: str, source: str) -> Settings:
    """Values stay text, so that the schema decides what `165e-3` or `no` means."""
    try:
        check_size(text, source)
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        slip = _first_slip(text.splitlines()[:line])
        raise InputError(f"{source}, {slip or f'line {line}: {error.problem}'}.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{source} is not YAML: {str(error).splitlines()[0]}.") from None
    settings: Settings = {}
    if root is None or root.value == "":
        return settings
    if not isinstance(root, yaml.MappingNode):
        if slip := _first_slip(text.splitlines()):
            raise InputError(f"{source}, {slip}.")
        raise InputError(f"{source} must hold keys and values, such as `rider: {{mass_kg: 78}}`.")
    _collect(root, "", source, settings)
    return settings


def parse_pairs(pairs: list[str]) -> Settings:
    settings: Settings = {}
    for pair in pairs:
        key, equals, value = (part.strip() for part in readable(pair).partition("="))
        if not equals:
            raise InputError(f"--set {pair}: write KEY=VALUE, such as trajectory.cadence_rpm=40.")
        settings[key] = Setting(None if value in _NULLS else value, "--set")
    return settings


def _first_slip(lines: list[str]) -> str:
    for number, line in enumerate(lines, 1):
        for pattern, mend in _SLIPS.items():
            if re.match(pattern, line):
                return f"line {number}: {mend}: {' '.join(line.split())[:60] or 'a blank line'}"
    return ""


def check_size(text: str, source: str) -> None:
    """Nesting and aliases can make a small file take all the time or memory there is."""
    depth = aliases = 0
    for event in yaml.parse(text, yaml.BaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        aliases += isinstance(event, yaml.AliasEvent)
        if depth > _DEEPEST or aliases > _DEEPEST:
            raise InputError(f"{source} is nested too deeply to be a configuration.")


def _collect(mapping: yaml.MappingNode, prefix: str, source: str, settings: Settings) -> None:
    seen: dict[str, str] = {}
    previous = ""
    for name, node in mapping.value:
        origin = f"{source}, line {name.start_mark.line + 1}"
        if not isinstance(name, yaml.ScalarNode) or prefix.count(".") > _DEEPEST:
            raise InputError(f"{origin}: this is not a key.")
        if "\xa0" in name.value:
            raise InputError(f"{origin}: {_NO_BREAK}: {name.value.strip()[:60]}.")
        # Between braces, YAML reads 0,17 as the value 0 and then a key named 17.
        if mapping.flow_style and name.value.isdigit() and previous in settings:
            number = f"{settings[previous].value},{name.value}"
            raise InputError(
                f"{origin}: for {previous}, write {number} with a decimal point, not a comma."
            )
        previous = key = (prefix + name.value).removeprefix(f"{_ROS_WRAPPER}.")
        if first := settings[key].origin if key in settings else seen.get(key):
            line = first.rpartition(", ")[2]
            raise InputError(f"{origin}: {key} is given twice, first on {line}. Keep one.")
        seen[key] = origin
        if isinstance(node, yaml.MappingNode):
            _collect(node, f"{key}.", source, settings)
        elif isinstance(node, yaml.SequenceNode):
            raise InputError(f"{origin}: {key} cannot be a list.")
        elif key != _ROS_WRAPPER:
            empty = node.style is None and node.value in _NULLS
            settings[key] = Setting(None if empty else node.value, origin)
