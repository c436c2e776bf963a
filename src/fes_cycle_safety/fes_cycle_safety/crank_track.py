"""Where the crank has lately been."""

import bisect

from fes_cycle_core.signals import CrankState
from fes_cycle_core.units import SECOND_NS, TURN_RAD

# A whole turn at the lowest cadence takes 6 s.
_MEMORY_S = 8.0


class CrankTrack:
    """Gives mean cadences, which neither the ripple of a turn nor an encoder's steps can sway."""

    def __init__(self, first: CrankState) -> None:
        self.first = self.newest = first
        self.time_s = 0.0  # since the first sample
        self.farthest_rad = first.angle_rad
        self._times_s = [0.0]
        self._angles_rad = [first.angle_rad]

    @property
    def turns(self) -> float:
        return (self.farthest_rad - self.first.angle_rad) / TURN_RAD

    def add(self, crank: CrankState) -> None:
        self.newest = crank
        self.time_s = (crank.stamp_ns - self.first.stamp_ns) / SECOND_NS
        self.farthest_rad = max(self.farthest_rad, crank.angle_rad)
        self._times_s.append(self.time_s)
        self._angles_rad.append(crank.angle_rad)
        if self.time_s - self._times_s[0] > 2 * _MEMORY_S:
            old = bisect.bisect(self._times_s, self.time_s - _MEMORY_S)
            del self._times_s[:old], self._angles_rad[:old]

    def cadence_over_turns_rad_s(self, turns: float) -> float:
        """Over the latest so many turns, or all that there is."""
        began = bisect.bisect(self._angles_rad, self.newest.angle_rad - turns * TURN_RAD)
        return self._between(began - 1, len(self._times_s) - 1)

    def cadence_over_time_rad_s(self, span_s: float, ago_s: float = 0.0) -> float:
        """Over a span that ended so long ago."""
        began = bisect.bisect(self._times_s, self.time_s - ago_s - span_s)
        ended = bisect.bisect(self._times_s, self.time_s - ago_s)
        return self._between(began - 1, ended - 1)

    def _between(self, began: int, ended: int) -> float:
        began = max(0, began)
        if ended <= began:
            return self.first.cadence_rad_s
        turned_rad = self._angles_rad[ended] - self._angles_rad[began]
        return turned_rad / (self._times_s[ended] - self._times_s[began])
