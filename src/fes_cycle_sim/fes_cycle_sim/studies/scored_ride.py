"""One simulated ride with no bag, scored on the plant's true cadence."""

import math
from typing import Any, NamedTuple

import numpy as np

from fes_cycle_core import topics
from fes_cycle_core.arrays import Array
from fes_cycle_core.causes import Cause
from fes_cycle_core.scoring import charge_mc, settling_s
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.studies.true_work import TrueWork

_START_UP_S, _FINAL_S = 15.0, 20.0
_SLOWED_SHARE = 0.05
# A fault so soon after a spasm or another event is put down to it.
_AFTERMATH_S = 3.0
# These say only that the muscles did not carry the crank round, which needs no event.
_TOO_WEAK = (
    Cause.STALLED,
    Cause.LOAD_GREW,
    Cause.TURNED_BACKWARD,
    Cause.DID_NOT_GET_GOING,
    Cause.DID_NOT_MOVE,
    Cause.BURST_TOO_LONG,
)


class Score(NamedTuple):
    """The figures by which simulated rides are compared."""

    cadence_error_rms_rpm: float
    charge_mc: float
    peak_width_us: float
    overshoot_percent: float
    duration_s: float
    end_reason: str
    reason: str
    cause: str
    final_cadence_rpm: float
    slowed: bool  # it finished well below its target
    muscle_work_j: float | None = None  # only with a motor
    motor_work_j: float | None = None
    ended_falsely: bool = False  # by a fault, though the rider had no spasm or other event

    @property
    def completed(self) -> bool:
        return self.end_reason in ("revolutions", "duration")


class ScoredRide:
    """Runs a fast ride, and keeps what its score needs."""

    def __init__(self, config: Config, true_rider: Config | None = None) -> None:
        self.ride = FastRide(config, self._hear, true_rider=true_rider)
        self.work = TrueWork(self.ride.devices.plant)
        stages = config.programme.schedule
        self._target_rpm = stages[0].cadence_rpm if stages else config.trajectory.cadence_rpm
        self._rows: list[tuple[float, float, float, float]] = []
        self._charge_mc = self._peak_us = 0.0

    def run(self, until_s: float = math.inf) -> Score:
        """May be called again, to go on from there."""
        ride, plant = self.ride, self.ride.devices.plant
        while ride.status.state != "finished" and plant.time_s < until_s:
            ride.step()
            desired_rad_s = ride.state.desired_cadence_rad_s + ride.state.slip_rad_s
            self._rows.append((plant.time_s, plant.angle_rad, plant.cadence_rad_s, desired_rad_s))
        time_s, _, cadence_rpm, error_rpm = self.track()
        settled = time_s >= settling_s(plant.time_s)
        final = settled & (time_s >= plant.time_s - _FINAL_S)
        final_rpm = float(cadence_rpm[final].mean())
        return Score(
            float(np.sqrt(np.mean(error_rpm[settled] ** 2))),
            self._charge_mc,
            self._peak_us,
            100 * float(cadence_rpm[time_s < _START_UP_S].max() / self._target_rpm - 1),
            ride.status.elapsed_s,
            ride.status.end_reason,
            ride.status.reason,
            ride.status.cause,
            final_rpm,
            float(error_rpm[final].mean()) > _SLOWED_SHARE * final_rpm,
            self.work.muscles_j if self.work.reported else None,
            self.work.motor_j if self.work.reported else None,
            self._has_ended_falsely(),
        )

    def _has_ended_falsely(self) -> bool:
        status, plant = self.ride.status, self.ride.devices.plant
        is_troubled = plant.time_s - plant.mishaps.latest_s < _AFTERMATH_S
        return status.end_reason == "fault" and status.cause not in _TOO_WEAK and not is_troubled

    def track(self) -> tuple[Array, Array, Array, Array]:
        """Time in s, angle in rad, and cadence and its error in rpm."""
        time_s, angle_rad, cadence_rad_s, desired_rad_s = np.array(self._rows).T
        return time_s, angle_rad, cadence_rad_s / RPM, (desired_rad_s - cadence_rad_s) / RPM

    def _hear(self, topic: topics.Topic, signal: Any) -> None:
        if topic is topics.APPLIED:
            for _, width_us, current_ma in signal.pulses():
                self._charge_mc += charge_mc(width_us, current_ma)
                self._peak_us = max(self._peak_us, width_us)
        elif topic is topics.WORK:
            self.work.hear(signal)


def score(config: Config) -> Score:
    return ScoredRide(config).run()
