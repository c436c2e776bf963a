"""The paper's two propositions and Theorem 3, solved together.

The dwell times depend on how large the error can be, and that depends on the dwell times.
"""

import math
from typing import NamedTuple

import numpy as np

from fes_cycle_control.stability.constants import Properties
from fes_cycle_control.stability.dead_zone import DeadZone
from fes_cycle_control.stability.envelopes import Growth, decay_factor
from fes_cycle_description.config.schema import CertificateConfig

_LEVELS = 200


class HalfTurn(NamedTuple):
    """The worst half turn that begins with y = √V_L at `y_on`."""

    y_on: float
    on_time_s: float
    y_off: float
    off_time_s: float
    y_next: float


class Bound(NamedTuple):
    """The ultimate bound of Theorem 3, and the errors that are drawn to it."""

    cycle: HalfTurn  # at the ultimate bound
    basin_y: float  # every y_on below this is drawn to it


class DwellTimes(NamedTuple):
    """Finds the times in and between the regions, and the error bound that they allow."""

    properties: Properties
    growth: Growth
    zone: DeadZone
    given: CertificateConfig
    alpha: float
    gamma1: float
    cadence_rad_s: float

    @property
    def spread_rad_s(self) -> float:
        """How far the cadence can be from the desired one, for each unit of y."""
        return math.hypot(1, self.alpha) / math.sqrt(self.properties.lambda1)

    def cycle(self, y_on: float) -> HalfTurn:
        fastest_rad_s = self.cadence_rad_s + self.spread_rad_s * y_on
        on_time_s = self.given.on_time_s or self.zone.controlled_rad / fastest_rad_s
        y_off = y_on * self.decay(on_time_s)
        slowest_rad_s = self.cadence_rad_s - self.spread_rad_s * y_off
        off_time_s = self.given.off_time_s or self.zone.crossing_time_s(slowest_rad_s)
        return HalfTurn(y_on, on_time_s, y_off, off_time_s, self.growth.bound(y_off, off_time_s))

    def decay(self, on_time_s: float) -> float:
        return decay_factor(max(self.gamma1, 0), self.properties.lambda2, on_time_s)

    def bound(self) -> Bound | None:
        if self.given.on_time_s and self.given.off_time_s:
            roots = self.growth.balances(self.decay(self.given.on_time_s), self.given.off_time_s)
            return Bound(self.cycle(roots[0]), roots[1]) if roots else None
        # With a larger error the crank might turn back, and the regions would not come in order.
        levels = np.linspace(0, self.cadence_rad_s / self.spread_rad_s, _LEVELS, endpoint=False)
        cycles = list(map(self.cycle, levels.tolist()))
        shrinking = [cycle.y_next < cycle.y_on for cycle in cycles]
        if not any(shrinking):
            return None
        first = shrinking.index(True)
        last = [*shrinking, False].index(False, first) - 1
        # These dwell times hold for every smaller error too, so the paper's quadratic applies.
        dwell = cycles[first]
        decay = self.decay(dwell.on_time_s)
        y_on = (self.growth.balances(decay, dwell.off_time_s) or (dwell.y_on,))[0]
        return Bound(dwell._replace(y_on=y_on, y_off=decay * y_on, y_next=y_on), cycles[last].y_on)
