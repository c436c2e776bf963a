"""How far the crank turned from each sample to the next, and where that cannot be known."""

import math

import numpy as np

from fes_cycle_analysis.readers.bad_samples import Wrap, find_wrap, shortest, spikes, wild_rates
from fes_cycle_analysis.readers.plausibility import check_unwrapping
from fes_cycle_analysis.readers.sample_times import SHORTEST_GAP_S, report_gaps, usual_interval
from fes_cycle_analysis.readers.samples import Mask, Samples
from fes_cycle_analysis.readers.scale import Scale
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import RPM, TURN_RAD

# Over a longer gap, a crank may have stopped and started again.
_LONGEST_BRIDGED_S = 2.5
_SMALLEST_SPIKE_TURNS = 0.05
_FASTEST_RAD_S = 300 * RPM
_MOST_JUMPS = 3
_SAMPLES_BESIDE_GAP = 200


def steps_of_rates(samples: Samples, scale: Scale) -> tuple[Array, Mask]:
    """The steps of the angle, and which of them were seen."""
    samples.leave_out(wild_rates(samples.values * scale.unit_rad), "are impossible", True)
    gaps = report_gaps(samples.recording, samples.times)
    steps_s, seen = np.diff(samples.times), np.ones(len(samples.times) - 1, bool)
    seen[gaps] = steps_s[gaps] <= _LONGEST_BRIDGED_S
    _warn_of_unseen(samples, seen)
    steps_s *= seen
    steps_s *= samples.values[1:] + samples.values[:-1]
    steps_s *= scale.unit_rad / 2
    return steps_s, seen


def steps_of_angles(samples: Samples, scale: Scale) -> tuple[Array, Mask]:
    """The steps of the angle, and which of them were seen."""
    turn, wrap = scale.spans[0], _wrap_of(samples.values, scale.spans)
    if wrap:
        samples.leave_out(~wrap.holds(samples.values), "are out of the angle's range", True)
    odd = spikes(samples.values, _SMALLEST_SPIKE_TURNS * turn, wrap.span if wrap else None)
    samples.leave_out(odd, "are far from their neighbours", True)
    interval_s = usual_interval(samples.times)
    steps_rad = np.diff(samples.values)
    steps_rad *= scale.unit_rad
    span_rad = wrap.span * scale.unit_rad if wrap else None
    if span_rad:
        shortest(steps_rad, span_rad)
        check_unwrapping(samples.recording, interval_s, steps_rad, span_rad)
        # At a sample a second, an ordinary cadence looks like a slow one backward.
        if interval_s > 0.75 * span_rad / TURN_RAD and np.median(steps_rad) < -0.02 * span_rad:
            steps_rad[steps_rad < -0.02 * span_rad] += span_rad
    seen = _bridge_gaps(samples, steps_rad, span_rad)
    seen &= ~_jumps(samples, steps_rad, seen, interval_s, bool(wrap))
    # The angle keeps its place on the circle, but gains no turn that nobody saw.
    steps_rad[~seen] = shortest(steps_rad[~seen], TURN_RAD)
    return steps_rad, seen


def _wrap_of(values: Array, spans: tuple[float, ...]) -> Wrap | None:
    if wrap := find_wrap(values[~spikes(values)], spans):
        return wrap
    # It may wrap only at its first or last sample, or too slowly sampled, seem not to at all.
    return Wrap(float(values.min()), spans[0]) if np.ptp(values) <= 1.005 * spans[0] else None


def _bridge_gaps(samples: Samples, steps_rad: Array, span_rad: float | None) -> Mask:
    """Which steps count: all but the gaps whose motion does not follow from that beside them."""
    gaps = set(report_gaps(samples.recording, samples.times).tolist())
    steps_s = np.diff(samples.times)
    # Less than a gap is enough to hide half a turn of a slowly sampled angle.
    usual = steps_s <= max(SHORTEST_GAP_S, 1.5 * float(np.median(steps_s)))
    seen, assumed = np.ones(len(steps_s), bool), 0
    for hole in np.flatnonzero(~usual).tolist():
        near = slice(max(0, hole - _SAMPLES_BESIDE_GAP), hole + _SAMPLES_BESIDE_GAP)
        near_s = steps_s[near].sum(where=usual[near]) or math.inf
        expected_rad = steps_s[hole] * steps_rad[near].sum(where=usual[near]) / near_s
        missed_rad = float(expected_rad - steps_rad[hole])
        is_long = hole in gaps and steps_s[hole] > _LONGEST_BRIDGED_S
        if not span_rad:
            # A counter saw the turns, unless it stood still or was reset.
            seen[hole] = not is_long or abs(missed_rad) < abs(expected_rad) / 2
        elif is_long:
            seen[hole] = False
        elif wraps := round(missed_rad / span_rad):
            seen[hole] = abs(missed_rad - wraps * span_rad) < span_rad / 4
            steps_rad[hole] += wraps * span_rad
            assumed += abs(wraps) if seen[hole] else 0
    if assumed:
        samples.recording.warnings.append(
            f"A short gap hides whole turns of a wrapped angle. {assumed} were assumed, from the "
            "cadence on either side."
        )
    _warn_of_unseen(samples, seen)
    return seen


def _warn_of_unseen(samples: Samples, seen: Mask) -> None:
    if len(gaps := np.flatnonzero(~seen)):
        unseen_s = (samples.times[gaps + 1] - samples.times[gaps]).sum()
        samples.recording.warnings.append(
            f"The crank was not seen for {unseen_s:.1f} s. No time and no turns are counted there."
        )


def _jumps(samples: Samples, steps_rad: Array, seen: Mask, interval_s: float, wraps: bool) -> Mask:
    """The steps that no crank could take, as when a counter is reset."""
    if not steps_rad.any():
        return ~seen
    usual_rad = float(np.percentile(np.abs(steps_rad[steps_rad != 0]), 75, overwrite_input=True))
    places = np.flatnonzero(seen & (np.abs(steps_rad) > max(5 * usual_rad, TURN_RAD / 4)))
    steps_s = np.maximum(samples.times[places + 1] - samples.times[places], interval_s)
    sizes_rad = steps_rad[places] * np.sign(np.median(steps_rad) or steps_rad.sum())
    fastest_rad_s = np.where(sizes_rad > 0, max(_FASTEST_RAD_S, 2 * usual_rad / interval_s), 0)
    places = places[np.abs(sizes_rad) > fastest_rad_s * steps_s]
    jumps = np.zeros(len(steps_rad), bool)
    jumps[places] = True
    if len(places):
        before, after = samples.values[places[0] : places[0] + 2]
        what = (
            f"The angle jumps {'once' if len(places) == 1 else f'{len(places)} times'}, first from "
            f"{before:g} to {after:g} at sample {samples.places[places[0] + 1] + 1}."
        )
        if len(places) > _MOST_JUMPS and not wraps:
            raise InputError(
                f"{what} If it wraps there, its unit is wrong: give --angle-unit or "
                "--counts-per-turn."
            )
        samples.recording.warnings.append(f"{what} No turns are counted for a jump.")
    return jumps
