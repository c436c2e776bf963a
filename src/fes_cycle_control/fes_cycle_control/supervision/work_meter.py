"""Sums up who does the work, over a whole ride with a motor."""

import math

from fes_cycle_control.motor.latest_turn import Powers
from fes_cycle_control.supervision.phases import STIMULATED
from fes_cycle_core.signals import Phase, Work
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import group_of, side_of
from fes_cycle_safety.observer import Observer

# With a baseline that is less sure than this, the muscles' work is not known.
_MOST_DOUBT_NM = 0.6


def tells_legs_apart(config: Config) -> bool:
    """One torque is parted by whose turn it is to push. Hamstrings push with the other leg."""
    return "hamstrings" not in map(group_of, config.stimulated)


class WorkMeter:
    """Holds the sums, which outlast a pause."""

    def __init__(self, config: Config, ride_id: str, observer: Observer) -> None:
        self._ride_id, self._observer = ride_id, observer
        self._by_leg = 1.0 if tells_legs_apart(config) else math.nan
        self._is_left = [side_of(name) == "left" for name in config.stimulated]
        self._friction_nm = config.motor.friction_nm
        self._muscles_j = self._left_j = self._motor_j = self._unknown_s = 0.0

    def count(self, step_s: float, cadence_rad_s: float, phase: Phase, braked: bool) -> Powers:
        """The warm-up and the cool-down are nobody's work, and neither is a spasm."""
        observer = self._observer
        pushes = [abs(it) + 1e-12 for it in observer.pushes]
        left = sum(it for it, is_left in zip(pushes, self._is_left, strict=True) if is_left)
        muscles_w = (observer.push_nm + observer.own_nm) * cadence_rad_s
        motor_w = (observer.motor_nm - self._friction_nm) * cadence_rad_s
        powers_w = Powers(muscles_w, muscles_w * left / sum(pushes), motor_w)
        if phase in STIMULATED and (braked or observer.baseline_doubt_nm > _MOST_DOUBT_NM):
            self._unknown_s += step_s
        elif phase in STIMULATED:
            self._muscles_j += step_s * powers_w.muscles
            self._left_j += step_s * powers_w.left
        if phase in STIMULATED or phase == "rest":
            self._motor_j += step_s * powers_w.motor
        return powers_w

    def work(self, phase: Phase, turn_w: Powers, now_ns: int) -> Work:
        return Work(
            now_ns,
            self._ride_id,
            phase,
            muscle_torque_nm=self._observer.push_nm + self._observer.own_nm if phase else 0.0,
            muscle_power_w=turn_w.muscles,
            left_power_w=self._by_leg * turn_w.left,
            right_power_w=self._by_leg * (turn_w.muscles - turn_w.left),
            motor_power_w=turn_w.motor,
            muscle_work_j=self._muscles_j,
            left_work_j=self._by_leg * self._left_j,
            right_work_j=self._by_leg * (self._muscles_j - self._left_j),
            motor_work_j=self._motor_j,
            unknown_s=self._unknown_s,
        )
