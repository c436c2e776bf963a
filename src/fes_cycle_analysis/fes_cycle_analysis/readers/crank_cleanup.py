"""Makes a clean crank table from anyone's times and angles, and says what it had to mend."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fes_cycle_analysis.recording import Recording, Table
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import SECOND_NS, TURN_RAD

# Wireless sensors stamp on arrival, so a short window would show their jitter as cadence.
_CADENCE_WINDOW_S = 0.15
_SHORTEST_GAP_S = 0.1
_MOST_BACKWARD_SHARE = 0.2


def crank_table(recording: Recording, stamp_ns: NDArray[np.int64], angle_rad: Array) -> Table:
    known = np.isfinite(angle_rad)
    if missing := np.count_nonzero(~known):
        recording.warnings.append(f"{missing} samples have no angle, and are left out.")
    stamp_ns, angle_rad = stamp_ns[known], angle_rad[known]
    kept = in_order(recording, stamp_ns)
    stamp_ns, angle_rad = stamp_ns[kept], angle_rad[kept]
    if len(stamp_ns) < 2:
        raise InputError(f"{recording.name} holds fewer than two crank samples.")
    time_s = (stamp_ns - stamp_ns[0]) / SECOND_NS
    gaps = report_gaps(recording, stamp_ns)
    if np.ptp(angle_rad) <= 1.01 * TURN_RAD:
        angle_rad = _unwrap(recording, time_s, angle_rad, gaps)
    if angle_rad[-1] < angle_rad[0]:
        recording.notes.append("The angle falls, so falling is taken as forward.")
        angle_rad = -angle_rad
    before_s = np.maximum(time_s - _CADENCE_WINDOW_S / 2, 0)
    after_s = np.minimum(time_s + _CADENCE_WINDOW_S / 2, time_s[-1])
    turned_rad = np.interp(after_s, time_s, angle_rad) - np.interp(before_s, time_s, angle_rad)
    return {
        "stamp_ns": stamp_ns,
        "log_ns": stamp_ns,
        "angle_rad": angle_rad,
        "cadence_rad_s": turned_rad / (after_s - before_s),
        "zeroed": np.zeros(len(stamp_ns), bool),
    }


def in_order(recording: Recording, stamp_ns: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Which samples are later than all before them."""
    steps_ns = np.ones_like(stamp_ns)
    steps_ns[1:] = stamp_ns[1:] - np.maximum.accumulate(stamp_ns)[:-1]
    for wrong, fault in ((steps_ns == 0, "repeat a timestamp"), (steps_ns < 0, "go backward")):
        if wrong.any():
            first = f"the first is sample {np.argmax(wrong) + 1}"
            recording.warnings.append(f"{wrong.sum()} samples {fault}, and are left out; {first}.")
    if np.count_nonzero(steps_ns < 0) > _MOST_BACKWARD_SHARE * len(stamp_ns):
        raise InputError(
            f"{recording.name}: time goes backward at sample {np.argmax(steps_ns < 0) + 1}, and "
            "much of the file is earlier than that. Sort it by time, or split it there."
        )
    return steps_ns > 0


def report_gaps(recording: Recording, stamp_ns: NDArray[Any]) -> NDArray[np.intp]:
    """Warns of them, and returns the index of the sample before each."""
    steps_s = np.diff(stamp_ns) / SECOND_NS
    if not len(steps_s):
        return np.zeros(0, np.intp)
    gaps = np.flatnonzero(steps_s > max(_SHORTEST_GAP_S, 5 * float(np.median(steps_s))))
    if len(gaps):
        at_s = (stamp_ns[np.argmax(steps_s)] - stamp_ns[0]) / SECOND_NS
        recording.warnings.append(
            f"The crank samples have {len(gaps)} {'gap' if len(gaps) == 1 else 'gaps'}. "
            f"The longest lasts {steps_s.max():.2f} s, from {at_s:.2f} s after the first sample."
        )
    return gaps


def _unwrap(recording: Recording, time_s: Array, angle_rad: Array, gaps: NDArray[Any]) -> Array:
    steps_rad, steps_s = np.diff(np.unwrap(angle_rad)), np.diff(time_s)
    seen = np.ones(len(steps_s), bool)
    seen[gaps] = False
    hidden = 0
    for gap in gaps:
        near = slice(max(0, gap - 200), gap + 200)
        seen_s = steps_s[near][seen[near]].sum()
        rate_rad_s = steps_rad[near][seen[near]].sum() / seen_s if seen_s else 0.0
        turns = round(float(rate_rad_s * steps_s[gap] - steps_rad[gap]) / TURN_RAD)
        steps_rad[gap] += turns * TURN_RAD
        hidden += abs(turns)
    if hidden:
        recording.warnings.append(
            f"A gap hides whole turns of a wrapped angle. {hidden} were assumed, from the cadence "
            "on either side."
        )
    return np.cumsum(np.concatenate([angle_rad[:1], steps_rad]))
