"""The numbers that sum up a ride. None stands for what the recording cannot tell."""

from datetime import datetime, timezone
from typing import Any

import numpy as np

from fes_cycle_analysis import breakdowns
from fes_cycle_analysis.legs import legs_summary
from fes_cycle_analysis.recording import Recording
from fes_cycle_analysis.timeline import Pulses, Timeline
from fes_cycle_analysis.work import work_summary
from fes_cycle_core import topics
from fes_cycle_core.arrays import Array
from fes_cycle_core.scoring import charge_mc
from fes_cycle_core.units import SECOND_NS, TURN_RAD
from fes_cycle_description.config.dose import dose_data
from fes_cycle_description.model.muscles import side_of

Summary = dict[str, Any]
_EARLIEST, _LATEST = (datetime(year, 1, 1, tzinfo=timezone.utc) for year in (2000, 2200))


def summarise(timeline: Timeline) -> Summary:
    recording, duration_s = timeline.recording, timeline.duration_s
    revolutions = _revolutions(timeline)
    errors_rpm = timeline.error_rpm[timeline.settled & np.isfinite(timeline.error_rpm)]
    known = len(errors_rpm) > 0
    status, applied = (recording.tables.get(it) for it in (topics.STATUS, topics.APPLIED))
    return {
        "recording": recording.name,
        "kind": recording.kind,
        "calibration": _is_calibration(recording),
        "started_at": _started_at(timeline),
        **_software(recording),
        **dose_data(recording.config),
        "duration_s": duration_s,
        "revolutions": revolutions,
        "cadence_mean_rpm": 60 * revolutions / duration_s if duration_s else None,
        "cadence_error_rms_rpm": float(np.sqrt(np.mean(errors_rpm**2))) if known else None,
        "cadence_error_mean_rpm": float(errors_rpm.mean()) if known else None,
        "cadence_error_sd_rpm": float(errors_rpm.std()) if known else None,
        "statistics_from_s": timeline.settling_s,
        **_by_muscle(timeline),
        **work_summary(recording),
        **_spread("loop_latency", breakdowns.loop_latencies_ms(timeline)),
        **_spread("pulse_jitter", np.abs(breakdowns.period_errors_ms(timeline))),
        "skipped_pulses": int(applied["skipped"].sum()) if applied else None,
        "commanded_charge_mc": _commanded_charge_mc(timeline),
        "end_reason": (status["end_reason"][-1] or None) if status else None,
        "reason": status["reason"][-1] if status and status["end_reason"][-1] else None,
        "cause": (status["cause"][-1] or None) if status and status["end_reason"][-1] else None,
        "faults": [event.reason for event in timeline.events if event.what == "fault"],
        **legs_summary(timeline),
        "marked_notes": [
            {"time_s": it.time_s, "text": it.reason} for it in timeline.events if it.what == "note"
        ],
        "notes": recording.notes,
        "warnings": recording.warnings
        + [it.reason for it in timeline.events if it.what in ("warning", "law")],
    }


def _software(recording: Recording) -> Summary:
    """No law runs in a calibration or in a lab's own controller, whatever is configured."""
    config, provenance = recording.config, recording.provenance
    if not config or _is_calibration(recording) or "controller" in recording.external:
        return {"law": None, **provenance._replace(law_package=None, law_version=None)._asdict()}
    return {"law": config.controller.law, **provenance._asdict()}


def _revolutions(timeline: Timeline) -> float:
    steps_rad = timeline.steps(timeline.angle_rad)
    return float(steps_rad.sum(where=~np.isnan(steps_rad))) / TURN_RAD


def _is_calibration(recording: Recording) -> bool:
    """A controller of ours always has a desired angle, even while it waits."""
    states = recording.tables.get(topics.CONTROLLER)
    if not states or recording.external or recording.kind not in ("hardware", "emulated"):
        return False
    return bool(states["angle_rad"].any() and not states["desired_angle_rad"].any())


def _started_at(timeline: Timeline) -> str | None:
    """In this computer's time zone. Another's recording may count from its own beginning."""
    crank = timeline.recording.tables[topics.CRANK]
    if "log_ns" not in crank:
        return None
    time_s = int(crank["log_ns"][np.argmax(timeline.running)]) / SECOND_NS
    if not _EARLIEST.timestamp() < time_s < _LATEST.timestamp():
        return None
    return datetime.fromtimestamp(time_s, timezone.utc).astimezone().isoformat(timespec="seconds")


def _charges_mc(pulses: Pulses) -> Array:
    """By pulse and muscle."""
    return charge_mc(pulses.width_us, pulses.current_ma)


def _by_muscle(timeline: Timeline) -> Summary:
    muscles = timeline.recording.muscles
    charges_mc = times_s = widest_us = None
    if timeline.applied:
        charges_mc = dict(
            zip(muscles, _charges_mc(timeline.applied).sum(axis=0).tolist(), strict=True)
        )
        widest_us = dict(zip(muscles, timeline.applied.width_us.max(axis=0).tolist(), strict=True))
    left_mc = sum(mc for muscle, mc in (charges_mc or {}).items() if side_of(muscle) == "left")
    total_mc = sum((charges_mc or {}).values())
    regions = timeline.latest(topics.CONTROLLER, "region", "")
    # A lab's controller need not say which region it is in.
    is_untold = "controller" in timeline.recording.external and not any(regions)
    if topics.CONTROLLER in timeline.recording.tables and not is_untold:
        step_s = timeline.step_s
        spent_s = {it: float(step_s[regions == it].sum()) for it in set(regions.tolist())}
        times_s = {
            muscle: sum(time_s for held, time_s in spent_s.items() if muscle in held.split(","))
            for muscle in muscles
        }
    return {
        "charge_mc": None if charges_mc is None else float(total_mc),
        "muscle_charge_mc": charges_mc,
        "left_charge_fraction": left_mc / total_mc if total_mc else None,
        "widest_pulse_us": widest_us,
        "last_limit_us": {muscle: float(timeline.limit_us(muscle)[-1]) for muscle in muscles}
        if timeline.recording.config
        else None,
        "fatigue_us_min": _fatigue_us_min(timeline) if muscles else None,
        "region_time_s": times_s,
        "controlled_time_s": float(step_s[regions != ""].sum()) if times_s else None,
        "uncontrolled_time_s": float(step_s[regions == ""].sum()) if times_s else None,
    }


def _fatigue_us_min(timeline: Timeline) -> dict[str, float] | None:
    turns = breakdowns.by_turn(timeline)
    trends = (breakdowns.trend(turns, it) for it in range(turns.width_us.shape[1]))
    lines = zip(timeline.recording.muscles, trends, strict=False)
    return {muscle: 60 * line.slope_us_s for muscle, line in lines if line} or None


def _spread(name: str, values_ms: Array) -> Summary:
    shares = {"median": 50, "p99": 99, "max": 100}
    return {
        f"{name}_{word}_ms": float(np.percentile(values_ms, share)) if len(values_ms) else None
        for word, share in shares.items()
    }


def _commanded_charge_mc(timeline: Timeline) -> float | None:
    """What the commands would deliver if the gate passed them all."""
    commands, config = timeline.commanded, timeline.recording.config
    if commands is None or config is None:
        return None
    held_s = np.diff(commands.time_s, append=commands.time_s[-1])
    return float(held_s @ _charges_mc(commands).sum(axis=1)) * config.stimulation.frequency_hz
