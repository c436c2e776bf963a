"""Tells a sensor's error values, such as -999, from its motion, and finds where an angle wraps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fes_cycle_analysis.readers.samples import Mask
from fes_cycle_core.arrays import Array
from fes_cycle_core.units import RPM

# A sensor may overshoot its range by this share of it.
_SLACK = 0.005
_FASTEST_RAD_S, _FASTEST_BACKWARD_RAD_S = 200 * RPM, 60 * RPM


class Wrap(NamedTuple):
    """The range that an angle stays in."""

    low: float
    span: float

    def holds(self, values: Array) -> Mask:
        slack = _SLACK * self.span
        return (values >= self.low - slack) & (values <= self.low + self.span + slack)


def shortest(steps: Array, span: float) -> Array:
    """Each step the short way round. `steps` is changed."""
    steps += span / 2
    steps %= span
    steps -= span / 2
    return steps


def spikes(values: Array, least: float = 0.0, span: float | None = None) -> Mask:
    """The samples that leave the others and come back. One value repeated counts as one."""
    is_new = np.append(True, values[1:] != values[:-1])
    steps = np.diff(values[is_new]).astype(np.float32)
    if len(steps) < 3:
        return np.zeros(len(values), bool)
    steps = shortest(steps, span) if span else steps
    limit = max(least, 2 * float(np.median(np.abs(steps))))
    steps -= np.median(steps)
    sizes = np.abs(shortest(steps, span) if span else steps)
    if span:
        comes_back = np.abs(shortest(steps[:-1] + steps[1:], span)) < sizes[1:]
    else:
        comes_back = (steps[:-1] > 0) != (steps[1:] > 0)
    large = sizes > limit
    odd = np.concatenate(
        [large[:1] & ~large[1], large[:-1] & large[1:] & comes_back, large[-1:] & ~large[-2]]
    )
    return odd[np.cumsum(is_new, dtype=np.int32) - 1]


def find_wrap(values: Array, spans: Sequence[float]) -> Wrap | None:
    """At the first of `spans` that the values fill and jump across. They must have no spikes."""
    least, largest_step = float(values.min()), float(np.abs(np.diff(values)).max())
    for span in (it for it in spans if it / 2 < largest_step):
        wraps = (Wrap(low, span) for low in (0, -span / 2, -span, least))
        wrap = max(wraps, key=lambda it: int(it.holds(values).sum()))
        inside = wrap.holds(values)
        if inside.mean() < 0.5 or (inside.mean() < 0.98 and len(np.unique(values[~inside])) > 3):
            continue
        sizes = np.abs(np.diff(values[inside]))
        if (sizes > span / 2).sum() < (1 if inside.all() else 2):
            continue
        step = float(np.median(sizes[sizes > 0]))
        del sizes
        seen = np.unique(values[inside])
        if span - np.ptp(seen) <= 2 * (_SLACK * span + min(step, np.diff(seen).max())):
            return wrap
    return None


def wild_rates(rates_rad_s: Array) -> Mask:
    """Those far beyond the rest, and beyond what legs do."""
    if not rates_rad_s.any():
        return np.zeros(len(rates_rad_s), bool)
    usual_rad_s = float(np.median(rates_rad_s[rates_rad_s != 0]))
    forward_rad_s = rates_rad_s if usual_rad_s > 0 else -rates_rad_s
    wild = forward_rad_s > max(_FASTEST_RAD_S, 4 * abs(usual_rad_s))
    wild |= forward_rad_s < -max(_FASTEST_BACKWARD_RAD_S, 1.5 * abs(usual_rad_s))
    # A sensor that knows no direction may write -1 for "none".
    below = forward_rad_s[(forward_rad_s < 0) & ~wild]
    if len(below) and not np.ptp(below) and below[0] <= -RPM:
        wild |= forward_rad_s < 0
    return wild if wild.mean() < 0.4 else np.zeros(len(wild), bool)
