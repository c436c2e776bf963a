"""Decides when a law's wish to end the ride is granted, and what the real cause is."""

from collections import deque
from itertools import pairwise
from typing import NamedTuple

from fes_cycle_control.supervision.crank_track import CrankTrack
from fes_cycle_control.supervision.motion_judge import SLOW, MotionJudge
from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import DISTURBED, ControllerState, Ending
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import spoken

# What a law may give as its `ending`, each of which is an `end_reason` too.
_TIRED = {"saturation": Cause.SATURATION, "fatigue": Cause.FATIGUE}
# Muscles are called tired only after this many.
_GOOD_TURNS = 5
# Tiring muscles creep up to a ceiling: in each of so many turns they needed this share of it.
_CREEPING_TURNS, _NEARLY = 3, 0.85
# A crank that has fallen below this share of its target has met something sudden.
_STILL_ON_PACE = 0.93
# From one turn to the next, a smaller change of cadence is no change.
_NOTICEABLE = 1.005
# No helper holds a crank back for longer.
_LONGEST_STRAIN_TURNS = 30


class _Turn(NamedTuple):
    """One whole turn, in the few figures that an ending depends on."""

    cadence_rad_s: float
    asked_us: float  # the widest
    saturated: bool
    disturbed: bool


class LawEndings:
    """A pulse at its ceiling ends a ride, but not in the surge of a start or under a hand."""

    def __init__(self, config: Config, track: CrankTrack, judge: MotionJudge) -> None:
        self._track, self._judge = track, judge
        self._ceilings_us = config.ceilings_us
        self._least_rad_s = config.ride.least_cadence_rpm * RPM
        self._turns: deque[_Turn] = deque(maxlen=_LONGEST_STRAIN_TURNS)
        self._turn_count = self._brisk_turns = 0
        self._asked_us, self._saturated, self._disturbed = 0.0, False, False

    def heed(self, state: ControllerState, target_rad_s: float) -> Ending | None:
        if self._track.turns >= self._turn_count + 1:
            self._close_turn(target_rad_s)
        self._disturbed |= self._judge.motion in DISTURBED
        if state.region:
            self._asked_us = max(self._asked_us, -state.v_us)
        if state.ending not in _TIRED:
            return None
        if state.ending == "saturation" and self._is_at_a_ceiling(state):
            self._saturated = True
            if not (self._crept_up(state, target_rad_s) or self._is_stuck(target_rad_s)):
                return None
        # The learning law rides a weak rider below the target on purpose.
        ridden = self._brisk_turns if state.ending == "fatigue" else self._judge.good_turns.count
        cause = _TIRED[state.ending] if ridden >= _GOOD_TURNS else Cause.SATURATION_AT_START
        muscles = spoken(state.region).replace(",", " or ") or "pulse"
        return Ending(state.ending, cause.reason(muscles=muscles))

    def _is_at_a_ceiling(self, state: ControllerState) -> bool:
        """If not, a lab's law has a reason of its own."""
        return -state.v_us >= min(self._ceilings_us.values())

    def _close_turn(self, target_rad_s: float) -> None:
        cadence_rad_s = self._track.cadence_over_turns_rad_s(1)
        self._turns.append(_Turn(cadence_rad_s, self._asked_us, self._saturated, self._disturbed))
        self._turn_count += 1
        self._brisk_turns += cadence_rad_s >= SLOW * min(self._least_rad_s, target_rad_s)
        self._asked_us, self._saturated, self._disturbed = 0.0, False, False

    def _crept_up(self, state: ControllerState, target_rad_s: float) -> bool:
        if self._judge.good_turns.count < _GOOD_TURNS or self._judge.motion == "setting_off":
            return False
        latest = list(self._turns)[-_CREEPING_TURNS:]
        nearly = all(
            turn.asked_us >= _NEARLY * -state.v_us and not turn.disturbed for turn in latest
        )
        on_pace = self._track.cadence_over_turns_rad_s(0.5) >= _STILL_ON_PACE * target_rad_s
        return nearly and on_pace

    def _is_stuck(self, target_rad_s: float) -> bool:
        """Whether turn after turn at the ceiling has failed to bring the crank to its target."""
        strained: list[float] = []
        for turn in self._turns:
            slow = turn.saturated and turn.cadence_rad_s < SLOW * target_rad_s
            strained = [*strained, turn.cadence_rad_s] if slow else []
        changes = [after / before for before, after in pairwise(strained)]
        if self._judge.motion == "setting_off" or not self._judge.good_turns.count:
            return len(changes) >= 2 and max(changes[-2:]) < _NOTICEABLE
        # Under a helper's hand the cadence stays as it is. Tired muscles go on losing it.
        fading = len(changes) >= 3 and max(changes[-3:]) < 1 / _NOTICEABLE
        return fading or len(strained) >= _LONGEST_STRAIN_TURNS
