"""Two kinds of stimulated muscle: the paper's ideal one, and one that behaves like flesh."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from fes_cycle_core.arrays import Array
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.sim_schema import SimConfig, SimulatedMuscle
from fes_cycle_description.model.muscles import REFERENCE_CURRENT_MA, curves_of
from fes_cycle_sim.plant.fibres import Fibres
from fes_cycle_sim.plant.wander import Wander

_STRENGTH_MEMORY_S, _DELAY_MEMORY_S = 1.0, 5.0


class IdealMuscle:
    """The paper's muscle.

    Torque = Ω u, at one joint, at once and for one period.
    """

    hip_action_scale = 0.0

    def __init__(self, settings: SimulatedMuscle, period_s: float) -> None:
        self._gain_nm_us = settings.ideal_gain_nm_us
        self._period_s = period_s
        self._time_s = self._torque_nm = 0.0
        self._changes: deque[tuple[float, float]] = deque()

    def pulse(self, time_s: float, width_us: float, current_ma: float, ridden_s: float = 0) -> None:
        while self._changes and self._changes[-1][0] >= time_s:
            self._changes.pop()
        torque_nm = self._gain_nm_us * _equal_width_us(width_us, current_ma)
        self._changes += (time_s, torque_nm), (time_s + self._period_s, 0.0)

    def advance(self, until_s: float) -> float:
        """The mean torque since the last call."""
        span_s, impulse = until_s - self._time_s, 0.0
        while self._changes and self._changes[0][0] < until_s:
            change_s, torque_nm = self._changes.popleft()
            if change_s > self._time_s:
                impulse += self._torque_nm * (change_s - self._time_s)
                self._time_s = change_s
            self._torque_nm = torque_nm
        impulse += self._torque_nm * (until_s - self._time_s)
        self._time_s = until_s
        return impulse / span_s

    def angle_factor(self, flexion_rad: Array) -> Array:
        return np.ones_like(flexion_rad)

    def speed_factor(self, shortening_rad_s: float) -> float:
        return 1.0


class RealisticMuscle:
    """A muscle that behaves like flesh, and answers each pulse by itself.

    Each electrode reaches as much muscle as a single one would. Some of that, the others reach too.
    """

    def __init__(self, config: SimConfig, name: str, electrodes: int = 1) -> None:
        settings, curves = getattr(config.muscles, name), curves_of(name)
        seed = f"{name} {config.seed}"
        self._vigour = Wander(f"strength {seed}", config.strength_wander, _STRENGTH_MEMORY_S)
        self._slowness = Wander(f"delay {seed}", config.delay_wander, _DELAY_MEMORY_S)
        self.hip_action_scale = settings.hip_action_scale
        self.speed_factor: Callable[[float], float] = curves.speed_factor
        self._settings: SimulatedMuscle = settings
        self._curves = curves
        overlap = settings.electrode_overlap if electrodes > 1 else 1.0
        self._shared = Fibres(settings, overlap)
        own = [Fibres(settings, 1 - overlap) for _ in range(electrodes if overlap < 1 else 0)]
        self._all = [self._shared, *own]
        self._reached = [[self._shared, *own[it : it + 1]] for it in range(electrodes)]
        self._time_s = 0.0
        self._on_their_way: deque[tuple[float, float, float, int]] = deque()

    @property
    def activation(self) -> float:
        """Of the fibres that every electrode reaches."""
        return self._shared.force.activation

    @property
    def fitness(self) -> float:
        """The share of their strength that those had left at the latest pulse."""
        return self._shared.fatigue.fitness

    def pulse(
        self,
        time_s: float,
        width_us: float,
        current_ma: float,
        ridden_s: float = 0,
        electrode: int = 0,
    ) -> None:
        """It wanders with `ridden_s`, so that a slow launch does not change a seeded ride."""
        muscle = self._settings
        above_us = _equal_width_us(width_us, current_ma) - muscle.threshold_us
        if above_us > 0:
            recruited = min(above_us / (muscle.saturation_us - muscle.threshold_us), 1.0)
            delay_s = muscle.delay_s * (1 + muscle.delay_growth * (1 - self.fitness))
            onset_s = time_s + delay_s * self._slowness.at(ridden_s)
            self._on_their_way.append((onset_s, recruited, self._vigour.at(ridden_s), electrode))

    def advance(self, until_s: float) -> float:
        """The mean isometric torque since the last call, in N·m at the best joint angle.

        Call it at least every 10 ms while the muscle is pulling.
        """
        span_s, impulse = until_s - self._time_s, 0.0
        while self._on_their_way and self._on_their_way[0][0] < until_s:
            onset_s, recruited, vigour, electrode = self._on_their_way.popleft()
            if onset_s > self._time_s:
                impulse += self._hold(onset_s)
            for fibres in self._reached[electrode]:
                fibres.pulse(self._time_s, recruited, vigour)
        return (impulse + self._hold(until_s)) / span_s

    def angle_factor(self, flexion_rad: Array) -> Array:
        return self._curves.angle_factor(
            flexion_rad - math.radians(self._settings.best_angle_shift_deg)
        )

    def _hold(self, until_s: float) -> float:
        """The torque's integral."""
        impulse = 0.0
        for fibres in self._all:
            impulse += fibres.strength_nm * fibres.force.hold(until_s - self._time_s)
        self._time_s = until_s
        return impulse


Muscle = IdealMuscle | RealisticMuscle


def muscle_of(config: Config, name: str) -> Muscle:
    if config.sim.muscle_model == "ideal":
        return IdealMuscle(getattr(config.sim.muscles, name), 1 / config.stimulation.frequency_hz)
    return RealisticMuscle(config.sim, name)


def _equal_width_us(width_us: float, current_ma: float) -> float:
    """Recruitment is taken to follow charge, so a weaker current acts as a shorter pulse."""
    return width_us * current_ma / REFERENCE_CURRENT_MA
