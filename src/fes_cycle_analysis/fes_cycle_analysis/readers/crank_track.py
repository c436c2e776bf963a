"""Makes a crank's table from anyone's angles or rates, and has it checked."""

import numpy as np
from numpy.typing import NDArray

from fes_cycle_analysis.readers.angle_steps import steps_of_angles, steps_of_rates
from fes_cycle_analysis.readers.plausibility import check_motion
from fes_cycle_analysis.readers.samples import Mask, Samples
from fes_cycle_analysis.readers.scale import Scale
from fes_cycle_analysis.recording import Table
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import SECOND_NS

# Wireless sensors stamp on arrival, so a short window would show their jitter as cadence.
_CADENCE_WINDOW_S = 0.15
_SAMPLES_AT_ONCE = 100_000


def crank_table(samples: Samples, scale: Scale, is_table: bool, first_ns: int = 0) -> Table:
    """`samples` are in order, and their times are seconds after `first_ns`."""
    steps_rad, seen = (steps_of_rates if scale.is_rate else steps_of_angles)(samples, scale)
    first_rad = 0.0 if scale.is_rate else samples.values[0] * scale.unit_rad
    if steps_rad.sum(where=seen) < 0:
        samples.recording.notes.append("The angle falls, so falling is taken as forward.")
        first_rad *= -1
        steps_rad *= -1
    samples.values = angle_rad = _sums(first_rad, steps_rad)
    del steps_rad
    # Both stand still while nothing was seen, so that a gap shows in no cadence.
    seen_s, seen_rad = _without(samples.times, seen), _without(angle_rad, seen)
    if len(seen_s) < 2:
        raise InputError("It has nothing but gaps between its samples.")
    check_motion(samples.recording, seen_s, seen_rad, scale.unit, is_table)
    running = np.append(True, seen)
    cadence_rad_s = _slopes(seen_s, seen_rad)
    del seen_s, seen_rad
    if not running.all():
        cadence_rad_s = cadence_rad_s[np.cumsum(running, dtype=np.int32) - 1]
    return as_table(stamps_ns(samples.times, first_ns), angle_rad, cadence_rad_s, running)


def as_table(
    stamp_ns: NDArray[np.int64], angle_rad: Array, cadence_rad_s: Array, running: Mask
) -> Table:
    return {
        "stamp_ns": stamp_ns,
        "log_ns": stamp_ns,
        "angle_rad": angle_rad,
        "cadence_rad_s": cadence_rad_s,
        "zeroed": np.zeros(len(stamp_ns), bool),
        "running": running,
    }


def stamps_ns(time_s: Array, first_ns: int = 0) -> NDArray[np.int64]:
    time_ns = time_s * SECOND_NS
    return time_ns.round(out=time_ns).astype(np.int64) + first_ns


def _sums(first: float, steps: Array) -> Array:
    sums = np.append(first, steps)
    return np.cumsum(sums, out=sums)


def _without(values: Array, seen: Mask) -> Array:
    return values if seen.all() else _sums(values[0], np.diff(values)[seen])


def _slopes(time_s: Array, angle_rad: Array) -> Array:
    slopes = np.empty(len(time_s))
    for first in range(0, len(time_s), _SAMPLES_AT_ONCE):
        part = slice(first, first + _SAMPLES_AT_ONCE)
        before_s = np.maximum(time_s[part] - _CADENCE_WINDOW_S / 2, time_s[0])
        after_s = np.minimum(time_s[part] + _CADENCE_WINDOW_S / 2, time_s[-1])
        turned_rad = np.interp(after_s, time_s, angle_rad) - np.interp(before_s, time_s, angle_rad)
        slopes[part] = turned_rad / (after_s - before_s)
    return slopes
