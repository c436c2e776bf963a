"""The configuration as a node's ROS parameters."""

from typing import Any

from pydantic import TypeAdapter, ValidationError
from rcl_interfaces.msg import ParameterDescriptor

from ._config import Config
from ._config_files import resolve
from ._errors import InputError
from ._keys import keys, limits
from ._settings import Setting, Settings

# What ROS gives every node, and what a graph gives each node besides the configuration.
_NOT_CONFIGURATION = ("use_sim_time", "start_type_description_service", "qos_overrides", "graph")
_OPTIONAL = {key for key, field, _ in keys(Config()) if field.default is None}


def given_settings(node: Any) -> Settings:
    """The keys that the node was started with. rclpy has no public way to list a misspelt one."""
    return {
        key: Setting(_as_written(key, parameter.value), f"parameter of {node.get_name()}")
        for key, parameter in node._parameter_overrides.items()
        if key.split(".")[0] not in _NOT_CONFIGURATION
    }


def _as_written(key: str, value: Any) -> Any:
    """ROS reads a bare `null` as text and a bare `y` as true. `ros2 param dump` writes both."""
    if value == "null" and key in _OPTIONAL:
        return None
    return "y" if key == "encoder.axis" and value is True else value


def declare_config(node: Any) -> Config:
    config = resolve(given_settings(node))
    declarations = []
    for key, field, value in keys(config):
        descriptor = _descriptor(field.description or "")
        if bounds := limits(field):
            descriptor.additional_constraints = f"From {bounds[0]:g} to {bounds[1]:g}."
        declarations.append((key, value, descriptor))
    node.declare_parameters("", declarations, ignore_override=True)
    return config


def declare_graph_value(node: Any, name: str, default: Any, meaning: str) -> Any:
    """A parameter that ties a node to one ride, such as its id."""
    value = node.declare_parameter(f"graph.{name}", default, _descriptor(meaning)).value
    if isinstance(default, str):
        return str(value)
    try:
        # bool("false") is true, and would start a ride unasked.
        return TypeAdapter(type(default)).validate_python(value)
    except ValidationError:
        wanted = "true or false" if isinstance(default, bool) else "a number"
        raise InputError(f"graph.{name} is {value}, but it must be {wanted}.") from None


def _descriptor(meaning: str) -> Any:
    # Read-only: a limit that could change during a ride would not be a limit.
    return ParameterDescriptor(description=meaning, read_only=True, dynamic_typing=True)
