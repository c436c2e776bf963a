"""Reads YAML and KEY=VALUE pairs into dotted keys that remember where they were written."""

from typing import Any, NamedTuple

import yaml

from ._errors import InputError

_DEEPEST = 8
_NULLS = ("", "~", "null", "Null", "NULL")
_ROS_WRAPPER = "/**.ros__parameters"


class Setting(NamedTuple):
    value: Any
    origin: str  # such as "rider.yaml, line 3"


Settings = dict[str, Setting]


def parse_yaml(text: str, source: str) -> Settings:
    """Values stay text, so that the schema decides what `165e-3` or `no` means."""
    try:
        _check_size(text, source)
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = (
            "tabs are not allowed. Use spaces" if "\\t" in str(error.problem) else error.problem
        )
        raise InputError(f"{source}, line {line}: {problem}.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{source} is not YAML: {str(error).splitlines()[0]}.") from None
    settings: Settings = {}
    if root is None or root.value == "":
        return settings
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{source} must hold keys and values, such as `rider: {{mass_kg: 78}}`.")
    _collect(root, "", source, settings)
    return settings


def parse_pairs(pairs: list[str]) -> Settings:
    settings: Settings = {}
    for pair in pairs:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f"--set {pair}: write KEY=VALUE, such as trajectory.cadence_rpm=40.")
        settings[key] = Setting(None if value in _NULLS else value, "--set")
    return settings


def _check_size(text: str, source: str) -> None:
    """Nesting and aliases can make a small file take all the time or memory there is."""
    depth = aliases = 0
    for event in yaml.parse(text, yaml.BaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        aliases += isinstance(event, yaml.AliasEvent)
        if depth > _DEEPEST or aliases > _DEEPEST:
            raise InputError(f"{source} is nested too deeply to be a configuration.")


def _collect(mapping: yaml.MappingNode, prefix: str, source: str, settings: Settings) -> None:
    seen: set[str] = set()
    previous: yaml.Node | None = None
    for name, node in mapping.value:
        origin = f"{source}, line {name.start_mark.line + 1}"
        if not isinstance(name, yaml.ScalarNode) or prefix.count(".") > _DEEPEST:
            raise InputError(f"{origin}: this is not a key.")
        # Between braces, YAML reads 0,17 as the value 0 and then a key named 17.
        if mapping.flow_style and name.value.isdigit() and isinstance(previous, yaml.ScalarNode):
            raise InputError(
                f"{origin}: write {previous.value},{name.value} with a decimal point, not a comma."
            )
        key = (prefix + name.value).removeprefix(f"{_ROS_WRAPPER}.")
        if key in seen or key in settings:
            raise InputError(f"{origin}: {key} is given twice. Keep one.")
        seen.add(key)
        previous = node
        if isinstance(node, yaml.MappingNode):
            _collect(node, f"{key}.", source, settings)
        elif isinstance(node, yaml.SequenceNode):
            raise InputError(f"{origin}: {key} cannot be a list.")
        elif key != _ROS_WRAPPER:
            empty = node.style is None and node.value in _NULLS
            settings[key] = Setting(None if empty else node.value, origin)
