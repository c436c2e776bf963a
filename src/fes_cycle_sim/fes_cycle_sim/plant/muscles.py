"""Two kinds of stimulated muscle: the paper's ideal one, and one that behaves like flesh."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from fes_cycle_core.arrays import Array
from fes_cycle_description.config.sim_schema import SimulatedMuscle
from fes_cycle_description.model.muscles import KNEE_EXTENSION, REFERENCE_CURRENT_MA, Curves


class IdealMuscle:
    """The paper's muscle.

    Torque = Ω u, at one joint, at once and for one period.
    """

    def __init__(
        self, settings: SimulatedMuscle, period_s: float, curves: Curves = KNEE_EXTENSION
    ) -> None:
        self._settings = settings
        self._curves = curves
        self._period_s = period_s
        self._time_s = 0.0
        self._drive = 0.0
        self._changes: deque[tuple[float, float]] = deque()

    def pulse(self, time_s: float, width_us: float, current_ma: float) -> None:
        # Recruitment is taken to follow charge, so a weaker current acts as a shorter pulse.
        onset_s, drive = self._response(width_us * current_ma / REFERENCE_CURRENT_MA)
        onset_s += time_s
        while self._changes and self._changes[-1][0] >= onset_s:
            self._changes.pop()
        self._changes += (onset_s, drive), (onset_s + self._period_s, 0.0)

    def advance(self, until_s: float) -> float:
        """The mean isometric torque since the last call, in N·m at the best joint angle."""
        span_s, impulse = until_s - self._time_s, 0.0
        while self._changes and self._changes[0][0] < until_s:
            change_s, drive = self._changes.popleft()
            if change_s > self._time_s:
                impulse += self._hold(change_s - self._time_s)
                self._time_s = change_s
            self._drive = drive
        impulse += self._hold(until_s - self._time_s)
        self._time_s = until_s
        return impulse / span_s

    @property
    def hip_action_scale(self) -> float:
        return 0.0

    def angle_factor(self, flexion_rad: Array) -> Array:
        return np.ones_like(flexion_rad)

    @property
    def speed_factor(self) -> Callable[[float], float]:
        """Of its speed of shortening, in rad/s."""
        return lambda _: 1.0

    def _response(self, width_us: float) -> tuple[float, float]:
        """A pulse's delay and drive."""
        return 0.0, self._settings.ideal_gain_nm_us * width_us

    def _hold(self, span_s: float) -> float:
        """Keeps the drive for a while, and returns the torque's integral."""
        return self._drive * span_s


class RealisticMuscle(IdealMuscle):
    """A muscle that behaves like flesh.

    Adds a threshold, a delay, activation, fatigue, torque against angle and speed, and the hip.
    """

    activation = 0.0
    fitness = 1.0

    @property
    def hip_action_scale(self) -> float:
        return self._settings.hip_action_scale

    def angle_factor(self, flexion_rad: Array) -> Array:
        return self._curves.angle_factor(
            flexion_rad - math.radians(self._settings.best_angle_shift_deg)
        )

    @property
    def speed_factor(self) -> Callable[[float], float]:
        return self._curves.speed_factor

    def _response(self, width_us: float) -> tuple[float, float]:
        muscle = self._settings
        recruited = (width_us - muscle.threshold_us) / (muscle.saturation_us - muscle.threshold_us)
        delay_s = muscle.delay_s * (1 + muscle.delay_growth * (1 - self.fitness))
        return delay_s, min(max(recruited, 0.0), 1.0)

    def _hold(self, span_s: float) -> float:
        muscle = self._settings
        change = (self.activation - self._drive) * math.expm1(-span_s / muscle.activation_time_s)
        active_s = self._drive * span_s - change * muscle.activation_time_s
        self.activation += change
        self.fitness += (muscle.fatigue_floor - self.fitness) * active_s / muscle.fatigue_time_s
        self.fitness += (1 - self.fitness) * (span_s - active_s) / muscle.recovery_time_s
        return muscle.peak_torque_nm * self.fitness * active_s
