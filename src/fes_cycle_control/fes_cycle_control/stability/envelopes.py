"""The closed forms of the paper's three theorems, in y = √V_L."""

import math
from typing import NamedTuple


def decay_factor(gamma1: float, lambda2: float, time_s: float) -> float:
    """Theorem 1: the share of y that is left after this long in a controlled region."""
    return math.exp(-gamma1 * time_s / (2 * lambda2))


class Growth(NamedTuple):
    """Theorem 2: in the dead zone, 2ẏ ≤ a₁y² + a₂y + a₀."""

    a0: float
    a1: float
    a2: float

    @classmethod
    def from_constants(cls, c1: float, c2: float, c3: float, lambda1: float) -> "Growth":
        return cls(c1 / math.sqrt(lambda1), c3 / lambda1**1.5, (c2 + 0.5) / lambda1)

    @property
    def radicand(self) -> float:
        """The square of the corrected a₃. It is usually negative."""
        return 4 * self.a1 * self.a0 - self.a2**2

    def escape_time_s(self, y: float) -> float:
        """When the bound that starts from y becomes infinite."""
        rate, root = 2 * self.a1 * y + self.a2, math.sqrt(abs(self.radicand))
        if self.radicand > 0:
            return 4 * math.atan(root / rate) / root
        if self.radicand < 0:
            # atanh(root / rate), written so that nothing cancels as root nears rate.
            gap = 4 * self.a1 * ((self.a1 * y + self.a2) * y + self.a0) / (rate + root)
            return 2 * math.log1p(2 * root / gap) / root if gap else math.inf
        return 4 / rate

    def bound(self, y: float, time_s: float) -> float:
        if time_s >= self.escape_time_s(y):
            return math.inf
        warp = self._warp(time_s)
        room = 1 - warp * (2 * self.a1 * y + self.a2)
        return (y + warp * (self.a2 * y + 2 * self.a0)) / room if room > 0 else math.inf

    def balances(self, decay: float, off_time_s: float) -> tuple[float, float] | None:
        """Theorem 3: the two y at which a cycle's decay and growth cancel, if there are any.

        The smaller attracts every y below the larger.
        """
        if off_time_s >= self.escape_time_s(0):
            return None
        warp = self._warp(off_time_s)
        square, constant = 2 * self.a1 * warp * decay, 2 * self.a0 * warp
        middle = 1 - warp * self.a2 - decay * (1 + warp * self.a2)
        if middle <= 0 or middle**2 < 4 * square * constant:
            return None
        half_sum = (middle + math.sqrt(middle**2 - 4 * square * constant)) / 2
        return constant / half_sum, half_sum / square if square else math.inf

    def _warp(self, time_s: float) -> float:
        """tan(a₃t/4)/a₃, which passes smoothly through t/4 into its hyperbolic twin."""
        root = math.sqrt(abs(self.radicand))
        if not root:
            return time_s / 4
        return (math.tan if self.radicand > 0 else math.tanh)(root * time_s / 4) / root
