"""Judges the crank's motion against its dose, in a word for the gate and the trajectory."""

import math

from fes_cycle_control.supervision.braking import Braking
from fes_cycle_control.supervision.crank_track import CrankTrack
from fes_cycle_core.signals import DISTURBED, OVERPOWERED, Motion, Stimulation
from fes_cycle_core.units import RPM

GOOD_TURNS = 5
# A turn is on pace between these shares of the target.
SLOW, _FAST = 0.97, 1.08
# A usual soft start is over before any law can wind up, so it holds none back.
_RAMPING_S = 1.0
_MOVED_RAD = math.radians(10)
_HALF_TURN_RAD = math.pi
_LONGEST_SETTLING_RAD = 4 * math.pi
# A crank that gains this much without once dipping to its planned cadence is being helped.
_CARRIED_LEAD_RAD = 0.4
# A muscle pushes this long after its pulses begin, so they resume this much ahead of need.
_FORESIGHT_S = 0.2
_TREND_S = 0.06
# With no pulses, only a hand keeps a crank from losing cadence in this time.
_GUIDED_S, _GUIDED_LOSS_RAD_S, _SLOWEST_GUIDED_RAD_S = 0.45, 0.4 * RPM, 10 * RPM
# The hand has let go once the cadence has changed by this share.
_LET_GO = 0.06
# A crank whose turns differ by this share has yet to find its pace: when hindered, and when free.
_CHANGING, _SWINGING = 0.04, 0.2


