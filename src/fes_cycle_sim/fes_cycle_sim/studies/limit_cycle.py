"""Numerical evidence about the simulated rider, with its delay, sampling and one-sided input."""

import random
from typing import Any, NamedTuple

import numpy as np

from fes_cycle_control.trajectory import Trajectory
from fes_cycle_core.signals import CrankState, DesiredCrank, RideStatus
from fes_cycle_core.units import RPM, TURN_RAD
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import LOWEST_CADENCE_RPM, Config
from fes_cycle_description.model.regions import regions
from fes_cycle_sim.studies.populations import quiet
from fes_cycle_sim.studies.unguarded_ride import UnguardedRide

_SETTLING_TURNS, _STEADY_TURNS, _NUDGED_TURNS = 12, 4, 30
_NUDGE_RAD, _NUDGE_RAD_S = 0.15, 0.25
_TURNS_AT_EACH_CADENCE = 2


class LimitCycle(NamedTuple):
    """The motion that repeats each turn once a ride has settled."""

    lowest_rpm: float
    highest_rpm: float
    lag_rad: float
    multipliers: list[complex]  # for one turn


class _Nudged(Trajectory):
    """A trajectory whose angle can be shifted, to disturb the ride."""

    offset_rad = 0.0

    def desired(self, crank: CrankState, status: RideStatus) -> DesiredCrank:
        desired = super().desired(crank, status)
        return desired._replace(angle_rad=desired.angle_rad + self.offset_rad)


class _Ride:
    """A ride under the law alone, which goes on one turn at a time.

    A limit cycle needs a steady system: quiet legs, and no fatigue, disturbance or quantisation.
    """

    def __init__(self, config: Config) -> None:
        steady: dict[str, Any] = {f"sim.muscles.{it}.fatigue_floor": 1 for it in config.stimulated}
        steady |= {"sim.disturbance_nm": 0, "encoder.counts_per_revolution": 1e8}
        config = with_values(quiet(config), steady)
        self.fast = UnguardedRide(config)
        self.fast.trajectory = self.trajectory = _Nudged(config)
        self.plant = self.fast.devices.plant
        # Where a region begins, the last push has died away, so two numbers are nearly the state.
        on_rad = regions(config)["right_quadriceps"].on_rad
        self._section_rad = self.plant.angle_rad + (on_rad - self.plant.angle_rad) % TURN_RAD

    def turn(self) -> list[tuple[float, float]]:
        """e₁ and the cadence at each sample up to the section. Empty if the ride has failed."""
        states = []
        while self.plant.angle_rad < self._section_rad:
            self.fast.step()
            if self.fast.has_failed:
                return []
            states.append((self.fast.state.e1_rad, self.plant.cadence_rad_s))
        self._section_rad += TURN_RAD
        return states


def limit_cycle(config: Config) -> LimitCycle | None:
    """None if the crank does not keep turning."""
    ride, pick = _Ride(config), random.Random(0).uniform
    turns = [ride.turn() for _ in range(_SETTLING_TURNS + _STEADY_TURNS)]
    if not all(turns):
        return None
    lags_rad, cadences_rad_s = np.concatenate(turns[_SETTLING_TURNS:]).T
    # The pulse clock is not locked to the crank, so one nudge would be lost in that noise.
    befores, afters = [], [turns[-1][-1]]
    for _ in range(_NUDGED_TURNS):
        lag_rad, lag_rad_s = pick(-_NUDGE_RAD, _NUDGE_RAD), pick(-_NUDGE_RAD_S, _NUDGE_RAD_S)
        ride.trajectory.offset_rad += lag_rad
        ride.plant.cadence_rad_s += lag_rad_s
        befores.append((afters[-1][0] + lag_rad, ride.plant.cadence_rad_s, 1.0))
        if not (states := ride.turn()):
            return None
        afters.append(states[-1])
    jacobian = np.linalg.lstsq(np.array(befores), np.array(afters[1:]), rcond=None)[0][:2]
    multipliers = sorted(map(complex, np.linalg.eigvals(jacobian)), key=abs, reverse=True)
    lowest_rpm, highest_rpm = cadences_rad_s.min() / RPM, cadences_rad_s.max() / RPM
    return LimitCycle(float(lowest_rpm), float(highest_rpm), float(lags_rad.mean()), multipliers)


def lowest_cadence_rpm(config: Config) -> float | None:
    """Lowers the target by 1 rpm at a time until the crank stalls, or no lower one is allowed."""
    ride, target_rpm, lowest_rpm = _Ride(config), config.trajectory.cadence_rpm, None
    while target_rpm >= LOWEST_CADENCE_RPM:
        ride.fast.target_rpm = target_rpm
        if not all(ride.turn() for _ in range(_TURNS_AT_EACH_CADENCE)):
            break
        lowest_rpm, target_rpm = target_rpm, target_rpm - 1
    return lowest_rpm
