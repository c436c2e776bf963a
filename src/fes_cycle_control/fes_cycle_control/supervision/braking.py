"""Tells a spasm, a jam or a hand from the slowing that every turn has.

The flywheel is not known, so no torque can be worked out. The crank is compared with itself: with
how it moved at the same angle, on the same dose, in the last turns.
"""

from collections import deque
from typing import NamedTuple

from fes_cycle_control.supervision.crank_track import CrankTrack
from fes_cycle_control.supervision.turn_profile import Moment, TurnProfile, dose_leeway
from fes_cycle_core.signals import Stimulation
from fes_cycle_core.units import RPM


class _Span(NamedTuple):
    """A time over which slowing is measured, and how much more than usual is too much."""

    length_s: float
    least_rad_s2: float
    drag_share: float
    # It may also differ from its last turns by this multiple of what the most alike of them differ.
    differences: float
    # A model's drag is believed up to this, so that a wrong one cannot hide a strong spasm.
    most_modelled_rad_s2: float


# The short one finds a strong spasm in time, and the long one a weak spasm on a heavy flywheel.
_SHORT = _Span(
    length_s=0.2, least_rad_s2=1.2, drag_share=1.5, differences=2.0, most_modelled_rad_s2=2.0
)
_LONG = _Span(
    length_s=0.5, least_rad_s2=0.8, drag_share=0.6, differences=1.5, most_modelled_rad_s2=4.0
)
_TURNS_COMPARED = 4
_CADENCE_S = 0.06
_MUSCLE_DELAY_S = 0.12
# A slow crank has little cadence to lose. Under this share of its usual cadence, it is braked once
# it has all but stopped, or has lost this much on no less dose.
_COLLAPSED, _STOPPED_RAD_S, _LOST_RAD_S = 0.35, 1 * RPM, 15 * RPM
# After a start or a change, the last turns are a poor guide, so this many times more is allowed.
_DOUBTFUL_TURNS, _DOUBT = 2, 4.0
# A crank under this share of its usual roughness is in a hand, from so many turns up to so many.
# One leg may push far more smoothly than the other, so half a turn shows nothing.
_TOO_SMOOTH, _LEAST_TURNS_BY_HAND, _MOST_TURNS_BY_HAND = 0.5, 0.65, 30
# A ride that is usually smoother than this can be as smooth as a hand by chance.
_LEAST_ROUGHNESS_RAD_S2 = 0.12


class _Slowing:
    """The crank's slowing over one span, now and in the last turns."""

    def __init__(self, span: _Span) -> None:
        self.span = span
        self.turn = TurnProfile()
        self.free_turns: deque[TurnProfile] = deque(maxlen=2)
        self._last_turn: TurnProfile | None = None
        self._differences_rad_s2: deque[float] = deque(maxlen=_TURNS_COMPARED)
        # How hard the crank slows by itself. A lighter flywheel makes this and a spasm both harder.
        self._drag_rad_s2 = 0.0

    def note_drag(self, seen_rad_s2: float, modelled_rad_s2: float) -> None:
        self._drag_rad_s2 = max(seen_rad_s2, min(self.span.most_modelled_rad_s2, modelled_rad_s2))

    def close_turn(self, free: bool) -> None:
        if self._last_turn:
            self._differences_rad_s2.append(self.turn.difference_rad_s2(self._last_turn))
        if free:
            self.free_turns.append(self.turn)
        self._last_turn, self.turn = self.turn, TurnProfile()

    def is_too_hard(self, angle_rad: float, now: Moment, doubt: float) -> bool:
        span = self.span
        if now.slowing_rad_s2 < span.least_rad_s2:
            return False
        if not (self._last_turn and self._differences_rad_s2):
            return False
        turns = (*self.free_turns, self._last_turn)
        if len(self._differences_rad_s2) < _TURNS_COMPARED:
            doubt = _DOUBT
        if doubt == 1 and all(_has_collapsed(turn, angle_rad, now) for turn in turns):
            return True
        allowed_rad_s2 = span.drag_share * self._drag_rad_s2
        allowed_rad_s2 += span.differences * min(self._differences_rad_s2)
        allowed_rad_s2 = doubt * max(allowed_rad_s2, span.least_rad_s2)
        return not any(_explains(turn.at(angle_rad), now, allowed_rad_s2) for turn in turns)


def _has_collapsed(turn: TurnProfile, angle_rad: float, now: Moment) -> bool:
    usual = turn.at(angle_rad)
    # On a light flywheel a dip can come at another angle in each turn.
    if now.cadence_rad_s >= min(_COLLAPSED * usual.cadence_rad_s, turn.slowest_rad_s):
        return False
    lost = usual.cadence_rad_s - now.cadence_rad_s > _LOST_RAD_S and now.dose_us >= usual.dose_us
    return lost or now.cadence_rad_s < _STOPPED_RAD_S