class MotionJudge:
    """Follows one stretch of running, from a start to the next pause."""

    def __init__(self, track: CrankTrack, target_rad_s: float) -> None:
        self.motion: Motion = "unmoved"
        self.since_s = 0.0  # when that began
        self.limited = False
        self.good_turns = 0
        self._track = track
        self._braking = Braking(track)
        self._target_rad_s = target_rad_s
        self._slower_than_target = track.first.cadence_rad_s < target_rad_s
        self._setting_off = True
        self._good_turns_at_target = 0
        self._may_settle_at = 0  # a count of good turns
        self._turns, self._turn_is_disturbed = 0, False
        # The crank's angle at the latest of each of these.
        self._began_rad = self._rearmost_rad = track.first.angle_rad
        self._pulsed_rad = self._limited_rad = self._dipped_rad = track.first.angle_rad
        self._lead_rad = self._judged_s = self._guided_rad_s = self._last_turn_rad_s = 0.0

    def hear_pulses(self, applied: Stimulation) -> None:
        self._braking.hear_pulses(applied)
        if any(applied.pulse_width_us):
            self.limited = applied.limited and self._track.time_s > _RAMPING_S
            self._pulsed_rad = self._track.newest.angle_rad

    def expect_another_dose(self) -> None:
        self._braking.expect_change()

    def judge(self, target_rad_s: float, planned_rad_s: float, dose_is_cut: bool) -> None:
        track = self._track
        half_turn_rad_s = track.cadence_over_turns_rad_s(0.5)
        self._follow_target(target_rad_s, half_turn_rad_s)
        self._follow_lead(planned_rad_s)
        if self.limited:
            self._limited_rad = track.newest.angle_rad
        if self.motion in OVERPOWERED:
            self._braking.expect_change()
        if self._braking.is_unexplained(dose_is_cut):
            self._enter("braked")
        elif self.motion == "braked":
            self._enter("guided" if self._is_guided() else "braked")
            self._guided_rad_s = track.cadence_over_time_rad_s(_GUIDED_S / 3)
        else:
            self._enter(self._unbraked_motion(planned_rad_s, half_turn_rad_s))
        self._count_turn()

    def _unbraked_motion(self, planned_rad_s: float, half_turn_rad_s: float) -> Motion:
        crank = self._track.newest
        self._rearmost_rad = min(self._rearmost_rad, crank.angle_rad)
        if self.motion == "unmoved" and crank.angle_rad - self._rearmost_rad < _MOVED_RAD:
            return "unmoved"
        if self._is_carried(planned_rad_s):
            return "carried"
        if self.motion == "guided" and self._is_still_guided():
            return "guided"
        if self._setting_off:
            return "setting_off"
        too_slow = half_turn_rad_s < SLOW * self._target_rad_s
        if self.motion == "settling" and self._is_still_settling():
            return "settling"
        if self.motion in ("held_back", "guided") and self._begins_to_settle():
            self._may_settle_at = self.good_turns + GOOD_TURNS
            return "settling"
        if too_slow and (self.limited or self.motion in ("held_back", "guided")):
            return "held_back"
        share = self._track.cadence_over_turns_rad_s(1) / self._target_rad_s
        return "steady" if SLOW <= share <= _FAST else "off_pace"

    def _enter(self, motion: Motion) -> None:
        if motion != self.motion:
            self.motion, self.since_s = motion, self._track.time_s
            self._began_rad = self._track.newest.angle_rad

    def _follow_target(self, target_rad_s: float, half_turn_rad_s: float) -> None:
        if target_rad_s != self._target_rad_s:
            self._target_rad_s, self._slower_than_target = (
                target_rad_s,
                half_turn_rad_s < target_rad_s,
            )
            self._setting_off, self._good_turns_at_target = True, 0
            self._braking.expect_another_pace()
        share = half_turn_rad_s / target_rad_s
        reached = share >= SLOW if self._slower_than_target else share <= _FAST
        if reached and self._track.turns >= 1:
            self._setting_off = False

    def _follow_lead(self, planned_rad_s: float) -> None:
        track = self._track
        step_s, self._judged_s = track.time_s - self._judged_s, track.time_s
        self._lead_rad += (track.newest.cadence_rad_s - planned_rad_s) * step_s
        if track.cadence_over_time_rad_s(_TREND_S) <= planned_rad_s:
            self._lead_rad, self._dipped_rad = 0.0, track.newest.angle_rad

    def _is_carried(self, planned_rad_s: float) -> bool:
        angle_rad = self._track.newest.angle_rad
        if self.motion == "carried":
            if self._foreseen_rad_s() > planned_rad_s:
                return True
            self._lead_rad, self._dipped_rad = 0.0, angle_rad
        if angle_rad - self._dipped_rad < _HALF_TURN_RAD:
            return False
        settled = self._good_turns_at_target >= GOOD_TURNS
        idle = angle_rad - self._pulsed_rad > _HALF_TURN_RAD
        return idle or (settled and self._lead_rad > _CARRIED_LEAD_RAD)

    def _begins_to_settle(self) -> bool:
        """Only once in a while, or a rider whose load has really grown could never meet it."""
        back = self._foreseen_rad_s() >= self._target_rad_s
        return back and self.good_turns >= self._may_settle_at

    def _is_still_settling(self) -> bool:
        angle_rad = self._track.newest.angle_rad
        calm_rad = angle_rad - max(self._limited_rad, self._began_rad)
        return calm_rad < _HALF_TURN_RAD and angle_rad - self._began_rad < _LONGEST_SETTLING_RAD

    def _foreseen_rad_s(self) -> float:
        now_rad_s = self._track.cadence_over_time_rad_s(_TREND_S)
        before_rad_s = self._track.cadence_over_time_rad_s(_TREND_S, ago_s=_TREND_S)
        return now_rad_s + (now_rad_s - before_rad_s) * _FORESIGHT_S / _TREND_S

    def _is_guided(self) -> bool:
        """Whether a braked crank goes on evenly by itself. After a spasm it would go on slowing."""
        if self._track.time_s - self.since_s < _GUIDED_S:
            return False
        first, middle, last = (
            self._track.cadence_over_time_rad_s(_GUIDED_S / 3, ago_s=part * _GUIDED_S / 3)
            for part in (2, 1, 0)
        )
        even = max(first - middle, middle - last, first - last) < _GUIDED_LOSS_RAD_S
        return even and last > _SLOWEST_GUIDED_RAD_S

    def _is_still_guided(self) -> bool:
        cadence_rad_s = self._track.cadence_over_time_rad_s(_GUIDED_S)
        if abs(cadence_rad_s / self._guided_rad_s - 1) > _LET_GO:
            return False
        return cadence_rad_s < SLOW * self._target_rad_s

    def _count_turn(self) -> None:
        self._turn_is_disturbed |= self.motion in DISTURBED
        if self._track.turns >= self._turns + 1:
            if self.motion == "steady" and not self._turn_is_disturbed:
                self.good_turns += 1
                self._good_turns_at_target += 1
            cadence_rad_s = self._track.cadence_over_turns_rad_s(1)
            change = abs(self._last_turn_rad_s / cadence_rad_s - 1)
            if self._turns > 1 and change > (_CHANGING if self._turn_is_disturbed else _SWINGING):
                self._braking.expect_change()
            self._last_turn_rad_s = cadence_rad_s
            self._turns, self._turn_is_disturbed = self._turns + 1, False
