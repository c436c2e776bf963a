"""The switched sliding-mode law of Bellman, Cheng, Downey and Dixon (2014)."""

import math

from fes_cycle_description._config import Controller as Gains


def control_input_us(gains: Gains, e1_rad: float, e2_rad_s: float) -> float:
    """The paper's v, which is negative when the crank lags. The pulse width is -v."""
    # Not hypot, whose last bit depends on the Python version: a replay must be exact.
    norm = math.sqrt(e1_rad * e1_rad + e2_rad_s * e2_rad_s)
    sign = (e2_rad_s > 0) - (e2_rad_s < 0)
    return -gains.k1 * e2_rad_s - (gains.k2 + gains.k3 * norm + gains.k4 * norm * norm) * sign
