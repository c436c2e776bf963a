"""How long the crank can take to coast through the dead zone, for any rider in the box."""

import math

import numpy as np

from fes_cycle_control.stability.constants import Corners
from fes_cycle_core.arrays import Array
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.regions import regions

_STEPS = 40
# Each is 1 % above the last. A speed between two gets the time of the slower.
_ENTRIES_RAD_S = np.geomspace(0.3, 300, 700)
# Covers the integration's own error.
_MARGIN = 1.002


class DeadZone:
    """A table of the longest crossing time for each speed of entry."""

    def __init__(self, config: Config) -> None:
        region = regions(config)["right_quadriceps"]
        self.controlled_rad, self.width_rad = region.width_rad, math.pi - region.width_rad
        step_rad = self.width_rad / _STEPS
        corners = Corners(config, region.off_rad + step_rad * np.arange(_STEPS + 1))

        def slope(index: int, squares: Array) -> Array:
            """d(q̇²)/dq, for the corner that brakes hardest here, against the whole disturbance."""
            at = (slice(None), slice(index, index + 1))
            braking_nm = corners.terms.coriolis_kg_m2[at] * squares + corners.static_nm[at]
            braking_nm += corners.damping_nm_s_rad[at] * np.sqrt(squares) + corners.disturbance_nm
            return np.asarray(-2 * (braking_nm / corners.terms.inertia_kg_m2[at]).max(axis=0))

        squares, times_s = _ENTRIES_RAD_S**2, np.zeros_like(_ENTRIES_RAD_S)
        for index in range(_STEPS):
            first = slope(index, squares)
            second = slope(index + 1, np.maximum(squares + step_rad * first, 0))
            after = np.maximum(squares + step_rad * (first + second) / 2, 0)
            times_s[after == 0] = math.inf
            times_s += 2 * step_rad / np.maximum(np.sqrt(squares) + np.sqrt(after), 1e-9)
            squares = after
        self._times_s = _MARGIN * times_s

    def crossing_time_s(self, entry_rad_s: float) -> float:
        """Infinite if the crank may stall."""
        index = int(_ENTRIES_RAD_S.searchsorted(entry_rad_s, side="right")) - 1
        return float(self._times_s[index]) if index >= 0 else math.inf

    def critical_rad_s(self, within_s: float) -> float:
        """The paper's critical velocity: the slowest entry that is sure to cross in this time."""
        return float(_ENTRIES_RAD_S[self._times_s < within_s].min(initial=math.inf))
