"""The motor's own loop. It holds a floor under the cadence, and lets the muscles lift it off."""

import math
from dataclasses import dataclass

from fes_cycle_control.laws.base import Sample
from fes_cycle_description.config.schema import Config
from fes_cycle_safety.observer import AFTER_THE_RAMP_S, MOVING_RAD_S

# An error decays at this rate, once the inertia is known. Until then the gain is fixed and low.
_FEEDBACK_PER_S, _FIRST_GAIN_NM_S_RAD = 12.0, 5.0
# The gain is lowered so that one step of a coarse encoder moves the torque by no more than this.
_STEP_NM = 1.3
# How much of an unforeseen torque is made up for. At rest all is, so that it grows until it moves.
_SURPRISE_SHARE = 0.7
# The motor gives at most this much more than relaxed legs take, so it does not answer a spasm.
_MARGIN_NM = 3.0
# Speeding a heavy flywheel up takes no more than this share of the limit.
_RAMP_SHARE = 0.25
# The floor sinks or rises at this rate until the mean cadence is the target, but only so far.
_SETTLING_PER_S, _DEEPEST = 0.35, 0.2
# It sinks only while the motor has acted so lately, or else it would sink out of reach.
_LATELY_S, _ACTING_NM = 1.5, 0.5


@dataclass(slots=True)
class Shape:
    """How a plan would have the cadence swing about its mean, just ahead of the crank."""

    offset_rad_s: float = 0.0
    acceleration_rad_s2: float = 0.0


def feedback_gain_nm_s_rad(config: Config, inertia_kg_m2: float) -> float:
    step_rad_s = config.angle_step_rad / config.encoder.cadence_window_s
    return min(_FEEDBACK_PER_S * inertia_kg_m2, _STEP_NM / step_rad_s)


class CadenceFloor:
    """Gives the motor's torque, from a start to the next pause."""

    def __init__(self, config: Config) -> None:
        self.cadence_rad_s = 0.0
        self._limit_nm = config.motor.limit_nm
        self._may_resist = config.motor.may_resist
        self._highest_gain_nm_s_rad = feedback_gain_nm_s_rad(config, math.inf)
        self._depth_rad_s = self._idle_s = self._level_s = 0.0
        self._knows_inertia = self._coasts = False

    def lift(self) -> None:
        """The muscles have stopped, so there is no surplus to leave room for."""
        self._depth_rad_s = 0.0

    def torque_nm(
        self, sample: Sample, shape: Shape, motor_nm: float, alone: bool = False
    ) -> float:
        """`motor_nm` is what the motor is measured to give. It is `alone` in a turn of rest."""
        rider = sample.rider
        rise = sample.desired_acceleration_rad_s2
        self._level_s = 0.0 if rise else self._level_s + sample.step_s
        self._knows_inertia |= self._level_s > AFTER_THE_RAMP_S
        if not (rise or alone):
            self._settle(sample, motor_nm)
        self.cadence_rad_s = sample.desired_cadence_rad_s - (0.0 if alone else self._depth_rad_s)
        gain = min(_FEEDBACK_PER_S * rider.inertia_kg_m2, self._highest_gain_nm_s_rad)
        if not self._knows_inertia:
            gain = min(gain, _FIRST_GAIN_NM_S_RAD)
        ramp_nm = min(rider.inertia_kg_m2 * rise, _RAMP_SHARE * self._limit_nm)
        surprise_share = _SURPRISE_SHARE if sample.cadence_rad_s > MOVING_RAD_S else 1.0
        torque_nm = (
            rider.relaxed_nm
            - rider.push_nm
            + rider.inertia_kg_m2 * shape.acceleration_rad_s2
            + ramp_nm
            - surprise_share * rider.own_nm
            + gain * (self.cadence_rad_s + shape.offset_rad_s - sample.cadence_rad_s)
        )
        most_nm = max(0.0, rider.relaxed_nm) + ramp_nm + _MARGIN_NM + 3 * rider.doubt_nm
        least_nm = -self._limit_nm if self._may_resist else 0.0
        return max(least_nm, min(torque_nm, most_nm, self._limit_nm))

    def _settle(self, sample: Sample, motor_nm: float) -> None:
        self._idle_s = 0.0 if motor_nm > _ACTING_NM else self._idle_s + sample.step_s
        excess_rad_s = sample.cadence_rad_s - sample.desired_cadence_rad_s
        # A crank that coasts down to a lower target has no surplus from the muscles.
        self._coasts = excess_rad_s > 0 and (
            self._coasts or sample.desired_cadence_rad_s < self.cadence_rad_s
        )
        if excess_rad_s < 0 or (self._idle_s < _LATELY_S and not self._coasts):
            depth_rad_s = self._depth_rad_s + _SETTLING_PER_S * excess_rad_s * sample.step_s
            self._depth_rad_s = min(max(depth_rad_s, 0.0), _DEEPEST * sample.desired_cadence_rad_s)
