"""A simulated ride, as `fes-cycle sim` runs it."""

from fes_cycle_bringup._launch_description import describe_sim as generate_launch_description

__all__ = ["generate_launch_description"]
