"""How much of the legs' own torque lies between about 3 and 10 Hz, as clonus does."""

import math

from fes_cycle_safety.limits import SHAKING_NM
from fes_cycle_safety.smoothing import LEAST_LAG_S, Coarseness, Smoothed

_MEAN_S = 0.7
# No model has the edges of a push right, so under one of this size the shaking counts half.
_PUSH_NM = 15.0
# A sensor's steps alone shake the crank by up to this acceleration for each radian of a step. So a
# coarse or noisy sensor shows no clonus.
_STEPS_PER_S2 = 230.0
# Up to this share of a step, as an acceleration, passes the smoothing.
_PASSED = 0.7


class Shaking:
    """Takes a second derivative, in which an effort hardly shows."""

    def __init__(self, coarseness: Coarseness) -> None:
        #: Its RMS, beyond what the sensor's steps would show.
        self.rms_nm = 0.0
        #: About what the same noise leaves in the smoothed torque.
        self.variance = 0.0
        #: The most that the sensor's steps alone show in the smoothed torque.
        self.sensor_nm = 0.0
        self._coarseness, self._band = coarseness, Smoothed(0.0)
        self._own_nm = self._rate = self._square = 0.0

    def add(self, step_s: float, own_nm: float, push_nm: float, inertia_kg_m2: float) -> None:
        rate, lag_s = (own_nm - self._own_nm) / step_s, self._coarseness.lag_s
        band_nm = self._band.add((rate - self._rate) / step_s * lag_s**2, step_s, lag_s / 3)
        self._own_nm, self._rate = own_nm, rate
        steps_nm = _STEPS_PER_S2 * self._coarseness.step_rad * inertia_kg_m2
        self.sensor_nm = _PASSED * self._coarseness.step_rad / lag_s**2 * inertia_kg_m2
        # One jolt is no shaking, however hard.
        square = min(abs(band_nm) / (1 + abs(push_nm) / _PUSH_NM), 2 * (SHAKING_NM + steps_nm)) ** 2
        self._square += step_s / (_MEAN_S + step_s) * (square - self._square)
        self.rms_nm = math.sqrt(max(0.0, self._square - steps_nm**2))
        self.variance = self._square * (LEAST_LAG_S / lag_s) ** 2 / 2
