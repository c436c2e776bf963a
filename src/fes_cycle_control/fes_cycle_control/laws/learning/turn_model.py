"""The model over one steady turn, made linear: what a width at each point adds to the motion."""

import numpy as np
from numpy.typing import NDArray

from fes_cycle_control.laws.learning.history import decay
from fes_cycle_control.laws.learning.least_squares import times
from fes_cycle_control.laws.learning.model import (
    DELAY,
    GAIN,
    HIP,
    LAG,
    LEAST_ANGLE_FACTOR,
    SATURATION,
    THRESHOLD,
    TILT,
)
from fes_cycle_core.arrays import Array
from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.model.torque_tables import LEG_MASS, ROWS, TorqueTables

POINTS = 48
STEP_RAD = TURN_RAD / POINTS
# The aim falls while the cadence needs more than this share of what the muscles can give.
MOST_STRAIN = 0.8
_EVERY = ROWS // POINTS
# How many points the row's angle lies after the column's.
_AFTER = (np.arange(POINTS)[:, None] - np.arange(POINTS)) % POINTS


class PassiveTurn:
    """The legs and the cycle, with no stimulation."""

    def __init__(self, tables: TorqueTables, passive: Array, cadence_rad_s: float) -> None:
        self.cadence_rad_s = cadence_rad_s
        self.step_s = STEP_RAD / cadence_rad_s
        still, slow, fast = (tables.passive[::_EVERY] * passive).sum(axis=2).T
        unaided = still + cadence_rad_s * (slow + cadence_rad_s * fast)
        inertia = np.maximum(0.2, 1 + passive[LEG_MASS] * tables.inertia[::_EVERY])
        # Ripple from acceleration: a leaky sum, of the energy since the inertia varies.
        leak = np.array([max(0.02, -float(slow.mean())) * self.step_s])
        to_ripple = (_lagging(leak)[0] / (1 - decay(leak)) - np.eye(POINTS) / 2) * self.step_s
        to_ripple -= to_ripple.mean(axis=1)[:, None]
        to_ripple /= inertia[:, None]
        to_ripple -= to_ripple.mean(axis=0)
        # By where the ripple is, and where the acceleration acts.
        self.to_ripple: Array = to_ripple
        self.ripple_rad_s = times(to_ripple.T, unaided)
        # The mean acceleration that the muscles must give.
        self.need = -float(unaided.mean())


class MuscleTurn:
    """The muscles. A pattern is their widths above threshold, by muscle and point of onset."""

    def __init__(
        self, tables: TorqueTables, muscles: Array, cadence_rad_s: float, ceilings_us: Array
    ) -> None:
        ratios = tables.ratios(muscles[HIP])
        _, _, cosines, sines = tables.muscles[:, :, ::_EVERY].transpose(1, 0, 2)
        speed_factors = [
            [curves.speed_factor(ratio * cadence_rad_s) for ratio in each]
            for curves, each in zip(tables.curves, ratios[:, ::_EVERY].tolist(), strict=True)
        ]
        angle_factors = np.maximum(LEAST_ANGLE_FACTOR, cosines + muscles[TILT, :, None] * sines)
        levers = muscles[GAIN, :, None] * ratios[:, ::_EVERY] * speed_factors * angle_factors
        lagging = _smeared(_lagging(STEP_RAD / cadence_rad_s / muscles[LAG]))
        # The acceleration for each µs: by muscle, where it acts, and where the pattern asks for it.
        self.pushes: Array = levers[:, :, None] * lagging
        self.supplies: Array = self.pushes.mean(axis=1)
        self.thresholds_us: Array = muscles[THRESHOLD, :, None]
        self.delays_rad: Array = cadence_rad_s * muscles[DELAY, :, None]
        self.allowed = _driving(ratios, cadence_rad_s * muscles[LAG])
        self._part_rivals(tables.rivals)
        widest_us = np.minimum(ceilings_us, muscles[SATURATION])[:, None]
        self.caps_us: Array = self.allowed * np.maximum(0, widest_us - self.thresholds_us)

    def strain(self, need: float) -> float:
        """A mean acceleration, as a share of what the muscles give flat out."""
        return need / max(1e-9, float((self.caps_us * np.maximum(0, self.supplies)).sum()))

    def _part_rivals(self, rivals: list[tuple[int, int]]) -> None:
        """Where two would have their pulses at once, the stronger gets it."""
        allowed = self.allowed
        for one, other in rivals:
            shift = round(float(self.delays_rad[other, 0] - self.delays_rad[one, 0]) / STEP_RAD)
            ones, others = self.supplies[one] * allowed[one], self.supplies[other] * allowed[other]
            allowed[one] &= ones >= np.roll(others, -shift)
            allowed[other] &= others > np.roll(ones, shift)


def _driving(ratios: Array, lags_rad: Array) -> NDArray[np.bool_]:
    """Where a pulse drives the crank forward, from its onset to its middle."""
    driving = []
    for each, lag_rad in zip(ratios, lags_rad.tolist(), strict=True):
        later = round(lag_rad * ROWS / TURN_RAD)
        driving.append(((each > 0) & (np.roll(each, -later) > 0))[::_EVERY])
    return np.array(driving)


def _lagging(steps: Array) -> Array:
    """For each rate, a matrix that passes a periodic signal through a first-order lag."""
    weights = decay(steps[:, None] * np.arange(POINTS))
    lagged: Array = (weights / weights.sum(axis=1)[:, None])[:, _AFTER]
    return lagged


def _smeared(lagging: Array) -> Array:
    """A pattern is a line through its points, so a lag's answer comes half a point later."""
    return (lagging + np.roll(lagging, 1, axis=1)) / 2
