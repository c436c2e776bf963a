"""Answers each crank sample with a command. The same inputs give the same bits."""

import math

from fes_cycle_description._config import Config
from fes_cycle_description._regions import regions
from fes_cycle_description._signals import (
    ControllerState,
    CrankState,
    DesiredCrank,
    RideStatus,
    Stimulation,
)
from fes_cycle_description._timing import FRESH_NS
from fes_cycle_description._units import SECOND_NS

from ._sliding_mode import control_input_us


class Controller:
    def __init__(self, config: Config) -> None:
        self._gains = config.controller
        self._lead_time_s = config.stimulation.lead_time_s
        self._regions = regions(config)
        self._muscles = config.stimulated

    def answer(
        self, crank: CrankState, desired: DesiredCrank | None, status: RideStatus
    ) -> tuple[Stimulation, ControllerState]:
        goal = _goal(crank, desired, status)
        angle_rad, cadence_rad_s, acceleration = goal or (crank.angle_rad, crank.cadence_rad_s, 0.0)
        e1_rad = angle_rad - crank.angle_rad
        e2_rad_s = cadence_rad_s - crank.cadence_rad_s + self._gains.alpha * e1_rad
        v_us = control_input_us(self._gains, e1_rad, e2_rad_s)

        led_rad = crank.angle_rad + self._lead_time_s * max(crank.cadence_rad_s, 0.0)
        region = next((name for name, arc in self._regions.items() if arc.holds(led_rad)), "")
        widths_us = dict.fromkeys(self._muscles, 0.0)
        ending = ""
        # A muscle cannot brake, so a positive v is silence.
        if region and v_us < 0:
            ceiling_us = self._muscles[region].max_pulse_width_us
            widths_us[region] = min(-v_us, ceiling_us)
            ending = "saturation" if -v_us >= ceiling_us else ""

        command = Stimulation(
            crank.stamp_ns,
            crank.ride_id,
            tuple(widths_us),
            tuple(widths_us.values()),
            tuple(
                [
                    muscle.current_ma * (widths_us[name] > 0)
                    for name, muscle in self._muscles.items()
                ]
            ),
        )
        state = ControllerState(
            crank.stamp_ns,
            crank.ride_id,
            status.start_count,
            goal is not None,
            crank.angle_rad,
            crank.cadence_rad_s,
            angle_rad,
            cadence_rad_s,
            acceleration,
            e1_rad,
            e2_rad_s,
            v_us,
            region,
            ending,
        )
        return command, state


def _goal(
    crank: CrankState, desired: DesiredCrank | None, status: RideStatus
) -> tuple[float, float, float] | None:
    """The desired angle, cadence and acceleration at the sample's stamp, if they can be trusted."""
    if status.state != "running" or not crank.zeroed or desired is None:
        return None
    age_ns = crank.stamp_ns - desired.stamp_ns
    if desired.start_count != status.start_count or abs(age_ns) > FRESH_NS:
        return None
    age_s, acceleration = age_ns / SECOND_NS, desired.acceleration_rad_s2
    angle_rad = desired.angle_rad + age_s * (desired.cadence_rad_s + age_s * acceleration / 2)
    cadence_rad_s = desired.cadence_rad_s + age_s * acceleration
    if not math.isfinite(angle_rad + cadence_rad_s + crank.angle_rad + crank.cadence_rad_s):
        return None
    return angle_rad, cadence_rad_s, acceleration
