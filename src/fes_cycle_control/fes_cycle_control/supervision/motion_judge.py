"""Judges the crank's motion against its dose, in a word for the gate and the trajectory."""

import math

from fes_cycle_control.supervision.braking import Braking
from fes_cycle_control.supervision.crank_track import CrankTrack
from fes_cycle_control.supervision.good_turns import GoodTurns
from fes_cycle_core.signals import Motion, Stimulation
from fes_cycle_core.units import RPM, TURN_RAD
from fes_cycle_description.model.first_pulses import MOVED_RAD

# A turn is on pace between these shares of the target.
SLOW, _FAST = 0.97, 1.08
# A usual soft start is over before any law can wind up, so it holds none back.
_RAMPING_S = 1.0
_HALF_TURN_RAD = TURN_RAD / 2
# A crank settles for no longer than this, and only once in so many good turns. Otherwise a rider
# whose load has really grown could never meet it.
_LONGEST_SETTLING_RAD, _TURNS_BETWEEN_SETTLING = 2 * TURN_RAD, 5
# While it settles, it must not pass the fastest of its last good turn by more than this.
_RUNAWAY_RAD_S = 2 * RPM
# After so many good turns, a crank that gains this much with no dip to its plan is being helped.
_TURNS_BEFORE_CARRIED, _CARRIED_LEAD_RAD = 2, 0.4
_LEVEL = 0.04
# A muscle pushes this long after its pulses begin, so they resume this much ahead of need.
_FORESIGHT_S = 0.2
_TREND_S = 0.06
# With no pulses, only a hand keeps a crank from losing this share of its cadence in half a turn.
_LOSS_IN_A_HAND, _SAMPLED_S = 0.015, 0.15
# The hand has let go once the cadence has changed by this share.
_LET_GO = 0.06


