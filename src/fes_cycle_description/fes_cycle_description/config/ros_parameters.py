"""The configuration as a node's ROS parameters."""

import itertools
import sys
from typing import Any

from fes_cycle_core.errors import InputError
from fes_cycle_core.files.path_text import path_from_text
from fes_cycle_core.ros.graph_parameters import read_only
from fes_cycle_core.ros.node import RideNode
from fes_cycle_core.ros.rclpy_internals import parameter_overrides
from fes_cycle_description.config.keys import keys, limits
from fes_cycle_description.config.marks import MARK_KEY, with_marks
from fes_cycle_description.config.migration import without_removed_keys
from fes_cycle_description.config.parameter_files import read_shared_parameters
from fes_cycle_description.config.parameter_names import is_configuration, near_misses
from fes_cycle_description.config.required import not_given
from fes_cycle_description.config.resolve import fingerprint, marked, merge, read_settings, resolve
from fes_cycle_description.config.schema import LAW_KEY, PAPERS_LAW, Config
from fes_cycle_description.config.yaml_reader import Setting, Settings

_OPTIONAL = {key for key, field, _ in keys(Config()) if field.default is None}


class ConfiguredNode(RideNode):
    """A node that holds the ride's configuration, and proves that with each report of health."""

    def __init__(self) -> None:
        super().__init__()
        self.settings = with_chosen_law(node_settings(self.ros), sys.argv)
        for warning in near_misses(parameter_overrides(self.ros)):
            self.ros.get_logger().warning(warning)
        self.config = resolve(self.settings)
        _declare(self.ros, _as_dumped(self.settings, self.config))
        self.fingerprint = fingerprint(self.config)


def marked_settings(settings: Settings, words: list[str]) -> Settings:
    """ROS merges a node's files and forgets which gave what, so its command line is read again."""
    layers: list[Settings] = []
    is_mixed = False
    for option, word in itertools.pairwise(words):
        if option in ("-p", "--param"):
            key = word.partition(":=")[0].rpartition(":")[2]
            layers.append({key: settings[key]} if key in settings else {})
        elif option == "--params-file":
            try:
                layers.append(read_settings(path_from_text(word)))
            except InputError:
                # It holds a lab's parameters too, and may give this node some by its name.
                layers.append(read_shared_parameters(path_from_text(word), []))
                is_mixed = True
    # Any mark that reached the node is then taken to cover every key.
    has_mark = is_mixed and MARK_KEY in settings and settings[MARK_KEY].value is not None
    return with_marks(settings, "A parameter file") if has_mark else merge(layers)


def with_chosen_law(settings: Settings, words: list[str]) -> Settings:
    """Only the file that names the paper's law can tell whether it was chosen for a motor."""
    config = resolve(settings)
    if config.motor.kind and config.controller.law == PAPERS_LAW:
        law = marked_settings(settings, words).get(LAW_KEY)
        if law and law.value is None:
            return settings | {LAW_KEY: law}
    return settings


def node_settings(node: Any) -> Settings:
    """The keys that the node was started with. ROS has read its files, of whichever format."""
    settings = {
        key: Setting(_as_written(key, value), f"parameter of {node.get_name()}")
        for key, value in parameter_overrides(node).items()
        if is_configuration(key)
    }
    return without_removed_keys(settings)


def _as_written(key: str, value: Any) -> Any:
    """ROS reads a bare `null` as text and a bare `y` as true. `ros2 param dump` writes both."""
    if value == "null" and key in _OPTIONAL:
        return None
    return "y" if key == "encoder.axis" and value is True else value


def _as_dumped(settings: Settings, config: Config) -> Config:
    """`ros2 param dump` lists every key, so a default dose would come to look like a chosen one."""
    doses = [it for it in not_given(settings, config) if not it.endswith((".port", ".topic"))]
    return marked(config, "example") if doses and not config.not_for_hardware else config


def _declare(node: Any, config: Config) -> None:
    declarations = []
    for key, field, value in keys(config):
        descriptor = read_only(field.description or "")
        if bounds := limits(field):
            descriptor.additional_constraints = f"From {bounds[0]:g} to {bounds[1]:g}."
        declarations.append((key, value, descriptor))
    node.declare_parameters("", declarations, ignore_override=True)
