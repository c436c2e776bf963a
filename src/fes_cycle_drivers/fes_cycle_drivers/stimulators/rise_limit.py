"""Limits how fast each muscle's dose may rise, whatever the controller asks for."""

import math
import operator
from collections import deque
from typing import NamedTuple

from fes_cycle_core.scoring import charge_mc
from fes_cycle_core.signals import DISTURBED, RideStatus
from fes_cycle_core.units import SECOND_NS


class Dose(NamedTuple):
    """What a muscle had in one turn, by each measure in which it could rise."""

    current_ma: float = 0.0  # the highest
    pulse_mc: float = 0.0  # the charge of the strongest pulse
    second_mc: float = 0.0  # the turn's charge, for each second that it took
    turn_mc: float = 0.0

    def times(self, factors: "Dose") -> "Dose":
        return Dose(*map(operator.mul, self, factors))


# A muscle's usual dose is the most in the undisturbed ones of so many whole turns.
# A few count however old they are, so that the law's dip after a mishap does not become usual.
_TURNS, _UNDISTURBED_TURNS = 4, 3
# The multiples of it that are allowed. A pulse of 1.3 gives over half as much torque again, and so
# do bursts that are half as long again. A slow turn holds more of the same pulses, and a crank
# that is refused those slows further, so a whole turn has the most room.
_HEADROOM = Dose(current_ma=1.3, pulse_mc=1.3, second_mc=1.5, turn_mc=2.0)
# More would only fight a helper's hand, or carry a settling crank far beyond its target. With less
# in a slow turn, a crank would keep the hand's cadence after the hand had let go.
_HEADROOM_WHILE = {
    "guided": _HEADROOM._replace(current_ma=1, pulse_mc=1, second_mc=1),
    "settling": _HEADROOM._replace(current_ma=1, pulse_mc=1),
}
# The usual dose grows by this much in a turn. Tiring muscles need about 1 % more in each.
_GROWTH, _GROWTH_WHILE = 1.05, {"setting_off": 1.3, "off_pace": 1.0}
# Legs that tire fast need more in a second, and the learning law slows them by a tenth in a turn.
_TIRING = Dose(current_ma=1, pulse_mc=1, second_mc=_GROWTH, turn_mc=1.1)
_UNLIMITED = Dose(*[math.inf] * len(Dose()))


class _Mark(NamedTuple):
    """A point of the ride, and all the charge that had been given by then."""

    revolutions: float
    stamp_ns: int
    given_mc: float


class RiseLimit:
    """Follows one muscle's pulses through a ride.

    It counts turns and not time, so a crank that is held can never raise it.
    """

    def __init__(self, status: RideStatus) -> None:
        # These outlast a pause, and so does the operator's limit that makes it hold a dose.
        self._stimulated_turns: deque[Dose] = deque(maxlen=_UNDISTURBED_TURNS)
        self._most = Dose()  # in any turn
        self._held: Dose | None = None
        self.start(status)

    def start(self, status: RideStatus) -> None:
        self._usual: Dose | None = None
        self._undisturbed_usual = Dose()
        self._turns: deque[Dose] = deque(maxlen=_TURNS)
        self._undisturbed: deque[Dose] = deque(maxlen=_UNDISTURBED_TURNS)
        self._spans_s: deque[float] = deque(maxlen=_TURNS)
        self._turn_ends_at = status.revolutions + 1
        self._this_turn, self._disturbed = Dose(), False
        self._given_mc = 0.0
        # The first is one turn back, so the latest turn can begin at any angle.
        self._marks = deque([_Mark(status.revolutions, status.stamp_ns, 0.0)])

    def next_pulse(self, status: RideStatus) -> tuple[float, float]:
        """The highest current and the most charge that it may have."""
        allowed = _UNLIMITED
        if self._usual:
            allowed = self._usual.times(_HEADROOM_WHILE.get(status.motion, _HEADROOM))
        if self._held:
            # A start needs its surge, so at first it may have the strongest pulses that it has had.
            held = self._held if self._usual else self._most._replace(second_mc=math.inf)
            allowed = _least(allowed, held._replace(turn_mc=math.inf))
        spent_mc, span_s = self._latest_turn(status)
        left_mc = min(allowed.turn_mc, allowed.second_mc * span_s) - spent_mc
        return allowed.current_ma, min(allowed.pulse_mc, left_mc)

    def note_pulse(self, width_us: float, current_ma: float) -> None:
        pulse_mc = charge_mc(width_us, current_ma)
        self._given_mc += pulse_mc
        self._this_turn = _most(self._this_turn, Dose(current_ma, pulse_mc))

    def hear_status(self, status: RideStatus) -> None:
        marks = self._marks
        if status.revolutions > marks[-1].revolutions:
            marks.append(_Mark(status.revolutions, status.stamp_ns, self._given_mc))
            while marks[1].revolutions <= status.revolutions - 1:
                marks.popleft()
        if status.motion in DISTURBED:
            self._disturbed = True
        if status.revolutions >= self._turn_ends_at:
            self._count_turn(status)
            self._turn_ends_at = status.revolutions + 1
            self._this_turn, self._disturbed = Dose(), False
        if not status.held:
            self._held = None
        elif self._stimulated_turns and not self._held:
            self._held = _most(*self._stimulated_turns)

    def _latest_turn(self, status: RideStatus) -> tuple[float, float]:
        """Its charge and how long it took."""
        began = self._marks[0]
        return self._given_mc - began.given_mc, (status.stamp_ns - began.stamp_ns) / SECOND_NS

    def _count_turn(self, status: RideStatus) -> None:
        turn_mc, span_s = self._latest_turn(status)
        turn = self._this_turn._replace(second_mc=turn_mc / span_s, turn_mc=turn_mc)
        self._most = _most(self._most, turn)
        # A muscle that has never been used is held at nothing.
        if turn_mc or not self._stimulated_turns:
            self._stimulated_turns.append(turn)
        # Tiring legs lose cadence turn after turn, and may have more charge. A hand keeps its own.
        tiring = span_s > max(self._spans_s, default=math.inf)
        self._spans_s.append(span_s)
        if not self._disturbed:
            self._undisturbed.append(turn)
            self._turns.append(turn)
        else:
            self._turns.append(turn._replace(current_ma=0, pulse_mc=0) if tiring else Dose())
        if len(self._turns) < _TURNS or len(self._undisturbed) < _UNDISTURBED_TURNS:
            return
        factor = 1.0 if self._disturbed else _GROWTH_WHILE.get(status.motion, _GROWTH)
        growth = Dose(*[factor] * len(turn))
        grown = (self._usual or _UNLIMITED).times(_most(growth, _TIRING) if tiring else growth)
        # It does not fall in a disturbed turn, or a crank that is held back would get ever less.
        # Tired legs ride on slowly for minutes, so their longer turns stay usual too.
        kept = Dose()
        if self._usual and self._disturbed:
            kept = self._undisturbed_usual._replace(turn_mc=self._usual.turn_mc)
        # A muscle that has been idle keeps its usual dose, or it could never be used again.
        if all(recent := _most(kept, *self._turns, *self._undisturbed)):
            self._usual = _least(recent, grown)
        if self._usual and not self._disturbed:
            self._undisturbed_usual = self._usual


def _most(*doses: Dose) -> Dose:
    return Dose(*map(max, zip(*doses, strict=True)))


def _least(*doses: Dose) -> Dose:
    return Dose(*map(min, zip(*doses, strict=True)))
