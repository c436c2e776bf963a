"""A ride on hardware, as `fes-cycle ride` runs it."""

from fes_cycle_bringup._launch_description import describe_hardware as generate_launch_description

__all__ = ["generate_launch_description"]
