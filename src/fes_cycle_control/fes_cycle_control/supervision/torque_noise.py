"""How noisy the motor's measured torque is, which differs widely between drives."""

import math
from collections import deque

_SAMPLES_REMEMBERED = 200
# The mean size of a second difference, for noise with a standard deviation of 1.
_BEND_OF_UNIT_NOISE = math.sqrt(12 / math.pi)
# The true torque is this rough, since it answers each step of the encoder.
_TRUE_ROUGHNESS_NM = 0.5
# To allow for more would hide a spasm. A noisier drive trips the guards instead.
_MOST_NM = 2.2


class TorqueNoise:
    """Judges by second differences. A push or a spasm hardly shows in those, being slow."""

    def __init__(self) -> None:
        self._latest_nm: deque[float] = deque(maxlen=3)
        self._bend_nm, self._count = 0.0, 0
        #: Of one sample. It is 0 for a quiet drive.
        self.deviation_nm = 0.0

    def add(self, torque_nm: float) -> None:
        self._latest_nm.append(torque_nm)
        if len(self._latest_nm) == 3:
            first_nm, second_nm, third_nm = self._latest_nm
            self._count = min(self._count + 1, _SAMPLES_REMEMBERED)
            bend_nm = abs(first_nm - 2 * second_nm + third_nm)
            self._bend_nm += (bend_nm - self._bend_nm) / self._count
            variance = (self._bend_nm / _BEND_OF_UNIT_NOISE) ** 2 - _TRUE_ROUGHNESS_NM**2
            self.deviation_nm = min(_MOST_NM, math.sqrt(variance)) if variance > 0 else 0.0
