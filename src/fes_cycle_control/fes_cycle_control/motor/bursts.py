"""A muscle's threshold and delay, from the torque that followed each of its bursts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fes_cycle_control.calibration_probes import skipped_pulses_flaw
from fes_cycle_core.arrays import Array
from fes_cycle_core.causes import Reason
from fes_cycle_core.signals import CrankState, RiderTorque, Stimulation
from fes_cycle_core.units import SECOND_NS
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import curves_of, leverage
from fes_cycle_safety.observer import SHORTEST_STEP_S
from fes_cycle_safety.smoothing import Coarseness

#: The threshold is the width that gives this at the crank, at the muscle's best angle.
THRESHOLD_NM = 0.5
# A weaker push is too near the noise to be timed.
_TIMEABLE_NM = 1.5
_STEP_S = 0.004
_USUAL_DELAY_S, _USUAL_LAG_S, _LAG_DOUBT_S = 0.08, 0.07, 0.08
_DELAYS_S, _LAGS_S = np.arange(0, 0.3, _STEP_S), np.arange(0.02, 0.2, 0.02)
_BURSTS_TIMED = 4


class Burst:
    """What was given and what was measured, from a burst's beginning until its push is over."""

    def __init__(self, began_ns: int) -> None:
        self.age_s = self.width_us = 0.0  # the latter as the gate passed it
        self.pulses_s: list[float] = []
        self.samples: list[tuple[float, float, float]] = []
        self.torques_nm: dict[float, float] = {}  # by their own times
        self._began_ns = began_ns
        self._applied: list[Stimulation] = []

    def hear_pulses(self, applied: Stimulation) -> None:
        self._applied.append(applied)
        if width_us := max(applied.pulse_width_us):
            self.width_us = max(self.width_us, width_us)
            self.pulses_s.append((applied.stamp_ns - self._began_ns) / SECOND_NS)

    def hear_crank(self, crank: CrankState, rider: RiderTorque) -> None:
        self.age_s = (crank.stamp_ns - self._began_ns) / SECOND_NS
        self.samples.append((self.age_s, crank.angle_rad, crank.cadence_rad_s))
        self.torques_nm[(rider.stamp_ns - self._began_ns) / SECOND_NS] = rider.torque_nm

    def flaw(self) -> Reason | None:
        return skipped_pulses_flaw(self._applied)


class _Trace(NamedTuple):
    """One burst at even steps of time."""

    width_us: float
    drive: Array  # 1 while it was stimulated
    share: Array  # of the muscle's best push, that its angle and speed allowed
    torque_nm: Array


