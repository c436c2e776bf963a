"""Turns the plan and the demand into this sample's pulse widths."""

import math
from dataclasses import dataclass

import numpy as np

from fes_cycle_control.laws.base import Sample
from fes_cycle_control.laws.learning.history import History
from fes_cycle_control.laws.learning.model import (
    CADENCE,
    DELAY,
    GAIN,
    HIP,
    LAG,
    LEAST_ANGLE_FACTOR,
    SATURATION,
    THRESHOLD,
    TILT,
    Model,
)
from fes_cycle_control.laws.learning.planner import PatternPlan, at_angle
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.first_pulses import first_width_us, rise_us, widest_until_moved_us
from fes_cycle_description.model.torque_tables import TorqueTables, row_of

# A demand beyond the plan is met where the transfer ratio is above this share of its peak.
_CORE = 0.45
# A width that was never tried is approached at this many ceilings a second.
_FIRST_REACH, _REACH_PER_S = 0.05, 0.7
# A pulse that barely passes the threshold costs charge and gives nothing.
_LEAST_US, _LEAST_SHARE = 2.0, 0.05
# Past saturation a pulse gives no more. A little past it shows whether that is put too low.
_PAST_SATURATION_US = 10.0


@dataclass(slots=True)
class _Chance:
    """What a pulse would do, if it were asked for now."""

    drives: bool
    planned_us: float
    leverage: float
    core_effect: float


class Playback:
    """Plays the planned pattern, scaled to the acceleration that is needed now."""

    def __init__(self, config: Config, tables: TorqueTables, history: History) -> None:
        self._soft_start_s = config.safety.soft_start_s
        self._doses = config.stimulated
        self._tried_us = {name: first_width_us(it) for name, it in config.stimulated.items()}
        self._first_rad: float | None = None
        self._history = history
        self._curves, self._rivals = tables.curves, tables.rivals
        self._geometry = tables.muscles.transpose(0, 2, 1).tolist()
        ratios = tables.ratios(np.ones(len(tables.curves)))
        cores = _CORE * ratios.max(axis=1)
        self._cores = cores.tolist()
        self._core_share = float((ratios > cores[:, None]).any(axis=0).mean())
        self._reach = _FIRST_REACH

    def believe(self, model: Model) -> None:
        self._muscles = model.muscles.T.tolist()
        self._cadence_rad_s = max(0.0, float(model.values[CADENCE]))

    def play(
        self,
        sample: Sample,
        plan: PatternPlan,
        demand: float,
        supply: float,
        recorded_us: list[float] | None,
        unmoved: bool,
    ) -> dict[str, float]:
        """Less than the plan's supply scales the pattern down. More is added on top of it.

        Widths from a recording take the place of those, since the crank answered them.
        """
        scale = min(1.0, max(0.0, demand / supply)) if supply > 0 else 0.0
        chances = [self._chance(index, sample, plan) for index in range(len(self._muscles))]
        squares = 1e-12
        for chance in chances:
            squares += chance.core_effect * chance.core_effect
        extra = max(0.0, demand - supply) / (self._core_share * squares)
        # Keep within the gate's limits on a start, so that the model is told what really fires.
        reach = min(self._reach + _REACH_PER_S * sample.step_s, sample.time_s / self._soft_start_s)
        if self._first_rad is None:
            self._first_rad = sample.angle_rad
        moved_rad = sample.angle_rad - self._first_rad
        widths_us, pushes = [], []
        for index, (name, ceiling_us) in enumerate(sample.ceilings_us.items()):
            chance, muscle = chances[index], self._muscles[index]
            threshold_us, dose = muscle[THRESHOLD], self._doses[name]
            above_us, width_us = scale * chance.planned_us + extra * chance.core_effect, 0.0
            if chance.drives and above_us > _LEAST_US + _LEAST_SHARE * threshold_us:
                width_us = min(
                    threshold_us + above_us,
                    muscle[SATURATION] + _PAST_SATURATION_US,
                    min(reach, 1.0) * ceiling_us,
                    self._tried_us[name] + rise_us(dose, sample.step_s),
                    widest_until_moved_us(dose, moved_rad) if unmoved else math.inf,
                )
                self._tried_us[name] = max(self._tried_us[name], width_us)
                self._reach = max(self._reach, width_us / ceiling_us)
            widths_us.append(width_us)
            pushes.append(muscle[GAIN] * chance.leverage)
        for one, other in self._rivals:
            if widths_us[one] and widths_us[other]:
                widths_us[other if pushes[one] > pushes[other] else one] = 0.0
        widths_us = recorded_us or widths_us
        fired = zip(widths_us, chances, strict=True)
        self._history.add(sample.time_s, [(us, it.planned_us, it.leverage) for us, it in fired])
        return dict(zip(sample.ceilings_us, widths_us, strict=True))

    def _chance(self, index: int, sample: Sample, plan: PatternPlan) -> _Chance:
        muscle = self._muscles[index]
        gain, tilt, delay_s, lag_s = muscle[GAIN], muscle[TILT], muscle[DELAY], muscle[LAG]
        geometry, cadence = self._geometry[index], self._cadence_rad_s
        onset_rad = sample.angle_rad + cadence * delay_s
        one_joint, from_hip, _, _ = geometry[row_of(onset_rad)]
        onset_ratio = one_joint + muscle[HIP] * from_hip
        one_joint, from_hip, cosine, sine = geometry[row_of(onset_rad + cadence * lag_s)]
        ratio = one_joint + muscle[HIP] * from_hip
        leverage = ratio * max(LEAST_ANGLE_FACTOR, cosine + tilt * sine)
        leverage *= self._curves[index].speed_factor(ratio * cadence)
        return _Chance(
            ratio > 0 and onset_ratio > 0,
            at_angle(plan.patterns_us[index], onset_rad),
            leverage,
            gain * leverage if ratio > self._cores[index] else 0.0,
        )
