"""Limits how fast each muscle's dose may rise, whatever the controller asks for."""

import math
from collections import deque

from fes_cycle_core.signals import DISTURBED, RideStatus
from fes_cycle_description.config.rider_schema import MuscleConfig

# A muscle's usual width is its widest pulse in the undisturbed ones of so many whole turns.
# A few count however old they are, so that the law's dip after a mishap does not become usual.
_TURNS, _UNDISTURBED_TURNS = 4, 3
# No pulse is wider than this multiple of it. That is enough for over half as much torque again.
_HEADROOM = 1.3
# Tiring muscles need about 1 % more in each turn.
_GROWTH_IN_A_TURN = 1.05


class RiseLimit:
    """Follows one muscle's pulses, from a start to the next pause.

    It counts turns and not time, so a crank that is held can never raise it.
    """

    def __init__(self, muscle: MuscleConfig, revolutions: float) -> None:
        self._unmoved_us = muscle.widest_until_moved_us
        self._usual_us = math.inf
        self._turns_us: deque[float] = deque(maxlen=_TURNS)
        self._undisturbed_us: deque[float] = deque(maxlen=_UNDISTURBED_TURNS)
        self._turn_ends_at = revolutions + 1
        self._this_turn_us = 0.0
        self._disturbed = False

    def widest_us(self, status: RideStatus) -> float:
        if status.motion == "unmoved":
            return self._unmoved_us
        # More would only fight a helper's hand, or carry a settling crank far beyond its target.
        if status.motion in ("guided", "settling"):
            return self._usual_us
        return _HEADROOM * self._usual_us

    def note_pulse(self, width_us: float) -> None:
        self._this_turn_us = max(self._this_turn_us, width_us)

    def hear_status(self, status: RideStatus) -> None:
        if status.motion in DISTURBED:
            self._disturbed = True
        if status.revolutions >= self._turn_ends_at:
            self._count_turn(status)
            self._turn_ends_at = status.revolutions + 1
            self._this_turn_us, self._disturbed = 0.0, False

    def _count_turn(self, status: RideStatus) -> None:
        if self._disturbed:
            self._turns_us.append(0.0)
            return
        self._turns_us.append(self._this_turn_us)
        self._undisturbed_us.append(self._this_turn_us)
        if len(self._turns_us) < _TURNS or len(self._undisturbed_us) < _UNDISTURBED_TURNS:
            return
        growth = {"setting_off": _HEADROOM, "off_pace": 1.0}.get(status.motion, _GROWTH_IN_A_TURN)
        # A muscle that has been idle keeps its usual width, or it could never be used again.
        if widest_us := max(*self._turns_us, *self._undisturbed_us):
            self._usual_us = min(widest_us, growth * self._usual_us)
