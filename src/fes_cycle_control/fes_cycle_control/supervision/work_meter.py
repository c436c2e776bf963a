"""Sums up who does the work, over a whole ride with a motor."""

import math

from fes_cycle_control.motor.balance import Balance, Powers
from fes_cycle_control.supervision.phases import STIMULATED
from fes_cycle_core.signals import Phase, Work
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import group_of


def tells_legs_apart(config: Config) -> bool:
    """One torque is parted by whose turn it is to push. Hamstrings push with the other leg."""
    return "hamstrings" not in map(group_of, config.stimulated)


class WorkMeter:
    """Holds the balance of torques, which outlasts a pause, and the sums."""

    def __init__(self, config: Config, ride_id: str) -> None:
        self.balance = Balance(config)
        self._ride_id = ride_id
        self._by_leg = 1.0 if tells_legs_apart(config) else math.nan
        self._left_j = self._right_j = self._motor_j = 0.0

    def count(self, step_s: float, phase: Phase) -> None:
        """Adds the balance's latest sample. The warm-up and the cool-down are nobody's work."""
        powers_w = self.balance.powers_w
        if phase in STIMULATED:
            self._left_j += step_s * powers_w.left
            self._right_j += step_s * powers_w.right
        if phase in STIMULATED or phase == "rest":
            self._motor_j += step_s * powers_w.motor

    def work(self, phase: Phase, turn_w: Powers, now_ns: int) -> Work:
        return Work(
            now_ns,
            self._ride_id,
            phase,
            muscle_torque_nm=self.balance.muscles_nm if phase else 0.0,
            muscle_power_w=turn_w.muscles,
            left_power_w=self._by_leg * turn_w.left,
            right_power_w=self._by_leg * turn_w.right,
            motor_power_w=turn_w.motor,
            muscle_work_j=self._left_j + self._right_j,
            left_work_j=self._by_leg * self._left_j,
            right_work_j=self._by_leg * self._right_j,
            motor_work_j=self._motor_j,
        )
