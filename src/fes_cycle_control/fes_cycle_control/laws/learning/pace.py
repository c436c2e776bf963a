"""The cadence at which the law aims: the target, unless it is setting off or the muscles tire."""

import math
from typing import NamedTuple

from fes_cycle_control.laws.base import Sample
from fes_cycle_control.laws.learning.planner import PatternPlan
from fes_cycle_control.laws.learning.turn_model import MOST_STRAIN
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config

# While the model is young, the aim is below the target by this share, and less each turn.
_HELD_BACK, _HELD_BACK_IF_KNOWN, _HELD_TURNS = 0.1, 0.03, 4
# Drag must not stop the crank within this angle, which is well over twice a dead zone.
_COASTING_RAD = 2.5
# In the first turn the drag is least known, and a stall would be worse than an overshoot.
_FIRST_BOOST = 0.25
# It moves this quickly for each unit of strain away from that, but no faster than the limit.
_EASING_RAD_S2, _FASTEST_EASING_RAD_S2 = 10 * RPM, 1 * RPM
# A slower turn is rougher. The aim falls no further once its dips are this share of it.
_DEEPEST_DIP = 0.4
# The operator is told from this far below the target, until it is reached again.
_NOTICEABLE_RAD_S = 1 * RPM


class Aim(NamedTuple):
    """The mean cadence to hold, and its rate of change."""

    cadence_rad_s: float
    rise_rad_s2: float


class Pace:
    """Chooses the aim, from one start to the next pause."""

    def __init__(self, config: Config) -> None:
        self.slowed = False
        self._time_constant_s = config.trajectory.time_constant_s
        self._held_back = _HELD_BACK_IF_KNOWN if config.controller.learned else _HELD_BACK
        self._least_rad_s = config.ride.least_cadence_rpm * RPM
        self._bearable_rad_s = math.inf

    def aim(self, sample: Sample, turns: float, load: float, damping: float) -> Aim:
        """`load` and `damping` are the model's, as decelerations."""
        cadence, rise = sample.desired_cadence_rad_s, sample.desired_acceleration_rad_s2
        if self._bearable_rad_s < cadence:
            return Aim(self._bearable_rad_s, 0.0)
        target = max(cadence, cadence + rise * self._time_constant_s)
        coasting = math.sqrt(max(0.0, 2 * _COASTING_RAD * (load + damping * target)))
        least = min(coasting, target * (1 + _FIRST_BOOST * max(0.0, 1 - turns)))
        share = 1 - self._held_back * max(0.0, 1 - turns / _HELD_TURNS)
        return Aim(max(share * cadence, least), share * rise)

    def ease(self, sample: Sample, step_s: float, plan: PatternPlan) -> None:
        """Lowers the bearable cadence while the plan strains the muscles, and raises it again."""
        desired = sample.desired_cadence_rad_s
        bearable = min(self._bearable_rad_s, desired)
        change = _EASING_RAD_S2 * (MOST_STRAIN - plan.strain)
        if -min(plan.ripple_rad_s) > _DEEPEST_DIP * bearable:
            change = max(change, 0.0)
        bearable += step_s * min(max(change, -_FASTEST_EASING_RAD_S2), _FASTEST_EASING_RAD_S2)
        bearable = max(bearable, self._least_rad_s)
        self._bearable_rad_s = bearable if bearable < desired else math.inf
        self.slowed = desired - bearable > (0 if self.slowed else _NOTICEABLE_RAD_S)
