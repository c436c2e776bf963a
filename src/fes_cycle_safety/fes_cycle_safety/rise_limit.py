"""Limits how fast each muscle's dose may rise, whatever the controller asks for."""

import math
from collections import deque
from typing import NamedTuple

from fes_cycle_core.scoring import charge_mc
from fes_cycle_core.signals import DISTURBED, RideStatus
from fes_cycle_core.units import SECOND_NS
from fes_cycle_safety.limits import GROWTH, HEADROOM, SETTING_OFF, USUAL_TURNS


class Dose(NamedTuple):
    """What a muscle had in one turn, by each measure in which it could rise."""

    current_ma: float = 0.0  # the highest
    pulse_mc: float = 0.0  # the charge of the strongest pulse
    second_mc: float = 0.0  # the turn's charge, for each second that it took
    turn_mc: float = 0.0

    def times(self, factor: float) -> "Dose":
        return Dose(*(factor * it for it in self))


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
        self._stimulated: deque[Dose] = deque(maxlen=USUAL_TURNS - 1)
        self._most = Dose()  # in any turn
        self._held: Dose | None = None
        self.start(status)

    def start(self, status: RideStatus) -> None:
        self._usual = _UNLIMITED
        self._undisturbed: deque[Dose] = deque(maxlen=USUAL_TURNS)
        self._turn_ends_at = status.revolutions + 1
        self._this_turn, self._disturbed = Dose(), False
        self._given_mc = 0.0
        # The first is one turn back, so the latest turn can begin at any angle.
        self._marks = deque([_Mark(status.revolutions, status.stamp_ns, 0.0)])

    def next_pulse(self, status: RideStatus) -> tuple[float, float, float]:
        """The highest current and the most charge that it may have, and what its turn has left."""
        allowed = self._usual.times(SETTING_OFF if status.motion == "setting_off" else HEADROOM)
        if held := self._held:
            # A start needs its surge, so at first it may have the strongest pulses that it has had.
            if self._usual == _UNLIMITED:
                held = self._most._replace(second_mc=math.inf)
            allowed = _least(allowed, held._replace(turn_mc=math.inf))
        spent_mc, span_s = self._latest_turn(status)
        left_mc = min(allowed.turn_mc, allowed.second_mc * span_s) - spent_mc
        return allowed.current_ma, allowed.pulse_mc, left_mc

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
        self._disturbed |= status.motion in DISTURBED
        if status.revolutions >= self._turn_ends_at:
            self._count_turn(status)
            self._turn_ends_at = status.revolutions + 1
            self._this_turn, self._disturbed = Dose(), False
        if not status.held:
            self._held = None
        elif self._stimulated and not self._held:
            self._held = _most(*self._stimulated)

    def _latest_turn(self, status: RideStatus) -> tuple[float, float]:
        """Its charge and how long it took."""
        began = self._marks[0]
        return self._given_mc - began.given_mc, (status.stamp_ns - began.stamp_ns) / SECOND_NS

    def _count_turn(self, status: RideStatus) -> None:
        turn_mc, span_s = self._latest_turn(status)
        turn = self._this_turn._replace(second_mc=turn_mc / span_s, turn_mc=turn_mc)
        self._most = _most(self._most, turn)
        # A muscle that has never been used is held at nothing.
        if turn_mc or not self._stimulated:
            self._stimulated.append(turn)
        # An idle muscle keeps its usual dose, or it could never be used again. Legs that are never
        # quiet must have one too.
        if turn_mc and (not self._disturbed or self._usual == _UNLIMITED):
            self._undisturbed.append(turn)
            if len(self._undisturbed) == USUAL_TURNS:
                growth = SETTING_OFF if status.motion == "setting_off" else GROWTH
                self._usual = _least(_most(*self._undisturbed), self._usual.times(growth))


def _most(*doses: Dose) -> Dose:
    return Dose(*map(max, zip(*doses, strict=True)))


def _least(*doses: Dose) -> Dose:
    return Dose(*map(min, zip(*doses, strict=True)))
