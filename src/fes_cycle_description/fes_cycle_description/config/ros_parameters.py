"""The configuration as a node's ROS parameters."""

from typing import Any

from fes_cycle_core.ros.graph_parameters import read_only
from fes_cycle_core.ros.rclpy_internals import parameter_overrides
from fes_cycle_description.config.keys import keys, limits
from fes_cycle_description.config.resolve import resolve
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.yaml_reader import Setting, Settings

# What ROS gives every node, and what a graph gives each node besides the configuration.
_NOT_CONFIGURATION = ("use_sim_time", "start_type_description_service", "qos_overrides", "graph")
_OPTIONAL = {key for key, field, _ in keys(Config()) if field.default is None}


def node_settings(node: Any) -> Settings:
    """The keys that the node was started with."""
    return {
        key: Setting(_as_written(key, value), f"parameter of {node.get_name()}")
        for key, value in parameter_overrides(node).items()
        if key.split(".")[0] not in _NOT_CONFIGURATION
    }


def _as_written(key: str, value: Any) -> Any:
    """ROS reads a bare `null` as text and a bare `y` as true. `ros2 param dump` writes both."""
    if value == "null" and key in _OPTIONAL:
        return None
    return "y" if key == "encoder.axis" and value is True else value


def declare_config(node: Any) -> Config:
    config = resolve(node_settings(node))
    declarations = []
    for key, field, value in keys(config):
        descriptor = read_only(field.description or "")
        if bounds := limits(field):
            descriptor.additional_constraints = f"From {bounds[0]:g} to {bounds[1]:g}."
        declarations.append((key, value, descriptor))
    node.declare_parameters("", declarations, ignore_override=True)
    return config
