"""A lab's own ROS parameters, which may mix a ride's keys with those of other nodes."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from fes_cycle_core.errors import InputError
from fes_cycle_core.files.text_decoding import read_text
from fes_cycle_description.config.parameter_names import GRAPH_SECTION, is_configuration, section_of
from fes_cycle_description.config.resolve import LARGEST_FILE_BYTES, as_meant
from fes_cycle_description.config.yaml_reader import Setting, Settings, check_size

_EVERY_NODE = "/**"


def read_shared_parameters(path: Path, node_names: list[str]) -> Settings:
    """What the file gives every node. It must give none of `node_names` a ride's key by itself."""
    text = read_text(path, 10 * LARGEST_FILE_BYTES)
    try:
        check_size(text, str(path))
        tree = yaml.load(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not YAML: {str(error).splitlines()[0]}.") from None
    if not isinstance(tree, dict):
        raise InputError(f"{path} is not a ROS parameter file.")
    settings: Settings = {}
    for name, value in _flattened(tree):
        nodes, _, key = name.partition(".ros__parameters.")
        node = nodes.replace(".", "/").rpartition("/")[2]
        ours = is_configuration(key) or section_of(key) == GRAPH_SECTION
        if nodes == _EVERY_NODE:
            settings[key] = Setting(None if value == "null" else value, str(path))
        elif ours and (node in node_names or "*" in node):
            raise InputError(
                f"{path} gives {key} to {nodes} alone. Write it under `{_EVERY_NODE}:`, so that "
                "every node gets the same values."
            )
    return as_meant(settings, str(path), text)


def _flattened(tree: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in tree.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
