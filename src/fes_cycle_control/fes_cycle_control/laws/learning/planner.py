"""Finds the pattern that would give the model the least ripple, for the charge allowed."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from fes_cycle_control.laws.learning.budget import Budget
from fes_cycle_control.laws.learning.least_squares import solve, times
from fes_cycle_control.laws.learning.model import GAIN, Model
from fes_cycle_control.laws.learning.motor_help import MotorPrice
from fes_cycle_control.laws.learning.turn_model import POINTS, STEP_RAD, MuscleTurn, PassiveTurn
from fes_cycle_core.arrays import Array
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.torque_tables import TorqueTables

# Keeps the pattern smooth enough for pulses that come 25 ms apart.
_RIDGE = 0.0002
# How much more a wrong mean counts than the ripple.
_MEAN_WEIGHT = 4.0
# A motor's pattern is a line through every second point. By point of its own, then of the turn.
_MOTOR_PUSHES = np.array(
    [np.roll([1.0, 0.5, *[0.0] * (POINTS - 3), 0.5], it) for it in range(0, POINTS, 2)]
)
# A pulse that gives under this share of the best one's work is dearer than the motor.
_WORTH_A_PULSE = 0.3


class PatternPlan(NamedTuple):
    """The widths to play over one turn, and the ripple that they should leave.

    Each list runs round the turn, and ends with its first value again.
    """

    patterns_us: list[list[float]]  # above threshold, by muscle and the angle where it takes effect
    ripple_rad_s: list[float]
    ripple_rms_rad_s: float
    supplies: Array  # each muscle's mean acceleration, for a gain of 1
    strain: float  # what the planned cadence needs, as a share of all that the muscles can give
    motor_supply: float = 0.0  # the mean acceleration that is left to a motor


def no_plan(muscle_count: int) -> PatternPlan:
    nothing = [0.0] * (POINTS + 1)
    return PatternPlan([nothing] * muscle_count, nothing, 0.0, np.zeros(muscle_count), 0.0)


def at_angle(values: list[float], angle_rad: float) -> float:
    place, part = divmod(angle_rad / STEP_RAD, 1)
    index = int(place) % POINTS
    return values[index] + part * (values[index + 1] - values[index])


class Planner:
    """Works out a pattern from the model, a little at each sample."""

    def __init__(self, config: Config, tables: TorqueTables, model: Model) -> None:
        self._tables, self._model = tables, model
        self._budget = Budget(config)
        self._patterns_us, self._memory = np.zeros((2, len(config.stimulated), POINTS))
        self._motor_price = MotorPrice() if config.motor.kind else None
        self._motor_memory = np.zeros(len(_MOTOR_PUSHES) if self._motor_price else 0)

    def plan(
        self, cadence_rad_s: float, ceilings_us: Array, shortfall: float, drive_drag: float = 0.0
    ) -> Generator[None, None, PatternPlan]:
        """Yields whenever it has worked for long enough.

        `shortfall` is added to the mean need. `drive_drag` is the part of it that a motor causes.
        """
        believed = self._model.muscles.copy()
        passive = PassiveTurn(self._tables, self._model.passive, cadence_rad_s)
        yield
        muscles = MuscleTurn(self._tables, believed, cadence_rad_s, ceilings_us)
        allowed = muscles.allowed
        yield
        allowance_us = self._budget.allowance_us(passive, muscles, self._patterns_us)
        yield
        pushes = muscles.pushes.transpose(0, 2, 1)[allowed]
        means, caps_us, prices = muscles.supplies[allowed], muscles.caps_us[allowed], None
        count, best = len(means), float(means.max())
        if self._motor_price:
            # The motor joins as further points, each as strong as a muscle's best.
            motors = np.ones(len(_MOTOR_PUSHES))
            pushes = np.vstack([pushes, _MOTOR_PUSHES * (best / _MOTOR_PUSHES[0].mean())])
            means, caps_us = np.append(means, best * motors), np.append(caps_us, np.inf * motors)
            prices = self._motor_price.price * np.append(np.full(count, _WORTH_A_PULSE), motors)
        ripples = (pushes[:, None, :] * passive.to_ripple).sum(axis=2)
        yield

        # In these units the problem is the same for any strength, flywheel and cadence.
        unit = best * POINTS * passive.step_s * 4
        weight = _MEAN_WEIGHT * POINTS * passive.step_s
        solution_us = yield from solve(
            np.vstack([ripples.T, weight * means]) / unit,
            np.append(-passive.ripple_rad_s, weight * (passive.need + shortfall)) / unit,
            _RIDGE,
            caps_us,
            allowance_us,
            memory := np.append(self._memory[allowed], self._motor_memory),
            prices,
            count,
        )
        self._memory[allowed], self._motor_memory = memory[:count], memory[count:]
        self._patterns_us = np.zeros_like(self._patterns_us)
        self._patterns_us[allowed] = solution_us[:count]
        ripple = passive.ripple_rad_s + times(ripples, solution_us)
        ripple_rms_rad_s = float(np.sqrt((ripple * ripple).mean()))
        self._budget.review(ripple_rms_rad_s / cadence_rad_s)
        strain, motor_supply = muscles.strain(passive.need), best * float(solution_us[count:].sum())
        if self._motor_price:
            own_need = max(1e-9, passive.need - drive_drag)
            self._motor_price.review(
                ripple_rms_rad_s / cadence_rad_s,
                (motor_supply - drive_drag) / own_need,
                muscles.strain(own_need),
            )
        return PatternPlan(
            [[*each, each[0]] for each in self._patterns_us.tolist()],
            np.append(ripple, ripple[0]).tolist(),
            ripple_rms_rad_s,
            (muscles.supplies * self._patterns_us).sum(axis=1) / believed[GAIN],
            strain,
            motor_supply,
        )
