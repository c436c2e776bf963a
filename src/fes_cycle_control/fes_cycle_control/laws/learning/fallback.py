"""What the learning law does once its model cannot be trusted. It uses no model."""

from fes_cycle_control.laws.base import Sample

# A usual muscle's delay and lag.
FALLBACK_LEAD_S = 0.125
# The paper's k₁, and k₁ α.
_PROPORTIONAL_US_S_RAD, _INTEGRAL_US_RAD = 10.0, 70.0


class Fallback:
    """One width throughout each of the paper's regions, which follows the mean cadence."""

    def __init__(self, width_us: float) -> None:
        self._level_us = width_us

    def widths_us(self, sample: Sample) -> dict[str, float]:
        error_rad_s = sample.desired_cadence_rad_s - sample.cadence_rad_s
        level_us = self._level_us + _INTEGRAL_US_RAD * error_rad_s * sample.step_s
        self._level_us = min(max(level_us, 0.0), max(sample.ceilings_us.values()))
        width_us = max(0.0, self._level_us + _PROPORTIONAL_US_S_RAD * error_rad_s)
        return {name: min(width_us, sample.ceilings_us[name]) for name in sample.in_region}
