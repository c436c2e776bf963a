"""Puts samples in order of time, and finds the gaps between them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fes_cycle_analysis.readers.samples import Mask, Samples
from fes_cycle_analysis.recording import Recording
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError

SHORTEST_GAP_S = 0.1
_MOST_BACKWARD_SHARE = 0.2
# With fewer of its changes under a repeated stamp, a log only has some rows twice.
_COARSE_SHARE = 0.2
_FEWEST_BURSTS = 10


def put_in_order(samples: Samples, clock_periods: Sequence[float] = ()) -> None:
    """A clock may start again after any of `clock_periods`, as one does at midnight."""
    if _count_falls(samples.times) > _count_falls(samples.times[::-1]):
        samples.recording.notes.append("The newest sample comes first, so it is read backward.")
        samples.keep(slice(None, None, -1))
    if _count_falls(samples.times):
        _carry_clock(samples, clock_periods)
        samples.leave_out(_early(samples.times), "are stamped later than those after them")
        _leave_out_backward(samples)
    repeats = np.append(False, samples.times[1:] == samples.times[:-1])
    changes = np.append(False, samples.values[1:] != samples.values[:-1])
    if (repeats & changes).sum() > _COARSE_SHARE * changes.sum():
        _spread(samples, np.flatnonzero(~repeats))
    elif len(bursts := _bursts(samples.times)) > _FEWEST_BURSTS:
        _spread(samples, bursts)
    else:
        samples.leave_out(repeats, "repeat a timestamp")


def usual_interval(times: Array) -> float:
    """A mean without the longest steps. A median would mislead where samples come in bursts."""
    steps = np.diff(times)
    steps.clip(max=np.percentile(steps, 98, method="lower", overwrite_input=True), out=steps)
    return float(steps.mean())


def report_gaps(recording: Recording, time_s: Array) -> NDArray[np.intp]:
    """Warns of them, and returns the index of the sample before each."""
    steps_s = np.diff(time_s)
    if not len(steps_s):
        return np.zeros(0, np.intp)
    gaps = np.flatnonzero(steps_s > max(SHORTEST_GAP_S, 5 * float(np.median(steps_s))))
    if len(gaps):
        at_s = time_s[np.argmax(steps_s)] - time_s[0]
        recording.warnings.append(
            f"The crank samples have {len(gaps)} {'gap' if len(gaps) == 1 else 'gaps'}. "
            f"The longest lasts {steps_s.max():.2f} s, from {at_s:.2f} s after the first sample."
        )
    return gaps


def _count_falls(times: Array) -> int:
    return int(np.count_nonzero(times[1:] < times[:-1]))


def _carry_clock(samples: Samples, periods: Sequence[float]) -> None:
    steps = np.diff(samples.times, prepend=samples.times[0])
    carried = np.zeros(len(steps))
    for period in periods:
        carried[(-period <= steps) & (steps < -0.98 * period)] = period
    # One wrong stamp falls as far, but the next comes straight back.
    carried[:-1][steps[1:] > carried[:-1] / 2] = 0
    carried[1:][steps[:-1] > carried[1:] / 2] = 0
    if carried.any():
        samples.recording.notes.append("Its clock runs over and starts again, and is carried on.")
        samples.times += np.cumsum(carried, out=carried)


def _early(times: Array) -> Mask:
    """Each of these would make all that follow it look backward."""
    early = np.zeros(len(times), bool)
    early[1:-1] = (times[1:-1] > times[2:]) & (times[2:] >= times[:-2])
    early[0] = (times[0] > times[1:3]).all()
    return early


def _leave_out_backward(samples: Samples) -> None:
    backward = samples.times < np.maximum.accumulate(samples.times)
    if backward.mean() > _MOST_BACKWARD_SHARE:
        raise InputError(
            f"Time goes backward at sample {samples.places[np.argmax(backward)] + 1}, and much of "
            "the file is earlier than that. Sort it by time, or split it there."
        )
    samples.leave_out(backward, "go backward")


def _bursts(times: Array) -> NDArray[np.intp]:
    """The first sample of each, if they were stamped as a buffer of them arrived."""
    interval, steps = usual_interval(times), np.diff(times)
    if not 0 < np.median(steps) < interval / 20:
        return np.zeros(0, np.intp)
    return np.flatnonzero(np.append(True, steps > interval))


def _spread(samples: Samples, firsts: NDArray[np.intp]) -> None:
    """Spaces the samples that share a stamp evenly, up to the next stamp."""
    stamps, counts = samples.times[firsts], np.diff(firsts, append=len(samples.times))
    if len(stamps) < 4:
        raise InputError(
            f"Its {counts.sum()} samples have only {len(stamps)} different times. Save the times "
            "with their seconds and decimals."
        )
    steps = np.diff(stamps, append=np.inf)
    tick = float(np.median(steps))
    usual = tick / float(np.median(counts[1:-1]))
    # The first stamp, the last, and those beside a gap may have only some of their samples.
    is_last = (steps > 1.5 * tick) & (steps > 2 * usual * counts)
    is_first = np.append(True, is_last[:-1]) & ~is_last
    if (is_whole := ~is_first & ~is_last).any():
        usual = steps[is_whole].sum() / counts[is_whole].sum()
    spacings = np.where(is_whole, steps / counts, np.minimum(usual, steps / counts))
    stamps[is_first] += (steps - spacings * counts)[is_first]
    samples.times = np.arange(len(samples.times), dtype=float)
    samples.times -= np.repeat(firsts, counts)
    samples.times *= np.repeat(spacings, counts)
    samples.times += np.repeat(stamps, counts)
    samples.recording.warnings.append(
        f"The times are coarse: about {counts.mean():.1f} samples share each. They are spread "
        "evenly, so the cadence within a turn is uncertain."
    )
