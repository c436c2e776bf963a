"""Decides when a law's wish to end the ride is granted, and what the real cause is."""

from collections import deque
from itertools import pairwise
from typing import NamedTuple

from fes_cycle_control.laws.learning.turn_monitor import DEEP_DIP
from fes_cycle_control.supervision.limits import NEARLY, Limits
from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import DISTURBED, OVERPOWERED, ControllerState, Ending
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import spoken
from fes_cycle_safety.guard import Guard
from fes_cycle_safety.limits import SLOW

# What a law may give as its `ending`, each of which is an `end_reason` too.
_TIRED = {"saturation": Cause.SATURATION, "fatigue": Cause.FATIGUE}
# Muscles are called tired only after this many.
_GOOD_TURNS = 5
# Tiring muscles creep up to a ceiling: in each of so many turns they needed nearly all of it.
_CREEPING_TURNS = 3
# A crank that has fallen below this share of its target has met something sudden.
_STILL_ON_PACE = 0.93
# From one turn to the next, a smaller change of cadence is no change.
_NOTICEABLE = 1.005
_RUNNING_DOWN = 0.04
# No helper holds a crank back for longer.
_LONGEST_STRAIN_TURNS = 30
# Whole turns are judged, so a rider may seem spent for this long after a limit or a hand has gone.
_AFTERMATH_TURNS = 2


class _Turn(NamedTuple):
    """One whole turn, in the few figures that an ending depends on."""

    cadence_rad_s: float
    asked_us: float  # the widest
    saturated: bool
    disturbed: bool


class LawEndings:
    """A pulse at its ceiling ends a ride, but not in the surge of a start or under a hand.

    Under a lower limit, the operator's or the gate's, the cadence first gives way to the least.
    """

    def __init__(self, config: Config, guard: Guard, limits: Limits) -> None:
        self._track, self._guard, self._limits = guard.track, guard, limits
        self._ceilings_us = config.ceilings_us
        # The gate keeps these from asking for a ceiling, and they have no other ending.
        self._has_one_width = config.controller.law in ("sliding_mode", "pi")
        self._least_rad_s = config.ride.least_cadence_rpm * RPM
        self._turns: deque[_Turn] = deque(maxlen=_LONGEST_STRAIN_TURNS)
        self._turn_count = self._good_turns = self._brisk_turns = 0
        self._judged_from_turns = self._by_itself_from_turns = 0.0
        self._asked_us, self._saturated, self._disturbed = 0.0, False, False

    def hear_new_limits(self) -> None:
        self._judged_from_turns = self._track.turns + _AFTERMATH_TURNS
        # The turns so far do not show that the rider can do with much less.
        if self._limits.held and any(map(self._limits.is_low, self._ceilings_us)):
            self._brisk_turns = 0

    def heed(self, state: ControllerState) -> Ending | None:
        target_rad_s = self._guard.target_rad_s
        least_rad_s = min(self._least_rad_s, target_rad_s)
        if self._track.turns >= self._turn_count + 1:
            self._close_turn(least_rad_s)
        self._disturbed |= self._guard.motion in DISTURBED
        if self._guard.motion in OVERPOWERED:
            self._by_itself_from_turns = self._track.turns + _AFTERMATH_TURNS
        if state.region:
            self._asked_us = max(self._asked_us, -state.v_us)
        at_a_ceiling = self._is_at_a_ceiling(state)
        # The learning law rides a weak rider below the target on purpose, and so does a limit.
        ending, ridden, spent = state.ending, self._brisk_turns, False
        if at_a_ceiling and not self._limits.held:
            self._saturated, ending, ridden = True, "saturation", self._good_turns
            spent = self._crept_up(state, target_rad_s) or self._is_stuck(target_rad_s)
        elif state.ending in _TIRED and not at_a_ceiling:
            spent = True
        elif self._guard.limited and (self._has_one_width or self._limits.held):
            self._saturated, ending = True, "saturation" if self._has_one_width else "fatigue"
            spent = self._has_given_way(least_rad_s) and self._is_stuck(target_rad_s)
        if not spent or self._track.turns < self._judged_from_turns:
            return None
        cause = _TIRED[ending] if ridden >= _GOOD_TURNS else Cause.SATURATION_AT_START
        muscles = spoken(state.region).replace(",", " or ") or "pulse"
        return Ending(ending, cause.reason(muscles=muscles))

    def _is_at_a_ceiling(self, state: ControllerState) -> bool:
        """A "saturation" below every ceiling is a lab's law with a reason of its own."""
        if state.ending == "saturation":
            return -state.v_us >= min(self._ceilings_us.values())
        return any(
            -state.v_us > limit_us and name in state.region and not self._limits.is_low(name)
            for name, limit_us in self._limits.lowered_us.items()
        )

    def _has_given_way(self, least_rad_s: float) -> bool:
        """A cadence that a helper's hand has set says nothing of the muscles."""
        if self._track.turns < self._by_itself_from_turns:
            return False
        mean_rad_s = self._track.cadence_over_turns_rad_s(0.5)
        return mean_rad_s < least_rad_s or self._track.newest.cadence_rad_s < DEEP_DIP * mean_rad_s

    def _close_turn(self, least_rad_s: float) -> None:
        cadence_rad_s = self._track.cadence_over_turns_rad_s(1)
        # A flywheel that is running down shows nothing of the rider.
        kept_rad_s = (1 - _RUNNING_DOWN) * self._turns[-1].cadence_rad_s if self._turns else 0.0
        self._brisk_turns += cadence_rad_s >= max(SLOW * least_rad_s, kept_rad_s)
        self._turns.append(_Turn(cadence_rad_s, self._asked_us, self._saturated, self._disturbed))
        self._turn_count += 1
        self._good_turns += cadence_rad_s >= SLOW * self._guard.target_rad_s
        self._asked_us, self._saturated, self._disturbed = 0.0, False, False

    def _crept_up(self, state: ControllerState, target_rad_s: float) -> bool:
        if self._good_turns < _GOOD_TURNS or self._guard.motion == "setting_off":
            return False
        latest = list(self._turns)[-_CREEPING_TURNS:]
        nearly = all(
            turn.asked_us >= NEARLY * -state.v_us and not turn.disturbed for turn in latest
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
        if self._guard.motion == "setting_off" or not self._good_turns:
            return len(changes) >= 2 and max(changes[-2:]) < _NOTICEABLE
        # Under a helper's hand the cadence stays as it is. Tired muscles go on losing it.
        fading = len(changes) >= 3 and max(changes[-3:]) < 1 / _NOTICEABLE
        return fading or len(strained) >= _LONGEST_STRAIN_TURNS
