"""Published trials of stimulated muscle, repeated on a simulated quadriceps.

Where an abstract gives no width, the pulses recruit the whole muscle.
"""

import math

import numpy as np

from fes_cycle_core.arrays import Array
from fes_cycle_core.units import RPM
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.regions import regions
from fes_cycle_sim.plant.muscles import RealisticMuscle
from fes_cycle_sim.plant.plant import Plant

STEP_S = 0.005


def even(rate_hz: float, span_s: float) -> list[float]:
    return [index / rate_hz for index in range(math.ceil(rate_hz * span_s - 1e-9))]


class Bench:
    """One muscle at a fixed length. It neither wanders nor waits."""

    def __init__(self, rider: Config, electrodes: int = 1) -> None:
        plain = {"sim.strength_wander": 0, "sim.muscles.right_quadriceps.delay_s": 0}
        settings = with_values(rider, plain).sim
        self._settings = settings.muscles.right_quadriceps
        self._muscle = RealisticMuscle(settings, "right_quadriceps", electrodes)
        self._electrodes, self._time_s = electrodes, 0.0

    def train(self, times_s: list[float], span_s: float, recruited: float = 1.0) -> Array:
        """The torque at each step. Several electrodes take turns."""
        low_us, high_us = self._settings.threshold_us, self._settings.saturation_us
        width_us = low_us + recruited * (high_us - low_us)
        for index, time_s in enumerate(times_s):
            self._muscle.pulse(self._time_s + time_s, width_us, 100, 0, index % self._electrodes)
        ends_s = self._time_s + STEP_S * np.arange(1, round(span_s / STEP_S) + 1)
        self._time_s = float(ends_s[-1])
        return np.array([self._muscle.advance(it) for it in ends_s.tolist()])

    def trains(
        self, count: int, times_s: list[float], span_s: float, recruited: float = 1
    ) -> Array:
        return np.array([self.train(times_s, span_s, recruited) for _ in range(count)])


def untiring(rider: Config) -> Config:
    return with_values(rider, {"sim.muscles.right_quadriceps.fatigue_floor": 1})


def fused_nm(rider: Config, rate_hz: float) -> float:
    """The mean torque in the second second of a train."""
    return float(Bench(untiring(rider)).trains(2, even(rate_hz, 1), 1)[1].mean())


def edges_s(rider: Config) -> tuple[float, float]:
    """From 10 % to 90 % of the torque, and back."""
    torque_nm = Bench(untiring(rider)).train(even(50, 1), 2)
    low, high = (np.flatnonzero(torque_nm > share * torque_nm.max()) for share in (0.1, 0.9))
    return STEP_S * (high[0] - low[0]), STEP_S * (low[-1] - high[-1])


def _left_of_the_peak(torques_nm: Array) -> float:
    return float(torques_nm[-1].max() / torques_nm[0].max())


def sixth_hold(rider: Config, rest_s: float) -> float:
    """Against the first. Each lasts 5 s, at 50 Hz."""
    return _left_of_the_peak(Bench(rider).trains(6, even(50, 5), 5 + rest_s))


def loss_from_the_same_force(rider: Config, rate_hz: float) -> float:
    """Kesar 2006: 176 trains of 0.3 s, one a second, which begin as strong as 11.5 Hz can."""
    slowest_nm, full_nm = (Bench(rider).train(even(it, 0.3), 1).max() for it in (11.5, rate_hz))
    trains = Bench(rider).trains(176, even(rate_hz, 0.3), 1, slowest_nm / full_nm)
    return 1 - _left_of_the_peak(trains)


SIX_PULSES_S = [0.07 * index for index in range(6)]
_CONTRACTION_S = 0.7


def loss_in_180_contractions(rider: Config) -> float:
    """Bickel 2004: six pulses 70 ms apart, for half of the time."""
    return 1 - _left_of_the_peak(Bench(rider).trains(180, SIX_PULSES_S, _CONTRACTION_S))


def doublets_gain(rider: Config, within_s: float) -> float:
    """In the torque's integral after those 180, when the first gap is 5 ms."""
    integrals = []
    for times_s in (SIX_PULSES_S, [0.0, *(0.005 + it for it in SIX_PULSES_S[:-1])]):
        bench = Bench(rider)
        bench.trains(180, SIX_PULSES_S, _CONTRACTION_S)
        integrals.append(bench.train(times_s, within_s).sum())
    return float(integrals[1] / integrals[0] - 1)


def extensions_nm_s(rider: Config, electrodes: int) -> Array:
    """Laubacher 2017 and 2019: 6 minutes at 35 Hz. A push is taken as 0.5 s in every 2."""
    return STEP_S * Bench(rider, electrodes).trains(180, even(35, 0.5), 2).sum(axis=1)


def powers_w(rider: Config, cadence_rpm: float, minutes: float) -> Array:
    """In each half minute at a forced cadence. The widths rise to their ceilings in 2 minutes.

    The rider's configuration must have a motor.
    """
    plant, arcs = Plant(rider), regions(rider)
    plant.forced_rad_s = cadence_rad_s = cadence_rpm * RPM
    lead_rad, works_j, ceilings_us = 0.125 * cadence_rad_s, [0.0], rider.ceilings_us
    for half_minute in range(round(2 * minutes)):
        for time_s in (30 * half_minute + it for it in even(35, 30)):
            plant.advance(time_s)
            for name, arc in arcs.items():
                if arc.holds(plant.angle_rad + lead_rad):
                    plant.pulse(name, time_s, ceilings_us[name] * min(1, time_s / 120), 100)
        works_j.append(sum(plant.work_j.values()))
    return np.diff(works_j) / 30
