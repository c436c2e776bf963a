"""The switched sliding-mode law of Bellman, Cheng, Downey and Dixon (2014)."""

import math

from fes_cycle_control.laws.base import Sample
from fes_cycle_control.laws.single_width import SingleWidthLaw
from fes_cycle_description.config.schema import ControllerConfig


class SlidingModeLaw(SingleWidthLaw):
    """The paper's law, as published."""

    def control_input_us(self, sample: Sample) -> float:
        gains = self.config.controller
        return control_input_us(gains, *errors(gains, sample))


def errors(gains: ControllerConfig, sample: Sample) -> tuple[float, float]:
    """e₁ and e₂."""
    e1_rad = sample.desired_angle_rad - sample.angle_rad
    return e1_rad, sample.desired_cadence_rad_s - sample.cadence_rad_s + gains.alpha * e1_rad


def control_input_us(gains: ControllerConfig, e1_rad: float, e2_rad_s: float) -> float:
    """The paper's v, which is negative when the crank lags. The pulse width is -v."""
    # Not hypot, whose last bit depends on the Python version: a replay must be exact.
    norm = math.sqrt(e1_rad * e1_rad + e2_rad_s * e2_rad_s)
    sign = (e2_rad_s > 0) - (e2_rad_s < 0)
    return -gains.k1 * e2_rad_s - (gains.k2 + gains.k3 * norm + gains.k4 * norm * norm) * sign