def _explains(usual: Moment, now: Moment, allowed_rad_s2: float) -> bool:
    if now.dose_us < usual.dose_us:
        allowed_rad_s2 *= dose_leeway(now, usual)
    return now.slowing_rad_s2 - usual.slowing_rad_s2 <= allowed_rad_s2


class Braking:
    """Follows one stretch of running, from a start to the next pause."""

    def __init__(self, track: CrankTrack) -> None:
        self._track = track
        self._short, self._long = _Slowing(_SHORT), _Slowing(_LONG)
        self._pulses: deque[tuple[float, float]] = deque()  # each period's time and summed widths
        self._modelled_rad_s2 = 0.0
        self._hardest_rad_s2: deque[float] = deque(maxlen=_TURNS_COMPARED)  # in each free turn
        self._drags_to_note: tuple[float, float] | None = None  # as seen, and as modelled
        self._turns = self._last_free_turn = 0
        self._doubtful_until_turn = self._rough_at_turn = self._usual_roughness_rad_s2 = 0.0

    @property
    def is_too_smooth(self) -> bool:
        """A hand near the target hardly brakes the crank, but it takes the ripple away."""
        lately_free = self._turns - self._last_free_turn < _MOST_TURNS_BY_HAND
        known = self._turns > _TURNS_COMPARED and lately_free
        usually_rough = known and self._usual_roughness_rad_s2 > _LEAST_ROUGHNESS_RAD_S2
        return usually_rough and self._track.turns - self._rough_at_turn > _LEAST_TURNS_BY_HAND

    def hear_pulses(self, applied: Stimulation) -> None:
        time_s = self._track.time_s
        self._pulses.append((time_s, sum(applied.pulse_width_us)))
        while time_s - self._pulses[0][0] > _LONG.length_s + _MUSCLE_DELAY_S:
            self._pulses.popleft()

    def hear_modelled_drag(self, drag_rad_s2: float) -> None:
        """The learning law hardly lets the crank coast, so only its model knows the drag."""
        if self._modelled_rad_s2 and not drag_rad_s2:
            # It has fallen back to a fixed pattern, which is far rougher.
            self.expect_another_pace()
        self._modelled_rad_s2 = drag_rad_s2

    def expect_change(self) -> None:
        self._doubtful_until_turn = self._track.turns + _DOUBTFUL_TURNS

    def expect_another_pace(self) -> None:
        self.expect_change()
        for slowing in (self._short, self._long):
            slowing.free_turns.clear()

    def is_unexplained(self, dose_is_cut: bool) -> bool:
        """`dose_is_cut` by the operator. Any slowing that follows is then expected."""
        track, angle_rad = self._track, self._track.newest.angle_rad
        if track.turns >= self._turns + 1:
            self._close_turn()
        self._note_drag_when_due()
        doubt = _DOUBT if track.turns < self._doubtful_until_turn else 1.0
        cadence_rad_s = track.cadence_over_time_rad_s(_CADENCE_S)
        braked = False
        for slowing in (self._short, self._long):
            length_s = slowing.span.length_s
            lost_rad_s = track.cadence_over_time_rad_s(_CADENCE_S, ago_s=length_s) - cadence_rad_s
            now = Moment(lost_rad_s / length_s, cadence_rad_s, self._dose_us(length_s))
            braked |= slowing.is_too_hard(angle_rad, now, doubt)
            slowing.turn.add(angle_rad, now)
            rough = abs(now.slowing_rad_s2) >= _TOO_SMOOTH * self._usual_roughness_rad_s2
            if rough and slowing is self._short:
                self._rough_at_turn = track.turns
        return braked and not (dose_is_cut and doubt > 1)

    def _note_drag_when_due(self) -> None:
        """A spasm that began as a turn ended must not pass for drag, so all but the first wait."""
        is_first = len(self._hardest_rad_s2) == 1
        if self._drags_to_note and (is_first or self._track.turns >= self._turns + 0.5):
            for slowing in (self._short, self._long):
                slowing.note_drag(*self._drags_to_note)
            self._drags_to_note = None

    def _dose_us(self, length_s: float) -> float:
        until_s = self._track.time_s - _MUSCLE_DELAY_S
        widths_us = [us for time_s, us in self._pulses if until_s - length_s <= time_s <= until_s]
        return sum(widths_us) / max(1, len(widths_us))

    def _close_turn(self) -> None:
        if free := self._turns >= self._doubtful_until_turn:
            self._last_free_turn = self._turns
            self._hardest_rad_s2.append(self._long.turn.hardest_rad_s2)
            self._drags_to_note = max(self._hardest_rad_s2), self._modelled_rad_s2
        for slowing in (self._short, self._long):
            slowing.close_turn(free)
        self._turns += 1
        roughnesses_rad_s2 = (it.roughness_rad_s2 for it in self._short.free_turns)
        self._usual_roughness_rad_s2 = min(roughnesses_rad_s2, default=0.0)
