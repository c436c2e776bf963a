"""Turns the plan and the demand into this sample's pulse widths."""

from typing import NamedTuple

from fes_cycle_control.laws.base import Sample
from fes_cycle_control.laws.learning.history import History
from fes_cycle_control.laws.learning.model import (
    CADENCE,
    DELAY,
    GAIN,
    LAG,
    LEAST_ANGLE_FACTOR,
    THRESHOLD,
    TILT,
    Model,
)
from fes_cycle_control.laws.learning.planner import PatternPlan, at_angle
from fes_cycle_control.laws.learning.torque_tables import TorqueTables, row_of
from fes_cycle_description.config.schema import Config

# A demand beyond the plan is met where the transfer ratio is above this share of its peak.
_CORE = 0.45
# A width that was never tried is approached at this many ceilings a second.
_FIRST_REACH, _REACH_PER_S = 0.05, 0.7
# A pulse that barely passes the threshold costs charge and gives nothing.
_LEAST_US, _LEAST_SHARE = 2.0, 0.05


class _Chance(NamedTuple):
    """What a pulse would do, if it were asked for now."""

    drives: bool
    planned_us: float
    leverage: float
    core_effect: float


class Playback:
    """Plays the planned pattern, scaled to the acceleration that is needed now."""

    def __init__(self, config: Config, tables: TorqueTables, history: History) -> None:
        self._soft_start_s = config.safety.soft_start_s
        self._history = history
        self._curves = tables.curves
        self._geometry = tables.muscles.transpose(0, 2, 1).tolist()
        ratios = tables.muscles[:, 0]
        cores = _CORE * ratios.max(axis=1)
        self._cores = cores.tolist()
        self._core_share = float((ratios > cores[:, None]).any(axis=0).mean())
        self._reach = _FIRST_REACH

    def believe(self, model: Model) -> None:
        self._muscles = model.muscles.T.tolist()
        self._cadence_rad_s = max(0.0, float(model.values[CADENCE]))

    def play(
        self, sample: Sample, plan: PatternPlan, demand: float, supply: float
    ) -> dict[str, float]:
        """Less than the plan's supply scales the pattern down. More is added on top of it."""
        scale = min(1.0, max(0.0, demand / supply)) if supply > 0 else 0.0
        chances = [self._chance(index, sample, plan) for index in range(len(self._muscles))]
        squares = 1e-12
        for chance in chances:
            squares += chance.core_effect * chance.core_effect
        extra = max(0.0, demand - supply) / (self._core_share * squares)
        # Keep within the gate's soft start, so that the model is told the widths that really fire.
        reach = min(self._reach + _REACH_PER_S * sample.step_s, sample.time_s / self._soft_start_s)
        widths_us, pushes = [], []
        for chance, muscle, ceiling_us in zip(
            chances, self._muscles, sample.ceilings_us.values(), strict=True
        ):
            threshold_us = muscle[THRESHOLD]
            above_us, width_us = scale * chance.planned_us + extra * chance.core_effect, 0.0
            if chance.drives and above_us > _LEAST_US + _LEAST_SHARE * threshold_us:
                share = min((threshold_us + above_us) / ceiling_us, reach, 1.0)
                self._reach, width_us = max(self._reach, share), share * ceiling_us
            widths_us.append(width_us)
            pushes.append(muscle[GAIN] * chance.leverage)
        # The first two muscles are the quadriceps, which must never fire together.
        if widths_us[0] and widths_us[1]:
            weaker = 1 if pushes[0] > pushes[1] else 0
            widths_us[weaker] = 0.0
        fired = zip(widths_us, chances, strict=True)
        self._history.add(sample.time_s, [(us, it.planned_us, it.leverage) for us, it in fired])
        return dict(zip(sample.ceilings_us, widths_us, strict=True))

    def _chance(self, index: int, sample: Sample, plan: PatternPlan) -> _Chance:
        muscle = self._muscles[index]
        gain, tilt, delay_s, lag_s = muscle[GAIN], muscle[TILT], muscle[DELAY], muscle[LAG]
        geometry, cadence = self._geometry[index], self._cadence_rad_s
        onset_rad = sample.angle_rad + cadence * delay_s
        ratio, cosine, sine = geometry[row_of(onset_rad + cadence * lag_s)]
        leverage = ratio * max(LEAST_ANGLE_FACTOR, cosine + tilt * sine)
        leverage *= self._curves[index].speed_factor(ratio * cadence)
        return _Chance(
            ratio > 0 and geometry[row_of(onset_rad)][0] > 0,
            at_angle(plan.patterns_us[index], onset_rad),
            leverage,
            gain * leverage if ratio > self._cores[index] else 0.0,
        )
