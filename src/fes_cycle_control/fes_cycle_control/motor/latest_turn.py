"""Mean powers over the crank's latest turn, which leaves out the swing within a turn."""

import operator
from collections import deque
from functools import reduce
from typing import NamedTuple

from fes_cycle_core.units import TURN_RAD

_SECTORS = 16


class Powers(NamedTuple):
    """Who drives the crank, in W. As sums over time, the same in J."""

    muscles: float = 0.0
    left: float = 0.0  # the left leg's part of that
    motor: float = 0.0


class LatestTurn:
    """Brings its means up to date at the end of each sector."""

    def __init__(self, angle_rad: float) -> None:
        self.powers_w = Powers()
        self.mean_width_us = self.widest_us = self._sector_widest_us = 0.0
        self._ends_rad = angle_rad + TURN_RAD / _SECTORS
        self._sectors: deque[list[float]] = deque(maxlen=_SECTORS)
        self._widest_us: deque[float] = deque(maxlen=_SECTORS)
        self._begin_sector()

    def add(self, step_s: float, angle_rad: float, powers_w: Powers, width_us: float) -> None:
        sums = self._sums
        for index, value in enumerate((1.0, width_us, *powers_w)):
            sums[index] += step_s * value
        self._sector_widest_us = max(self._sector_widest_us, width_us)
        if angle_rad >= self._ends_rad:
            self._ends_rad += TURN_RAD / _SECTORS
            self._sectors.append(sums)
            self._widest_us.append(self._sector_widest_us)
            self._begin_sector()
            self._sum_up()

    def skip(self, turned_rad: float) -> None:
        """Leaves out a part of the ride that says nothing about the muscles."""
        self._ends_rad += turned_rad

    def _begin_sector(self) -> None:
        # The time, then the width and each power, each times the time.
        self._sums = [0.0] * (2 + len(Powers._fields))
        self._sector_widest_us = 0.0

    def _sum_up(self) -> None:
        # Not `sum`, whose last bit depends on the Python version: a replay must be exact.
        totals = [reduce(operator.add, column) for column in zip(*self._sectors, strict=True)]
        self.mean_width_us, *powers_w = (total / totals[0] for total in totals[1:])
        self.powers_w, self.widest_us = Powers(*powers_w), max(self._widest_us)
