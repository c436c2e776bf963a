"""Notices a crank that is not moving as stimulated legs would move it."""

import math

from fes_cycle_control.supervision.crank_track import CrankTrack
from fes_cycle_control.supervision.motion_judge import MotionJudge
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config

# From rest the pulse width needs a second or two to reach the muscle's threshold.
_LONGEST_GETAWAY_S = 5.0
_UNDER_WAY_TURNS = 0.25
_STALL_S = 0.3
_STALL_RAD = math.radians(2)  # in that time, about 1 rpm
# A crank that was this brisk so lately has not merely run down, so there is no need to wait.
_BRISK_RAD_S, _STOPPED_RAD_S, _STOPPED_S = 15 * RPM, 0.5 * RPM, 0.05
# Legs settle back by a few degrees before the first push takes hold.
_BACKWARD_RAD = math.radians(30)
_BACKWARD_UNDER_WAY_RAD = math.radians(8)
_ROLLING_RAD_S = 10 * RPM
# Once a muscle has had all that it may for a moment, the crank must creep so far in such a time.
_STRAINING_S, _CREEP_RAD, _CREEP_S = 0.2, math.radians(0.5), 0.45
# A hand brings a crank to its own cadence in the first time, and shows itself in the second.
_GRIPPING_S, _LONGEST_BRAKED_S = 0.9, 2.5
_STILL_BRAKING_S, _STILL_BRAKING_RAD_S = 0.2, 2 * RPM
# A guard acts this long before the gate would find a burst too long, so that it names the cause.
BEFORE_THE_BURST_ENDS_S = 0.2
_SIGNS_OF_A_FAILED_START = (Cause.SPASM, Cause.STALLED, Cause.BURST_TOO_LONG)


class MotionGuard:
    """Watches one stretch of running, from a start to the next pause."""

    def __init__(self, config: Config, track: CrankTrack, judge: MotionJudge) -> None:
        self._track, self._judge = track, judge
        self._safety = config.safety
        self._from_rest = track.first.cadence_rad_s <= _ROLLING_RAD_S
        self._progress_s, self._progress_rad = 0.0, track.first.angle_rad
        self._straining_s = math.inf  # since when
        # A coarse encoder takes longer to show it. From rest, the angle grows as the time squared.
        self._creep_s = _CREEP_S * math.sqrt(max(1, config.angle_step_rad / _CREEP_RAD))

    @property
    def under_way(self) -> bool:
        return self._track.turns > _UNDER_WAY_TURNS or not self._from_rest

    def explain(self, trouble: Reason) -> Reason:
        """Until the crank has turned once from rest, a halt or a long burst is a failed start.

        With no turn to compare, a weak push cannot be told from a spasm or a jam.
        """
        if self._from_rest and self._track.turns < 1 and trouble.cause in _SIGNS_OF_A_FAILED_START:
            return self._failed_start()
        return trouble

    def check(self) -> Reason | None:
        """The symptom, if there is one. `explain` may know a better name for it."""
        track, crank = self._track, self._track.newest
        if crank.angle_rad - self._progress_rad > _STALL_RAD:
            self._progress_s, self._progress_rad = track.time_s, crank.angle_rad
        backward_rad = _BACKWARD_UNDER_WAY_RAD if self.under_way else _BACKWARD_RAD
        if track.farthest_rad - crank.angle_rad > backward_rad:
            return Cause.TURNED_BACKWARD.reason()
        if not self.under_way:
            late = track.time_s > _LONGEST_GETAWAY_S
            return self._failed_start() if self._is_futile() or late else None
        if self._has_stopped_dead():
            return Cause.SPASM.reason()
        stalled = track.time_s - self._progress_s > _STALL_S
        if self._judge.motion == "braked":
            return Cause.SPASM.reason() if stalled or self._is_in_no_hand() else None
        return Cause.STALLED.reason() if stalled else None

    def _has_stopped_dead(self) -> bool:
        """This needs no turn to compare, so it also guards a start and the turns after a change."""
        if self._track.cadence_over_time_rad_s(_STOPPED_S) > _STOPPED_RAD_S:
            return False
        return self._track.cadence_over_time_rad_s(_STOPPED_S, ago_s=_STALL_S) > _BRISK_RAD_S

    def _is_in_no_hand(self) -> bool:
        braked_s = self._track.time_s - self._judge.since_s
        before_rad_s, now_rad_s = (
            self._track.cadence_over_time_rad_s(_STILL_BRAKING_S, ago_s)
            for ago_s in (_STILL_BRAKING_S, 0)
        )
        still_braking = braked_s > _GRIPPING_S and before_rad_s - now_rad_s > _STILL_BRAKING_RAD_S
        return still_braking or braked_s > _LONGEST_BRAKED_S

    def _is_futile(self) -> bool:
        track = self._track
        burst_s = track.time_s - self._judge.first_pulse_s + BEFORE_THE_BURST_ENDS_S
        if self._judge.motion == "unmoved" and burst_s > self._safety.longest_burst_s:
            return True
        if self._judge.limited:
            self._straining_s = min(self._straining_s, track.time_s)
        strained = track.time_s - self._straining_s > self._creep_s - _CREEP_S + _STRAINING_S
        ramped = track.time_s > self._safety.soft_start_s + self._creep_s
        crept_rad = self._creep_s * track.cadence_over_time_rad_s(self._creep_s)
        return strained and ramped and crept_rad < _CREEP_RAD

    def _failed_start(self) -> Reason:
        unmoved = self._judge.motion == "unmoved"
        return (Cause.DID_NOT_MOVE if unmoved else Cause.DID_NOT_GET_GOING).reason()
