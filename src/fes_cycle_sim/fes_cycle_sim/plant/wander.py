"""A seeded factor that drifts about 1."""

import math
import random

_KNOTS_IN_A_MEMORY = 8


class Wander:
    """A Gauss-Markov process, cut off at 0.

    It depends on the time alone, and not on how often it is read. Time must not go back.
    """

    def __init__(self, seed: str, spread: float, memory_s: float) -> None:
        """`spread` is its standard deviation. It forgets its past with the time `memory_s`."""
        self._gauss = random.Random(seed).gauss
        self._spread = spread
        self._knot_s = memory_s / _KNOTS_IN_A_MEMORY
        self._knots = 0
        self._normal = self._gauss(0, 1)
        self._before = self._after = self._next()

    def at(self, time_s: float) -> float:
        while (ahead := self._knots - time_s / self._knot_s) < 0:
            self._knots += 1
            self._before, self._after = self._after, self._next()
        return self._after + ahead * (self._before - self._after)

    def _next(self) -> float:
        kept = math.exp(-1 / _KNOTS_IN_A_MEMORY)
        self._normal = kept * self._normal + self._gauss(0, math.sqrt(1 - kept**2))
        return max(0.0, 1 + self._spread * self._normal)
