"""Sums up who does the work, over a whole ride with a motor."""

import math
from dataclasses import dataclass

from fes_cycle_control.motor.latest_turn import Powers
from fes_cycle_control.supervision.phases import STIMULATED
from fes_cycle_core.signals import Motion, Phase, Work
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import group_of, side_of
from fes_cycle_safety.observer import Observer

# With a baseline that is less sure than this, the muscles' work is not known.
_MOST_DOUBT_NM = 0.75
# Nor is it if a rest finds the baseline so far off. The brake was then changed, at some moment.
_MOST_DRIFT_NM = 1.0


def tells_legs_apart(config: Config) -> bool:
    """One torque is parted by whose turn it is to push. Hamstrings push with the other leg."""
    return "hamstrings" not in map(group_of, config.stimulated)


@dataclass
class _Sums:
    muscles_j: float = 0.0
    left_j: float = 0.0
    unknown_s: float = 0.0


class WorkMeter:
    """Holds the sums, which outlast a pause."""

    def __init__(self, config: Config, ride_id: str, observer: Observer) -> None:
        self._ride_id, self._observer = ride_id, observer
        self._by_leg = 1.0 if tells_legs_apart(config) else math.nan
        self._is_left = [side_of(name) == "left" for name in config.stimulated]
        self._friction_nm = config.motor.friction_nm
        self._motor_j = self._unchecked_rad = 0.0
        # Until the muscles last rested, and since. The latter's time is unknown if the check fails.
        self._checked, self._unchecked = _Sums(), _Sums()
        self._before_rest: tuple[float, float] | None = None  # a cadence, and the drag at it

    def count(self, step_s: float, cadence_rad_s: float, phase: Phase, motion: Motion) -> Powers:
        """The warm-up and the cool-down are nobody's work, and neither is a spasm."""
        observer = self._observer
        pushes = [abs(it) + 1e-12 for it in observer.pushes]
        left = sum(it for it, is_left in zip(pushes, self._is_left, strict=True) if is_left)
        muscles_w = (observer.push_nm + observer.own_nm) * cadence_rad_s
        motor_w = (observer.motor_nm - self._friction_nm) * cadence_rad_s
        powers_w = Powers(muscles_w, muscles_w * left / sum(pushes), motor_w)
        self._follow_rest(motion in ("resting", "passive"), cadence_rad_s)
        if phase in STIMULATED and (
            motion == "braked" or observer.baseline_doubt_nm > _MOST_DOUBT_NM
        ):
            self._checked.unknown_s += step_s
        elif phase in STIMULATED:
            self._unchecked.muscles_j += step_s * powers_w.muscles
            self._unchecked.left_j += step_s * powers_w.left
            self._unchecked.unknown_s += step_s
            self._unchecked_rad += step_s * cadence_rad_s
        if phase in STIMULATED or phase == "rest":
            self._motor_j += step_s * powers_w.motor
        return powers_w

    def work(self, phase: Phase, turn_w: Powers, now_ns: int) -> Work:
        muscles_j = self._checked.muscles_j + self._unchecked.muscles_j
        left_j = self._checked.left_j + self._unchecked.left_j
        return Work(
            now_ns,
            self._ride_id,
            phase,
            muscle_torque_nm=self._observer.push_nm + self._observer.own_nm if phase else 0.0,
            muscle_power_w=turn_w.muscles,
            left_power_w=self._by_leg * turn_w.left,
            right_power_w=self._by_leg * (turn_w.muscles - turn_w.left),
            motor_power_w=turn_w.motor,
            muscle_work_j=muscles_j,
            left_work_j=self._by_leg * left_j,
            right_work_j=self._by_leg * (muscles_j - left_j),
            motor_work_j=self._motor_j,
            unknown_s=self._checked.unknown_s,
        )

    def _follow_rest(self, is_resting: bool, cadence_rad_s: float) -> None:
        """A rest shows how far the baseline had drifted, and the work since the last is mended."""
        if is_resting and not self._before_rest:
            self._before_rest = cadence_rad_s, self._observer.drag_nm(cadence_rad_s)
        if is_resting or not self._before_rest:
            return
        (cadence_rad_s, before_nm), self._before_rest = self._before_rest, None
        drift_nm, unchecked = self._observer.drag_nm(cadence_rad_s) - before_nm, self._unchecked
        if abs(drift_nm) > _MOST_DRIFT_NM:
            self._checked.unknown_s += unchecked.unknown_s
        else:
            # Tone changes gradually, so half of the drift held on average.
            missed_j = drift_nm * self._unchecked_rad / 2
            self._checked.muscles_j += unchecked.muscles_j + missed_j
            self._checked.left_j += unchecked.left_j + missed_j / 2
        self._unchecked, self._unchecked_rad = _Sums(), 0.0
