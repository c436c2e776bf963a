"""What the legs did by themselves in the latest turn, and what they usually do at each angle."""

import math
from collections import deque

from fes_cycle_core.units import TURN_RAD

SECTORS = 16
# How much of a sector's habit is replaced as the crank passes it once.
_RENEWED = 0.25
#: Quiet legs differ from any fit by so much, and by this share of a push.
NOISE_NM, PUSH_NOISE = 0.3, 0.18
_FAINT_NM = 0.7


def sector_of(angle_rad: float) -> int:
    return math.floor(angle_rad * (SECTORS / TURN_RAD)) % SECTORS


class Habit:
    """Follows one stretch of running, from a start to the next pause."""

    def __init__(self, angle_rad: float) -> None:
        #: Of the latest turn: the mean, and what was at every angle between the pushes.
        self.mean_nm = self.offset_nm = 0.0
        #: For each sector, the usual torque and its standard deviation.
        self.usual_nm = [(0.0, 0.0)] * SECTORS
        #: Set by the rules. One spasm teaches no more than these bounds.
        self.bounds_nm = -math.inf, math.inf
        self._variance = 0.0
        self._sector = math.floor(angle_rad * (SECTORS / TURN_RAD))
        self._latest: deque[tuple[float, float]] = deque([(0.0, 0.0)] * SECTORS, maxlen=SECTORS)
        self._span_s = self._own = self._push = 0.0

    def liveliness_nm(self, noise_variance: float) -> float:
        """How much the latest turn varied, beyond the sensors' noise and the pushes'."""
        return math.sqrt(max(0.0, self._variance - noise_variance))

    def add(self, angle_rad: float, step_s: float, own_nm: float, push_nm: float) -> bool:
        """Whether a sector has ended."""
        self._span_s += step_s
        self._own += step_s * own_nm
        self._push += step_s * push_nm
        if (sector := math.floor(angle_rad * (SECTORS / TURN_RAD))) <= self._sector:
            return False
        own_nm, push_nm = self._own / self._span_s, self._push / self._span_s
        for passed in range(max(self._sector, sector - SECTORS), sector):
            self._close(passed % SECTORS, own_nm, push_nm)
        self._sector, self._span_s, self._own, self._push = sector, 0.0, 0.0, 0.0
        self.mean_nm = sum(own for own, _ in self._latest) / SECTORS
        between_nm = [own for own, push in self._latest if abs(push) < _FAINT_NM] or [0.0]
        self.offset_nm = max(0.0, min(between_nm) - NOISE_NM) + min(0.0, max(between_nm) + NOISE_NM)
        squares = sum(own * own - (PUSH_NOISE * push) ** 2 for own, push in self._latest)
        self._variance = squares / SECTORS - self.mean_nm**2
        return True

    def _close(self, sector: int, own_nm: float, push_nm: float) -> None:
        self._latest.append((own_nm, push_nm))
        mean_nm, spread_nm = self.usual_nm[sector]
        error_nm = min(max(own_nm, self.bounds_nm[0]), self.bounds_nm[1]) - mean_nm
        variance = (1 - _RENEWED) * (spread_nm**2 + _RENEWED * error_nm**2)
        self.usual_nm[sector] = mean_nm + _RENEWED * error_nm, math.sqrt(variance)
