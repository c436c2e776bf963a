"""The parameters that a lab's launch file sets for every node that it includes.

They join the configuration before it is checked, and reach the nodes only through config.yaml.
"""

from pathlib import Path
from typing import Any, NamedTuple

from fes_cycle_bringup.launching.graphs import NODE_NAMES
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.parameter_files import read_shared_parameters
from fes_cycle_description.config.parameter_names import (
    GRAPH_SECTION,
    is_configuration,
    is_plumbing,
    near_misses,
    section_of,
)
from fes_cycle_description.config.resolve import merge
from fes_cycle_description.config.yaml_reader import Setting, Settings

_ORIGIN = "SetParameter in a launch file"


class Inherited(NamedTuple):
    """The parameters that concern a ride. The lab's own are left out."""

    settings: Settings
    others: list[tuple[str, Any]]  # such as use_sim_time, which the nodes still get from launch
    warnings: list[str]


def inherit(global_params: list[tuple[str, Any] | str], on_hardware: bool) -> Inherited:
    """`global_params` is launch_ros's list of names with their values, and of files."""
    given = merge(map(_layer, global_params))
    for key, setting in given.items():
        # Some of these start a ride unasked, or lift a guard.
        if on_hardware and section_of(key) == GRAPH_SECTION:
            raise InputError(f"{setting.origin}: a hardware ride sets {key} itself. Remove it.")
    return Inherited(
        {key: setting for key, setting in given.items() if is_configuration(key)},
        [(key, setting.value) for key, setting in given.items() if is_plumbing(key)],
        near_misses(given),
    )


def _layer(parameter: tuple[str, Any] | str) -> Settings:
    if not isinstance(parameter, tuple):
        return read_shared_parameters(Path(parameter), NODE_NAMES)
    key, value = parameter
    return {key: Setting(None if value == "null" else str(value), _ORIGIN)}
