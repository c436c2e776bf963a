"""What a faultless calibration would find, worked out on the simulated rider itself."""

import math

from fes_cycle_control.calibration_probes import place_for
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.plant.plant import Plant

_BURST_S, _MOVED_RAD = 2.0, math.radians(1)


def calibrated(told: Config, true_rider: Config) -> Config:
    """`told`, with each muscle's threshold and delay."""
    values = {}
    for name in told.stimulated:
        values[f"muscles.{name}.threshold_us"] = least_moving_width_us(true_rider, name)
        values[f"muscles.{name}.delay_s"] = getattr(true_rider.sim.muscles, name).delay_s
    return with_values(told, values)


def least_moving_width_us(rider: Config, muscle: str) -> float:
    """By bisection, at the place where a calibration puts the crank."""
    angle_deg = math.degrees(place_for(rider, muscle).angle_at_rad(0.5))
    placed = with_values(rider, {"sim.start_angle_deg": angle_deg})
    low_us, high_us = 0.0, rider.ceilings_us[muscle]
    while high_us - low_us > 1:
        middle_us = (low_us + high_us) / 2
        if _moves(placed, muscle, middle_us):
            high_us = middle_us
        else:
            low_us = middle_us
    return high_us


def _moves(rider: Config, muscle: str, width_us: float) -> bool:
    plant, period_s = Plant(rider), 1 / rider.stimulation.frequency_hz
    plant.let_go()
    first_rad, current_ma = plant.angle_rad, rider.stimulated[muscle].current_ma
    for pulse in range(round(_BURST_S / period_s)):
        plant.pulse(muscle, pulse * period_s, width_us, current_ma)
        plant.advance((pulse + 1) * period_s)
    return plant.angle_rad - first_rad > _MOVED_RAD
