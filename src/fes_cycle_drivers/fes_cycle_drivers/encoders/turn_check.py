"""Judges one turn by hand, which proves the encoder's direction and scale."""

import math

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.config.schema import Config

# A hand finds the zero again more nearly than this. 8000 counts taken for 8192 are 8° off.
_TOLERANCE_RAD = math.radians(4)
# Under this, the operator has asked before turning.
BEGUN_RAD = math.radians(10)


def turn_flaw(turned_rad: float, config: Config) -> Reason | None:
    """What is wrong, if one turn forward was read as `turned_rad`."""
    encoder, tolerance_rad = config.encoder, _TOLERANCE_RAD + config.angle_step_rad
    section = "motor" if encoder.kind == "motor" else "encoder"
    turns, angle_deg = abs(turned_rad) / TURN_RAD, math.degrees(abs(turned_rad))
    if turned_rad < 0:
        value = str(not getattr(config, section).reversed).lower()
        return Cause.TURN_READ_BACKWARD.reason(angle_deg=angle_deg, section=section, value=value)
    if abs(turned_rad - TURN_RAD) <= tolerance_rad:
        return None
    if encoder.kind == "motor":
        key, value = "gear_ratio", f"{abs(config.motor.turns_for_a_crank_turn) * turns:.3g}"
    elif encoder.kind == "topic":
        key, value = "gear_ratio", f"{encoder.gear_ratio * turns:.3g}"
    else:
        key, value = "counts_per_revolution", f"{encoder.counts_per_revolution * turns:.0f}"
    return Cause.TURN_MISREAD.reason(angle_deg=angle_deg, section=section, key=key, value=value)
