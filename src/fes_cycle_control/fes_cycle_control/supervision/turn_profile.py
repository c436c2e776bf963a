"""How the crank moved at each angle of one turn, and on what dose."""

import math
from typing import NamedTuple

from fes_cycle_core.units import TURN_RAD

_ARCS = 36
# With no dose at all, the crank may slow this many times as much again.
_WITHOUT_DOSE = 2.0


class Moment(NamedTuple):
    """The crank's slowing over some span of time, and what led up to it."""

    slowing_rad_s2: float
    cadence_rad_s: float
    dose_us: float  # the mean width of the pulses that acted in that span


class TurnProfile:
    """Keeps the hardest slowing, the lowest cadence and the least dose in each arc."""

    def __init__(self) -> None:
        self._arcs: dict[int, Moment] = {}

    @property
    def hardest_rad_s2(self) -> float:
        return max(moment.slowing_rad_s2 for moment in self._arcs.values())

    @property
    def slowest_rad_s(self) -> float:
        return min(moment.cadence_rad_s for moment in self._arcs.values())

    @property
    def roughness_rad_s2(self) -> float:
        return sum(abs(it.slowing_rad_s2) for it in self._arcs.values()) / len(self._arcs)

    def add(self, angle_rad: float, moment: Moment) -> None:
        arc = _arc_of(angle_rad)
        slowings, cadences, doses = zip(moment, self._arcs.get(arc, moment), strict=True)
        self._arcs[arc] = Moment(max(slowings), min(cadences), min(doses))

    def at(self, angle_rad: float) -> Moment:
        return self.in_arc(_arc_of(angle_rad))

    def difference_rad_s2(self, other: "TurnProfile") -> float:
        """The largest at any angle, less what a different dose accounts for."""
        pairs = ((moment, other.in_arc(arc)) for arc, moment in self._arcs.items())
        return max(
            abs(one.slowing_rad_s2 - two.slowing_rad_s2) / dose_leeway(one, two)
            for one, two in pairs
        )

    def in_arc(self, arc: int) -> Moment:
        # A fast crank can pass through an arc between two samples.
        while arc not in self._arcs:
            arc = (arc - 1) % _ARCS
        return self._arcs[arc]


def dose_leeway(one: Moment, other: Moment) -> float:
    """How many times more two moments may differ, because their doses do."""
    larger_us = max(one.dose_us, other.dose_us, 1)
    return 1 + _WITHOUT_DOSE * abs(one.dose_us - other.dose_us) / larger_us


def _arc_of(angle_rad: float) -> int:
    return math.floor(angle_rad / TURN_RAD * _ARCS) % _ARCS
