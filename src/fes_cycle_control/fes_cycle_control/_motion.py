"""Notices a crank that is not moving as stimulated legs would move it."""

import math

from fes_cycle_description._config import Config
from fes_cycle_description._signals import CrankState
from fes_cycle_description._units import MILLISECOND_NS, RPM

# From rest the pulse width needs a second or two to reach the muscle's threshold.
_LONGEST_GETAWAY_NS = 5000 * MILLISECOND_NS
_UNDER_WAY_RAD = math.radians(90)
_STALL_NS = 300 * MILLISECOND_NS
_STALL_RAD = math.radians(2)  # in that time, about 1 rpm
# Legs settle back by a few degrees before the first push takes hold.
_BACKWARD_RAD = math.radians(30)
_BACKWARD_UNDER_WAY_RAD = math.radians(8)


class MotionGuard:
    """Watches one stretch of running, from a start to the next pause."""

    def __init__(self, config: Config, first: CrankState) -> None:
        self._fastest_rad_s = config.safety.max_cadence_rpm * RPM
        self._first = first
        self._farthest_rad = first.angle_rad
        self._progress = first

    def check(self, crank: CrankState) -> str:
        """What is wrong, or nothing."""
        self._farthest_rad = max(self._farthest_rad, crank.angle_rad)
        under_way = self._farthest_rad - self._first.angle_rad > _UNDER_WAY_RAD
        if crank.angle_rad - self._progress.angle_rad > _STALL_RAD:
            self._progress = crank
        if crank.cadence_rad_s > self._fastest_rad_s:
            return (
                f"The crank turned too fast, at {crank.cadence_rad_s / RPM:.0f} rpm. "
                "Check the chain, the brake and encoder.counts_per_revolution."
            )
        backward_rad = _BACKWARD_UNDER_WAY_RAD if under_way else _BACKWARD_RAD
        if self._farthest_rad - crank.angle_rad > backward_rad:
            return (
                "The crank turned backward. Check the rider for a spasm, then check for "
                "swapped leads or a wrong zero."
            )
        if under_way and crank.stamp_ns - self._progress.stamp_ns > _STALL_NS:
            return (
                "The crank has stopped. Check for a jam, a spasm, tired muscles or too much "
                "load. If it did not really stop, check the encoder's cable and coupling."
            )
        if not under_way and crank.stamp_ns - self._first.stamp_ns > _LONGEST_GETAWAY_NS:
            return "The crank did not get going. Check the electrodes, the brake and the encoder."
        return ""
