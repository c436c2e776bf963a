"""The one import that a launch file makes. Users keep copies of those, so this name must stay."""

from fes_cycle_bringup.launching.ros2_launch import describe

__all__ = ["describe"]