class BurstFit:
    """Gathers one muscle's bursts."""

    def __init__(self, config: Config, muscle: str) -> None:
        self._config, self._muscle = config, muscle
        self._best = self._strength(np.radians(np.arange(360)), np.zeros(360)).max()
        self._smoothing = _lag(Coarseness(config).lag_s)
        self._late_steps = round((config.encoder.cadence_window_s + SHORTEST_STEP_S) / 2 / _STEP_S)
        self._pushes: list[tuple[float, _Trace]] = []

    def add(self, burst: Burst) -> float:
        """Gives its push, in N·m at the muscle's best angle."""
        measured_s, *columns = np.array(burst.samples).T
        times_s = np.arange(0, burst.age_s, _STEP_S)
        angle_rad, cadence_rad_s = (np.interp(times_s, measured_s, it) for it in columns)
        torque_nm = np.interp(times_s, [*burst.torques_nm], [*burst.torques_nm.values()])
        last_s = burst.pulses_s[-1] + 1 / self._config.stimulation.frequency_hz
        drive = ((times_s >= burst.pulses_s[0]) & (times_s < last_s)).astype(float)
        share = self._strength(angle_rad, cadence_rad_s) / self._best
        shape = self._shape(drive, share, _USUAL_DELAY_S, _USUAL_LAG_S)
        push_nm = float(shape @ torque_nm / (shape @ shape + 1e-12))
        self._pushes.append((push_nm, _Trace(burst.width_us, drive, share, torque_nm)))
        return push_nm

    def forget(self) -> None:
        self._pushes.clear()

    def threshold_us(self) -> float | None:
        """Between the widest burst that pushed too little and the next wider one."""
        pushes = sorted((trace.width_us, push_nm) for push_nm, trace in self._pushes)
        weak = [it for it in pushes if it[1] < THRESHOLD_NM]
        if not weak:
            return pushes[0][0] if pushes else None
        low_us, low_nm = weak[-1]
        for high_us, high_nm in pushes:
            if high_us > low_us:
                share = (THRESHOLD_NM - low_nm) / (high_nm - low_nm)
                return float(round(low_us + share * (high_us - low_us)))
        return None

    def delay_s(self, meanwhile: Callable[[], object] = lambda: None) -> float | None:
        """From its strongest bursts. It takes a moment, and calls `meanwhile` so nothing stalls."""
        # A MOTOmed tells its torque too seldom. A wrong delay would be worse than none.
        if not (self._config.motor.model and self._config.motor.model.takes_torque):
            return None
        strongest = sorted(self._pushes, key=lambda it: it[0])[-_BURSTS_TIMED:]
        if not (traces := [trace for push_nm, trace in strongest if push_nm > _TIMEABLE_NM]):
            return None
        errors = np.zeros((len(_DELAYS_S), len(_LAGS_S)))
        for row, delay_s in enumerate(_DELAYS_S):
            meanwhile()
            for trace in traces:
                errors[row] += [self._misfit(trace, delay_s, lag_s) for lag_s in _LAGS_S]
        # A long lag and a late onset look alike, so a lag far from the usual one is penalised.
        noise = errors.min() / len(traces)
        costs = errors + noise * ((_LAGS_S - _USUAL_LAG_S) / _LAG_DOUBT_S) ** 2
        return round(float(_DELAYS_S[costs.min(axis=1).argmin()]), 3)

    def _misfit(self, trace: _Trace, delay_s: float, lag_s: float) -> float:
        """The squared error left. This muscle may be strongest at another angle than usual."""
        tilt = np.linspace(-1, 1, len(trace.drive))
        shapes = np.column_stack(
            [self._shape(trace.drive, trace.share * it, delay_s, lag_s) for it in (1, tilt)]
        )
        sizes = np.linalg.lstsq(shapes, trace.torque_nm, rcond=None)[0]
        return float(np.square(shapes @ sizes - trace.torque_nm).sum())

    def _shape(self, drive: Array, share: Array, delay_s: float, lag_s: float) -> Array:
        """What the observer would show of a push of 1 N·m."""
        count = len(drive)
        activation = _later(np.convolve(drive, _lag(lag_s))[:count], round(delay_s / _STEP_S))
        shape = _later(activation * share, self._late_steps)
        for _ in range(2):
            shape = np.convolve(shape, self._smoothing)[:count]
        return shape

    def _strength(self, angle_rad: Array, cadence_rad_s: Array) -> Array:
        """The crank's torque for each N·m of a usual muscle of this kind."""
        curves = curves_of(self._muscle)
        ratio, flexion_rad = leverage(self._config, self._muscle, angle_rad)
        by_speed = [curves.speed_factor(it) for it in (ratio * cadence_rad_s).tolist()]
        return np.asarray(ratio * curves.angle_factor(flexion_rad) * by_speed)


def _lag(time_constant_s: float) -> Array:
    """A first-order lag's answer to one step of time."""
    weights = np.exp(-np.arange(0, 5 * time_constant_s, _STEP_S) / time_constant_s)
    return np.asarray(weights / weights.sum())


def _later(values: Array, steps: int) -> Array:
    return np.concatenate([np.zeros(steps), values])[: len(values)]
