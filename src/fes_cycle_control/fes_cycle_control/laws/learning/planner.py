"""Finds the pattern that would give the model the least ripple, for the effort allowed."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fes_cycle_control.laws.learning.history import decay
from fes_cycle_control.laws.learning.least_squares import solve, times
from fes_cycle_control.laws.learning.model import (
    DELAY,
    GAIN,
    LAG,
    LEAST_ANGLE_FACTOR,
    SATURATION,
    THRESHOLD,
    TILT,
    Model,
)
from fes_cycle_control.laws.learning.torque_tables import LEG_MASS, ROWS, TorqueTables
from fes_cycle_core.arrays import Array
from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.regions import regions

POINTS = 48
_STEP_RAD = TURN_RAD / POINTS
_EVERY = ROWS // POINTS
# How many points the row's angle lies after the column's.
_AFTER = (np.arange(POINTS)[:, None] - np.arange(POINTS)) % POINTS
# Keeps the pattern smooth enough for pulses that come 25 ms apart.
_RIDGE = 0.0007
# How much more a wrong mean counts than the ripple.
_MEAN_WEIGHT = 4.0
# Of the charge that the paper's law would spend. The feedback spends a little more.
_CHARGE = 0.98
# However much charge is saved or the paper's law would waste, activation stays under this
# multiple of what well-timed regions need, since it is what tires a muscle.
_MOST_EFFORT = 1.8
# The right and the left one are always the first two muscles.
_QUADRICEPS = slice(0, 2)


class PatternPlan(NamedTuple):
    """The widths to play over one turn, and the ripple that they should leave.

    Each list runs round the turn, and ends with its first value again.
    """

    patterns_us: list[list[float]]  # above threshold, by muscle and the angle where it takes effect
    ripple_rad_s: list[float]
    ripple_rms_rad_s: float
    supplies: Array  # each muscle's mean acceleration, for a gain of 1


def no_plan(muscle_count: int) -> PatternPlan:
    nothing = [0.0] * (POINTS + 1)
    return PatternPlan([nothing] * muscle_count, nothing, 0.0, np.zeros(muscle_count))


def at_angle(values: list[float], angle_rad: float) -> float:
    place, part = divmod(angle_rad / _STEP_RAD, 1)
    index = int(place) % POINTS
    return values[index] + part * (values[index + 1] - values[index])


class Planner:
    """Works out a pattern from the model, a little at each sample."""

    def __init__(self, config: Config, tables: TorqueTables, model: Model) -> None:
        self._tables, self._model = tables, model
        self._on_rad, self._width_rad = np.round(list(regions(config).values()), 6).T[:, :, None]
        self._points_used = self._in_regions(0.0).sum(axis=1).astype(float)
        self._patterns_us, self._memory = np.zeros((2, len(self._on_rad), POINTS))

    def plan(self, cadence: float, ceilings_us: Array) -> Generator[None, None, PatternPlan]:
        """Yields whenever it has worked for long enough."""
        tables, passive, muscles = (
            self._tables,
            self._model.passive.copy(),
            self._model.muscles.copy(),
        )
        step_s = _STEP_RAD / cadence
        still, slow, fast = (tables.passive[::_EVERY] * passive).sum(axis=2).T
        unaided = still + cadence * (slow + cadence * fast)
        inertia = np.maximum(0.2, 1 + passive[LEG_MASS] * tables.inertia[::_EVERY])
        # Ripple from acceleration: a leaky sum, of the energy since the inertia varies.
        leak = np.array([max(0.02, -float(slow.mean())) * step_s])
        to_ripple = (_lagging(leak)[0] / (1 - decay(leak)) - np.eye(POINTS) / 2) * step_s
        to_ripple -= to_ripple.mean(axis=1)[:, None]
        to_ripple /= inertia[:, None]
        to_ripple -= to_ripple.mean(axis=0)
        yield

        ratios, cosines, sines = tables.muscles[:, :, ::_EVERY].transpose(1, 0, 2)
        speed_factors = [
            [curves.speed_factor(ratio * cadence) for ratio in each]
            for curves, each in zip(tables.curves, ratios.tolist(), strict=True)
        ]
        levers = (
            ratios
            * speed_factors
            * np.maximum(LEAST_ANGLE_FACTOR, cosines + muscles[TILT, :, None] * sines)
        )
        # By muscle, where the torque acts, and where the pattern asks for it.
        pushes = levers[:, :, None] * _smeared(_lagging(step_s / muscles[LAG]))
        supplies = pushes.mean(axis=1)
        gains = muscles[GAIN, :, None]
        allowed = self._allowed(cadence, muscles, supplies * gains)
        columns = (pushes * gains[:, :, None]).transpose(0, 2, 1)[allowed]
        yield
        ripples = (columns[:, None, :] * to_ripple).sum(axis=2)
        yield

        means = (supplies * gains)[allowed]
        need, unaided_ripple = -float(unaided.mean()), times(to_ripple.T, unaided)
        # In these units the problem is the same for any strength, flywheel and cadence.
        unit = float(means.max()) * POINTS * step_s * 4
        weight = _MEAN_WEIGHT * POINTS * step_s
        headroom_us = np.maximum(
            0, np.minimum(ceilings_us, muscles[SATURATION]) - muscles[THRESHOLD]
        )
        solution = yield from solve(
            np.vstack([ripples.T, weight * means]) / unit,
            np.append(-unaided_ripple, weight * need) / unit,
            _RIDGE,
            (allowed * headroom_us[:, None])[allowed],
            self._budget_us(cadence, muscles, supplies * gains, need),
            memory := self._memory[allowed],
        )
        self._memory[allowed] = memory
        self._patterns_us = np.zeros_like(self._patterns_us)
        self._patterns_us[allowed] = solution
        ripple = unaided_ripple + times(ripples, solution)
        return PatternPlan(
            [[*each, each[0]] for each in self._patterns_us.tolist()],
            np.append(ripple, ripple[0]).tolist(),
            float(np.sqrt((ripple * ripple).mean())),
            (supplies * self._patterns_us).sum(axis=1),
        )

    def _allowed(self, cadence: float, muscles: Array, supplies: Array) -> NDArray[np.bool_]:
        """Where a pulse drives the crank forward, from its onset to its middle."""
        allowed = []
        for ratios, lag_s in zip(self._tables.muscles[:, 0], muscles[LAG].tolist(), strict=True):
            later = round(cadence * lag_s * ROWS / TURN_RAD)
            allowed.append(((ratios > 0) & (np.roll(ratios, -later) > 0))[::_EVERY])
        # With unequal delays, both quadriceps may want a pulse at once. The stronger gets it.
        shift = round(cadence * float(muscles[DELAY, 1] - muscles[DELAY, 0]) / _STEP_RAD)
        right, left = supplies[_QUADRICEPS] * allowed[_QUADRICEPS]
        allowed[0] &= right >= np.roll(left, -shift)
        allowed[1] &= left > np.roll(right, shift)
        return np.array(allowed)

    def _budget_us(self, cadence: float, muscles: Array, supplies: Array, need: float) -> float:
        """The sum above threshold that costs the charge that the paper's law would spend."""
        least_us = max(0.0, need) / max(1e-9, float(supplies[self._in_regions(0.0)].mean()))
        late = self._in_regions(cadence * muscles[DELAY, :, None])
        papers_us = max(0.0, need) / max(1e-9, float(supplies[late].mean()))
        # Every pulse pays for the threshold, so shorter bursts leave more to spend.
        self._points_used += ((self._patterns_us > 1).sum(axis=1) + 1 - self._points_used) / 3
        saved_us = float(
            (muscles[THRESHOLD] * (_CHARGE * late.sum(axis=1) - self._points_used)).sum()
        )
        return min(max(least_us, _CHARGE * papers_us + saved_us), _MOST_EFFORT * least_us)

    def _in_regions(self, late_rad: Array | float) -> NDArray[np.bool_]:
        angles_rad = np.arange(POINTS) * _STEP_RAD - late_rad
        inside: NDArray[np.bool_] = (angles_rad - self._on_rad) % TURN_RAD < self._width_rad
        return inside


def _lagging(steps: Array) -> Array:
    """For each rate, a matrix that passes a periodic signal through a first-order lag."""
    weights = decay(steps[:, None] * np.arange(POINTS))
    lagged: Array = (weights / weights.sum(axis=1)[:, None])[:, _AFTER]
    return lagged


def _smeared(lagging: Array) -> Array:
    """A pattern is a line through its points, so a lag's answer comes half a point later."""
    return (lagging + np.roll(lagging, 1, axis=1)) / 2
