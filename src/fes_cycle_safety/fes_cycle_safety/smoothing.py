"""How much the crank's motion must be smoothed, and the filter that does it."""

import math
from collections import deque
from typing import Generic

from fes_cycle_core.scoring import Amount
from fes_cycle_description.config.schema import Config

# An acceleration needs this much smoothing with steps as fine as these, and more with coarser ones.
LEAST_LAG_S, _FINE_STEP_RAD = 0.04, math.radians(0.1)
# An encoder's step, for each mean size of the cadence's fourth difference times its span.
_STEP_FOR_A_BEND = 0.47
# So many samples are remembered. None counts as more than this multiple, so a jolt is no noise.
_SAMPLES, _OUTLIER = 48, 8.0


class Coarseness:
    """A sensor's noise and uneven stamps act like coarser steps than the configured ones.

    They are told by a fourth difference, in which no motion of the legs shows.
    """

    def __init__(self, config: Config) -> None:
        self.step_rad = self._least_rad = config.angle_step_rad
        self._window_s = config.encoder.cadence_window_s
        self._cadences: deque[float] = deque(maxlen=5)
        self._measured_rad, self._count = 0.0, 0

    @property
    def lag_s(self) -> float:
        return LEAST_LAG_S * math.pow(max(1.0, self.step_rad / _FINE_STEP_RAD), 0.4)

    def add(self, step_s: float, cadence_rad_s: float) -> None:
        self._cadences.append(cadence_rad_s)
        if len(self._cadences) == self._cadences.maxlen:
            first, second, third, fourth, fifth = self._cadences
            bend = abs(first + fifth - 4 * (second + fourth) + 6 * third)
            step_rad = _STEP_FOR_A_BEND * bend * max(step_s, self._window_s)
            most_rad = _OUTLIER * max(self.step_rad, _FINE_STEP_RAD)
            self._count = min(self._count + 1, _SAMPLES)
            self._measured_rad += (min(step_rad, most_rad) - self._measured_rad) / self._count
            self.step_rad = max(self._least_rad, self._measured_rad)


class Smoothed(Generic[Amount]):
    """Two equal lags in a row, of a number or an array. It is late by twice their time."""

    def __init__(self, first: Amount) -> None:
        self.value: Amount = first
        self._between: Amount = first

    def add(self, value: Amount, step_s: float, lag_s: float) -> Amount:
        share = step_s / (lag_s + step_s)
        self._between = self._between + share * (value - self._between)
        self.value = self.value + share * (self._between - self.value)
        return self.value
