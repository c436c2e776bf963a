"""A simulated ride, as `fes-cycle sim` runs it."""

from typing import Any

from fes_cycle_bringup._launch_description import describe


def generate_launch_description() -> Any:
    return describe("sim")
