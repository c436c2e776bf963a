"""The field's baseline. The default gains are those of Project EMA's controller (2017)."""

from fes_cycle_control.laws.base import Sample
from fes_cycle_control.laws.single_width import SingleWidthLaw
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config


class PiLaw(SingleWidthLaw):
    """Proportional and integral control of the cadence.

    Like the original, it has no guard against wind-up.
    """

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._gains = config.controller.pi
        self.lead_time_s = self._gains.lead_time_s

    def start(self) -> None:
        self._integral_us = self._gains.offset_us

    def control_input_us(self, sample: Sample) -> float:
        error_rpm = (sample.desired_cadence_rad_s - sample.cadence_rad_s) / RPM
        self._integral_us += self._gains.integral_us_rpm_s * error_rpm * sample.step_s
        return -self._integral_us - self._gains.proportional_us_rpm * error_rpm
