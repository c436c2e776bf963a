"""How strong a muscle's first pulses may be. The gate enforces it, and a law may plan for it."""

import math

from fes_cycle_description.config.rider_schema import SHORTEST_PULSE_US, MuscleConfig
from fes_cycle_description.model.muscles import REFERENCE_CURRENT_MA

#: A crank that has moved this far is not being held.
MOVED_RAD = math.radians(10)
# Until the crank moves, a pulse goes this share of the way from the threshold to the ceiling.
# With much less, a weak rider's first push outlasts the longest burst.
_UNMOVED_SHARE = 0.48
# With no calibration, the crank is taken to move first at this width, at the reference current.
_USUAL_THRESHOLD_US = 100.0
# Untried widths are approached at this many ceilings a second. With much less, a weak rider's
# second leg would miss its push.
_CEILINGS_PER_S = 4.0


def first_width_us(muscle: MuscleConfig) -> float:
    """Its threshold, since a narrower pulse does next to nothing."""
    if muscle.threshold_us is not None:
        return max(SHORTEST_PULSE_US, muscle.threshold_us)
    usual_us = _USUAL_THRESHOLD_US * REFERENCE_CURRENT_MA / muscle.current_ma
    return max(SHORTEST_PULSE_US, min(usual_us, muscle.max_pulse_width_us / 2))


def rise_us(muscle: MuscleConfig, span_s: float) -> float:
    """By how much a pulse may pass the widest so far, after so long a time of pulses."""
    return _CEILINGS_PER_S * span_s * muscle.max_pulse_width_us


def widest_until_moved_us(muscle: MuscleConfig, moved_rad: float) -> float:
    """Somebody may still be holding the crank, so the ceiling is reached only as it moves.

    Legs that settle back are not held either, and their first push then has less leverage.
    """
    share = _UNMOVED_SHARE + (1 - _UNMOVED_SHARE) * abs(moved_rad) / MOVED_RAD
    return first_width_us(muscle) * (1 - share) + muscle.max_pulse_width_us * share
