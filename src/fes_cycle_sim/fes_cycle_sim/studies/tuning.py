"""Searches for the gains, ε and lead time that suit a set of simulated riders."""

import math
import statistics
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fes_cycle_core.errors import InputError
from fes_cycle_description.config.keys import keys
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.studies.parallel import Scorer
from fes_cycle_sim.studies.scored_ride import Score

Values = dict[str, float]

_FINEST_STEP, _MOST_ROUNDS, _WORTH_MOVING = 0.25, 10, 0.005
# A ride that ends early counts as this many times the error.
_FAILURE = 20.0
# Charge beyond that of the untuned ride counts this much more than error does.
_CHARGE_WEIGHT = 5.0


class Knob(NamedTuple):
    """A key that the search may change, with its range and its step."""

    key: str
    low: float
    high: float
    step: float  # at first
    multiplies: bool = False

    def turned(self, value: float, steps: float) -> float:
        if self.multiplies:
            value = max(value, self.low) * self.step**steps
        else:
            value += self.step * steps
        return float(f"{min(max(value, self.low), self.high):.3g}")


_EPSILON = Knob("stimulation.region_fraction", low=0.1, high=0.9, step=0.16)
_LEAD = Knob("stimulation.lead_time_s", low=0.0, high=0.3, step=0.08)
_KNOBS = {
    "sliding_mode": (
        _LEAD,
        _EPSILON,
        Knob("controller.k1", low=2, high=200, step=2.5, multiplies=True),
        Knob("controller.alpha", low=0.5, high=20, step=2.5, multiplies=True),
        Knob("controller.k2", low=0.1, high=50, step=16, multiplies=True),
    ),
    "pi": (
        _LEAD._replace(key="controller.pi.lead_time_s"),
        _EPSILON,
        Knob("controller.pi.proportional_us_rpm", low=0.1, high=100, step=4, multiplies=True),
        Knob("controller.pi.integral_us_rpm_s", low=0.5, high=100, step=2.5, multiplies=True),
        Knob("controller.pi.offset_us", low=0, high=400, step=80),
    ),
}


def knobs(config: Config) -> Sequence[Knob]:
    if config.controller.law == "learning":
        raise InputError("The learning law has no gains to tune: it adapts during the ride.")
    return _KNOBS.get(config.controller.law, (_LEAD, _EPSILON))


def present_values(config: Config) -> Values:
    values = {key: value for key, _, value in keys(config)}
    return {knob.key: values[knob.key] for knob in knobs(config)}


def tune(riders: list[Config], scorer: Scorer, charge_weight: float = _CHARGE_WEIGHT) -> Values:
    """A compass search from the riders' present values. It finds a local optimum."""
    before = list(scorer(riders))
    known: dict[tuple[float, ...], float] = {}

    def cost(values: Values) -> float:
        if (point := tuple(values.values())) not in known:
            after = scorer([with_values(rider, values) for rider in riders])
            pairs = zip(before, after, strict=True)
            known[point] = statistics.fmean(_cost(*pair, charge_weight) for pair in pairs)
        return known[point]

    return _search(present_values(riders[0]), knobs(riders[0]), cost)


def _search(best: Values, turnable: Sequence[Knob], cost: Callable[[Values], float]) -> Values:
    size = 1.0
    for _ in range(_MOST_ROUNDS):
        at_first = best
        for knob in turnable:
            for steps in (size, -size):
                tried = best | {knob.key: knob.turned(best[knob.key], steps)}
                if cost(tried) < cost(best) - _WORTH_MOVING:
                    best = tried
                    break
        if best is at_first and (size := size / 2) < _FINEST_STEP:
            break
    return best


def _cost(before: Score, after: Score, charge_weight: float) -> float:
    """A logarithm, so that every rider counts alike."""
    if not after.completed:
        return math.log(_FAILURE * max(before.cadence_error_rms_rpm, 1.0))
    extra = max(0.0, after.charge_mc / max(before.charge_mc, 1e-9) - 1) if before.completed else 0
    return math.log(after.cadence_error_rms_rpm + 1e-3) + charge_weight * extra
