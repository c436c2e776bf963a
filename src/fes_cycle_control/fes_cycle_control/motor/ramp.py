"""The trajectory of a ride with a motor, which sets off gently."""

from fes_cycle_core.signals import CrankState, DesiredCrank
from fes_cycle_core.units import RPM, SECOND_NS

# About 5 rpm in each second.
_RISE_RAD_S2 = 0.5
# It waits for a crank that is this much slower, so that a heavy one is not hurried.
_FURTHEST_AHEAD_RAD_S = 3 * RPM


def ramped(
    last: DesiredCrank, crank: CrankState, target_rad_s: float, braked: bool
) -> DesiredCrank:
    """A lower target holds at once, since the motor may not drive above it."""
    step_s = (crank.stamp_ns - last.stamp_ns) / SECOND_NS
    waiting = last.cadence_rad_s - crank.cadence_rad_s > _FURTHEST_AHEAD_RAD_S
    cadence_rad_s = min(
        target_rad_s, last.cadence_rad_s + (0 if waiting else _RISE_RAD_S2 * step_s)
    )
    if braked:
        # It sets off again from wherever the legs have slowed the crank to.
        cadence_rad_s = min(cadence_rad_s, max(0.0, crank.cadence_rad_s) + _FURTHEST_AHEAD_RAD_S)
    return last._replace(
        stamp_ns=crank.stamp_ns,
        angle_rad=last.angle_rad + step_s * (last.cadence_rad_s + cadence_rad_s) / 2,
        cadence_rad_s=cadence_rad_s,
        acceleration_rad_s2=_RISE_RAD_S2 if cadence_rad_s < target_rad_s else 0.0,
    )
