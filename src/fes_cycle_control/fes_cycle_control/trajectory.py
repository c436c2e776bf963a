"""The desired crank angle. It runs on the crank's own stamps, so e₁ never mixes two clocks."""

import math
from typing import NamedTuple

from fes_cycle_control.motor.ramp import ramped
from fes_cycle_control.slip import Slip
from fes_cycle_core.signals import CrankState, DesiredCrank, RideStatus
from fes_cycle_core.units import RPM, SECOND_NS
from fes_cycle_description.config.schema import Config


class Approach(NamedTuple):
    """A critically damped approach to a target cadence, from any angle, cadence and acceleration.

    With the first acceleration at (target - cadence) / time constant, it is a plain exponential:
    from rest, the paper's trajectory.
    """

    start: DesiredCrank
    target_rad_s: float
    time_constant_s: float

    def at(self, stamp_ns: int) -> DesiredCrank:
        start, tau_s = self.start, self.time_constant_s
        time_s = (stamp_ns - start.stamp_ns) / SECOND_NS
        gap = start.cadence_rad_s - self.target_rad_s
        slope = start.acceleration_rad_s2 + gap / tau_s
        decay = math.exp(-time_s / tau_s)
        lost_rad = tau_s * ((gap + slope * tau_s) * (1 - decay) - slope * time_s * decay)
        return DesiredCrank(
            stamp_ns,
            start.ride_id,
            start.start_count,
            start.angle_rad + self.target_rad_s * time_s + lost_rad,
            self.target_rad_s + (gap + slope * time_s) * decay,
            (slope - (gap + slope * time_s) / tau_s) * decay,
        )


class Trajectory:
    """Follows the crank while the ride is not running, and sets off from it at every start."""

    def __init__(self, config: Config) -> None:
        self._time_constant_s = config.trajectory.time_constant_s
        self._approach: Approach | None = None
        self._slip = Slip(0)
        self._has_motor = bool(config.motor.kind)
        self._ramp: DesiredCrank | None = None

    def desired(self, crank: CrankState, status: RideStatus) -> DesiredCrank:
        cadence_rad_s = max(crank.cadence_rad_s, 0.0)
        here = DesiredCrank(crank.stamp_ns, crank.ride_id, 0, crank.angle_rad, cadence_rad_s, 0.0)
        if status.state != "running":
            return here
        target_rad_s, tau_s = status.target_cadence_rpm * RPM, self._time_constant_s
        if self._has_motor:
            if self._ramp is None or self._ramp.start_count != status.start_count:
                self._ramp = here._replace(start_count=status.start_count)
            self._ramp = ramped(self._ramp, crank, target_rad_s, status.motion == "braked")
            return self._ramp
        if self._approach is None or self._approach.start.start_count != status.start_count:
            start = here._replace(
                start_count=status.start_count,
                acceleration_rad_s2=(target_rad_s - cadence_rad_s) / tau_s,
            )
            self._approach = Approach(start, target_rad_s, tau_s)
            self._slip = Slip(crank.stamp_ns)
        elif self._approach.target_rad_s != target_rad_s:
            self._approach = Approach(self._approach.at(crank.stamp_ns), target_rad_s, tau_s)
        return self._slip.applied_to(self._approach.at(crank.stamp_ns), crank, status)
