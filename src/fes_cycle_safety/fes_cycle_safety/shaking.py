"""How much of the legs' own torque lies between about 3 and 10 Hz, as clonus does."""

import math

from fes_cycle_description.config.schema import Config
from fes_cycle_safety.limits import SHAKING_NM
from fes_cycle_safety.smoothing import Smoothed

_MEAN_S = 0.4
# An encoder's steps shake as if the smoothed cadence jumped by one so often.
_STEPS_PER_S = 7.0


class Shaking:
    """Takes a second derivative, in which an effort hardly shows."""

    def __init__(self, config: Config, smoothing_s: float) -> None:
        #: The mean square with the sensors' noise, and the RMS without the encoder's.
        self.variance = self.rms_nm = 0.0
        self._smoothing_s, self._band = smoothing_s, Smoothed(smoothing_s / 3, 0.0)
        self._steps_rad_s2 = _STEPS_PER_S * config.angle_step_rad / smoothing_s
        self._own_nm = self._rate = 0.0

    def add(self, step_s: float, own_nm: float, inertia_kg_m2: float) -> None:
        rate, steps_nm = (own_nm - self._own_nm) / step_s, self._steps_rad_s2 * inertia_kg_m2
        band_nm = self._band.add((rate - self._rate) / step_s * self._smoothing_s**2, step_s)
        self._own_nm, self._rate = own_nm, rate
        # One jolt is no shaking, however hard.
        square = min(abs(band_nm), 2 * (SHAKING_NM + steps_nm)) ** 2
        self.variance += step_s / (_MEAN_S + step_s) * (square - self.variance)
        self.rms_nm = math.sqrt(max(0.0, self.variance - steps_nm**2))