class MotionJudge:
    """Follows one stretch of running, from a start to the next pause."""

    def __init__(self, track: CrankTrack, target_rad_s: float) -> None:
        self.motion: Motion = "unmoved"
        self.since_s = 0.0  # when that began
        self.limited = False
        self.first_pulse_s = math.inf
        self.good_turns = GoodTurns(track)
        self._track = track
        self._braking = Braking(track)
        self._target_rad_s = target_rad_s
        self._setting_off, self._speeding_up = True, track.first.cadence_rad_s < target_rad_s
        self._may_settle_at = 0  # a count of good turns
        # The crank's angle at the latest of each of these.
        first_rad = track.first.angle_rad
        self._rearmost_rad = self._pulsed_rad = self._limited_rad = self._dipped_rad = first_rad
        self._settling_rad = -math.inf
        self._lead_rad = self._judged_s = self._entered_rad_s = 0.0

    def hear_pulses(self, applied: Stimulation) -> None:
        self._braking.hear_pulses(applied)
        if applied.limited or any(applied.pulse_width_us):
            self.limited = applied.limited and self._track.time_s > _RAMPING_S
        if any(applied.pulse_width_us):
            self.first_pulse_s = min(self.first_pulse_s, self._track.time_s)
            self._pulsed_rad = self._track.newest.angle_rad
        if self.limited:
            self._limited_rad = self._track.newest.angle_rad

    def hear_modelled_drag(self, drag_rad_s2: float) -> None:
        self._braking.hear_modelled_drag(drag_rad_s2)

    def expect_another_dose(self) -> None:
        self._braking.expect_change()

    def judge(self, target_rad_s: float, planned_rad_s: float, dose_is_cut: bool) -> None:
        """`dose_is_cut` by the operator's limit."""
        half_turn_rad_s = self._track.cadence_over_turns_rad_s(0.5)
        self._follow_target(target_rad_s, half_turn_rad_s)
        self._follow_lead(planned_rad_s)
        carried_by_hand = self.motion == "carried" and self._is_in_a_hand()
        if carried_by_hand or self._braking.is_too_smooth or self.motion in ("braked", "guided"):
            self._braking.expect_change()
        if self._braking.is_unexplained(dose_is_cut):
            self._enter("braked")
        elif self.motion != "braked":
            self._enter(self._unbraked_motion(planned_rad_s, half_turn_rad_s))
        elif self._is_in_a_hand():
            self._enter("guided")
        if self.good_turns.add(self.motion, dose_is_cut):
            self._braking.expect_change()

    def _unbraked_motion(self, planned_rad_s: float, half_turn_rad_s: float) -> Motion:
        angle_rad = self._track.newest.angle_rad
        self._rearmost_rad = min(self._rearmost_rad, angle_rad)
        if self.motion == "unmoved" and angle_rad - self._rearmost_rad < MOVED_RAD:
            return "unmoved"
        if self._is_carried(planned_rad_s):
            return "carried"
        if self._braking.is_too_smooth or (self.motion == "guided" and self._is_still_guided()):
            return "guided"
        if self._setting_off:
            return "setting_off"
        hindered = self.motion in ("held_back", "guided")
        if hindered and self._may_settle():
            self._settling_rad = angle_rad
            self._may_settle_at = self.good_turns.count + _TURNS_BETWEEN_SETTLING
            return "settling"
        if self.motion == "settling" and self._is_still_settling():
            return "settling"
        if half_turn_rad_s < SLOW * self._target_rad_s and (self.limited or hindered):
            return "held_back"
        share = self._track.cadence_over_turns_rad_s(1) / self._target_rad_s
        return "steady" if SLOW <= share <= _FAST else "off_pace"

    def _enter(self, motion: Motion) -> None:
        if motion != self.motion:
            self.motion, self.since_s = motion, self._track.time_s
            self._entered_rad_s = self._track.cadence_over_time_rad_s(_SAMPLED_S)

    def _follow_target(self, target_rad_s: float, half_turn_rad_s: float) -> None:
        if target_rad_s != self._target_rad_s:
            self._target_rad_s, self.good_turns.count_at_target = target_rad_s, 0
            self._setting_off, self._speeding_up = True, half_turn_rad_s < target_rad_s
            self._braking.expect_another_pace()
        share = half_turn_rad_s / target_rad_s
        reached = share >= SLOW if self._speeding_up else share <= _FAST
        if reached and self._track.turns >= 1:
            self._setting_off = False
        # A law that eases off for a lower target lets the crank slow for many turns.
        if self._setting_off and not self._speeding_up:
            self._braking.expect_change()

    def _follow_lead(self, planned_rad_s: float) -> None:
        track = self._track
        step_s, self._judged_s = track.time_s - self._judged_s, track.time_s
        self._lead_rad += (track.newest.cadence_rad_s - planned_rad_s) * step_s
        if track.cadence_over_time_rad_s(_TREND_S) <= planned_rad_s:
            self._lead_rad, self._dipped_rad = 0.0, track.newest.angle_rad

    def _is_carried(self, planned_rad_s: float) -> bool:
        crank, good_turns = self._track.newest, self.good_turns
        if self.motion == "carried":
            if self._foreseen_rad_s() > planned_rad_s:
                return True
            self._lead_rad, self._dipped_rad = 0.0, crank.angle_rad
            return False
        knows_its_pace = good_turns.count_at_target >= _TURNS_BEFORE_CARRIED
        runs_away = crank.cadence_rad_s > good_turns.fastest_rad_s + _RUNAWAY_RAD_S
        if (
            knows_its_pace
            and runs_away
            and crank.angle_rad - self._settling_rad < _LONGEST_SETTLING_RAD
        ):
            return self._foreseen_rad_s() > planned_rad_s
        if crank.angle_rad - self._dipped_rad < _HALF_TURN_RAD:
            return False
        without_pulses = crank.angle_rad - self._pulsed_rad > _HALF_TURN_RAD
        leads = knows_its_pace and self._lead_rad > _CARRIED_LEAD_RAD
        return without_pulses or (leads and self._is_level())

    def _is_level(self) -> bool:
        """Whether the last turn kept one cadence. A law's own swing above its plan does not."""
        half_turn_s = self._half_turn_s()
        cadences_rad_s = [
            self._track.cadence_over_time_rad_s(_SAMPLED_S, ago_s=halves * half_turn_s)
            for halves in (0, 1, 2)
        ]
        return min(cadences_rad_s) > (1 - _LEVEL) * max(cadences_rad_s)

    def _half_turn_s(self) -> float:
        """The legs swing alike in each half of a turn, so cadences this far apart compare."""
        return _HALF_TURN_RAD / max(self._track.cadence_over_turns_rad_s(0.5), 1 * RPM)

    def _may_settle(self) -> bool:
        back = self._foreseen_rad_s() >= self._target_rad_s
        return back and self.good_turns.count >= self._may_settle_at

    def _is_still_settling(self) -> bool:
        angle_rad = self._track.newest.angle_rad
        calm = angle_rad - max(self._limited_rad, self._settling_rad) > _HALF_TURN_RAD
        return not calm and angle_rad - self._settling_rad < _LONGEST_SETTLING_RAD

    def _foreseen_rad_s(self) -> float:
        now_rad_s = self._track.cadence_over_time_rad_s(_TREND_S)
        before_rad_s = self._track.cadence_over_time_rad_s(_TREND_S, ago_s=_TREND_S)
        return now_rad_s + (now_rad_s - before_rad_s) * _FORESIGHT_S / _TREND_S

    def _is_in_a_hand(self) -> bool:
        """Whether the crank keeps its cadence with no pulses. After a spasm it would lose it."""
        track = self._track
        half_turn_s = self._half_turn_s()
        if track.time_s - self.since_s < half_turn_s:
            return False
        before_rad_s = track.cadence_over_time_rad_s(_SAMPLED_S, ago_s=half_turn_s)
        return track.cadence_over_time_rad_s(_SAMPLED_S) > (1 - _LOSS_IN_A_HAND) * before_rad_s

    def _is_still_guided(self) -> bool:
        cadence_rad_s = self._track.cadence_over_time_rad_s(3 * _SAMPLED_S)
        held = abs(cadence_rad_s / self._entered_rad_s - 1) < _LET_GO
        return held and cadence_rad_s < SLOW * self._target_rad_s
