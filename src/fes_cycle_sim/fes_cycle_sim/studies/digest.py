"""Sums up many scored rides."""

import statistics
from collections import Counter
from collections.abc import Sequence
from typing import Any

from fes_cycle_sim.studies.scored_ride import Score

_MEDIANS = ("cadence_error_rms_rpm", "charge_mc", "peak_width_us", "overshoot_percent")
_WITH_A_MOTOR = ("muscle_work_j", "motor_work_j")


def digest(scores: Sequence[Score]) -> dict[str, Any]:
    """How every ride ended, and medians over those that lasted, since the others spent less."""
    done = [score._asdict() for score in scores if score.completed]
    medians = {
        name: statistics.median(it[name] for it in done) if done else None for name in _MEDIANS
    }
    if done and done[0]["muscle_work_j"] is not None:
        medians |= {name: statistics.median(it[name] for it in done) for name in _WITH_A_MOTOR}
    worst_rpm = max((it["cadence_error_rms_rpm"] for it in done), default=None)
    return {
        "rides": len(scores),
        "completed": len(done),
        "slowed": sum(it["slowed"] for it in done),
        "ended_falsely": sum(it.ended_falsely for it in scores),
        "endings": dict(Counter(it.cause for it in scores if not it.completed).most_common()),
        **medians,
        "worst_error_rms_rpm": worst_rpm,
    }


def is_better(before: dict[str, float], after: dict[str, float]) -> bool:
    if after["completed"] != before["completed"] or not after["completed"]:
        return after["completed"] > before["completed"]
    return after["cadence_error_rms_rpm"] < before["cadence_error_rms_rpm"]
