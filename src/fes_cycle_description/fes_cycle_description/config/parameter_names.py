"""Which of a node's ROS parameters are the configuration's, which ROS's, and which a lab's own."""

import difflib
from collections.abc import Iterable

from fes_cycle_description.config.keys import keys
from fes_cycle_description.config.schema import Config

GRAPH_SECTION = "graph"
# What ROS gives every node, and what a graph gives each node besides the configuration.
_PLUMBING = ("use_sim_time", "start_type_description_service", "qos_overrides", GRAPH_SECTION)
KEYS = frozenset(key for key, _, _ in keys(Config()))
_SECTIONS = {key.partition(".")[0] for key in KEYS if "." in key}


def section_of(name: str) -> str:
    return name.partition(".")[0]


def is_configuration(name: str) -> bool:
    """A misspelt key within one of our sections counts, so that it is refused."""
    return name in KEYS or ("." in name and section_of(name) in _SECTIONS)


def is_plumbing(name: str) -> bool:
    return section_of(name) in _PLUMBING


def near_misses(names: Iterable[str]) -> list[str]:
    """A warning for each parameter that is ignored as a lab's own, but looks like a key."""
    return [
        f"The parameter {name} is ignored. Did you mean {close[0]}?"
        for name in names
        if not (is_configuration(name) or is_plumbing(name))
        and (close := difflib.get_close_matches(name.lower(), KEYS, n=1, cutoff=0.85))
    ]
