"""Declares a node's ROS parameters."""

from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError
from rcl_interfaces.msg import ParameterDescriptor

from fes_cycle_core.errors import InputError
from fes_cycle_core.files.path_text import path_from_text


def declare_graph_value(node: Any, name: str, default: Any, meaning: str) -> Any:
    """A parameter that ties a node to one ride, such as its id."""
    is_path = isinstance(default, Path)
    declared = str(default) if is_path else default
    value = node.declare_parameter(f"graph.{name}", declared, read_only(meaning)).value
    if is_path:
        return path_from_text(str(value))
    if isinstance(default, str):
        return str(value)
    try:
        # bool("false") is true, and would start a ride unasked.
        return TypeAdapter(type(default)).validate_python(value)
    except ValidationError:
        wanted = "true or false" if isinstance(default, bool) else "a number"
        raise InputError(f"graph.{name} is {value}, but it must be {wanted}.") from None


def read_only(meaning: str) -> Any:
    # Read-only: a limit that could change during a ride would not be a limit.
    return ParameterDescriptor(description=meaning, read_only=True, dynamic_typing=True)
