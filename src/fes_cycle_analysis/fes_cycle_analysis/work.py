"""Who did the work in a ride with a motor, as the supervisor measured it."""

import math

import numpy as np

from fes_cycle_analysis.recording import Recording, Table
from fes_cycle_core import topics
from fes_cycle_core.units import SECOND_NS

ASSUMPTIONS = (
    "The muscles' work is what relaxed legs take, less what the motor gave. Relaxed legs are "
    "measured in the warm-up, and again in a turn of rest now and then. It assumes that the drive "
    "measures its torque rightly, and it includes any voluntary effort."
)
_KEYS = (
    "muscle_work_j",
    "muscle_power_mean_w",
    "left_work_fraction",
    "motor_work_j",
    "cool_down_power_w",
    "work_unknown_s",
)
# A share of less than this would be noise.
_LEAST_WORK_J = 5.0
# By then the muscles have relaxed, and the latest turn holds no pulse.
_RELAXED_S = 7.0


def work_summary(recording: Recording) -> dict[str, float | None]:
    """None stands for what is not known."""
    if not (work := recording.tables.get(topics.WORK)):
        return dict.fromkeys(_KEYS)
    muscles_j, left_j, motor_j = (
        float(work[name][-1]) for name in ("muscle_work_j", "left_work_j", "motor_work_j")
    )
    left_share = left_j / muscles_j if muscles_j > _LEAST_WORK_J else math.nan
    drift_w, unknown_s = _cool_down_power_w(work), float(work["unknown_s"][-1])
    values = muscles_j, _mean_power_w(work), left_share, motor_j, drift_w, unknown_s
    return {key: it if math.isfinite(it) else None for key, it in zip(_KEYS, values, strict=True)}


def _mean_power_w(work: Table) -> float:
    """Over the exercise, or over the fade-in of a ride that got no further."""
    for phase in ("exercise", "fade_in"):
        # A push outlasts its pulses into a rest, and the sums are mended as that ends.
        within = np.isin(work["phase"], (phase, "rest"))
        counted = within[1:] & within[:-1]
        during = counted & (work["phase"][1:] == phase)
        known_s = np.diff(work["stamp_ns"]) / SECOND_NS - np.diff(work["unknown_s"])
        if (span_s := float(known_s[during].sum())) > 0:
            return float(np.diff(work["muscle_work_j"])[counted].sum()) / span_s
    return math.nan


def _cool_down_power_w(work: Table) -> float:
    """The muscles give nothing then, so this shows how far the baseline has drifted."""
    cooling = work["phase"] == "cool_down"
    began_ns = work["stamp_ns"][np.argmax(cooling)]
    relaxed = cooling & (work["stamp_ns"] - began_ns > _RELAXED_S * SECOND_NS)
    return float(work["muscle_power_w"][relaxed].mean()) if relaxed.any() else math.nan
