"""A replay of the recording in `bag`, as `fes-cycle replay` runs it."""

from fes_cycle_bringup._launch_description import describe_replay as generate_launch_description

__all__ = ["generate_launch_description"]
