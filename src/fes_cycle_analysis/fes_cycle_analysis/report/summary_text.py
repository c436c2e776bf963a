"""A summary in words, shared by the terminal and the page."""

from collections.abc import Sequence

from fes_cycle_analysis.metrics import Summary
from fes_cycle_core.causes import Cause, parted
from fes_cycle_description.config.dose import dose_rows
from fes_cycle_description.model.muscles import spoken

LONGEST_TEXT = 200
_CAUSES = {cause.value: cause for cause in Cause}
_KINDS = {
    "hardware": "a ride on hardware",
    "simulated": "a simulated ride",
    "emulated": "a simulated ride on emulated devices",
    "fast": "a simulated ride, faster than real time",
    "replayed": "a replay, which stimulated nobody",
}
_FORMS = {
    "Source": "{source}",
    "Started": "{started}",
    "Recorded by": "fes-cycle {version}{at_commit}",
    "Law": "{law}{from_package}",
    "Ended": "{reason}",
    "Earlier faults": "{earlier_faults}",
    "Gave way to the legs": "{gave_way}",
    "Duration": "{duration_s:.1f} s",
    "Revolutions": "{revolutions:.1f}",
    "Mean cadence": "{cadence_mean_rpm:.1f} rpm",
    "Cadence error": "{cadence_error_mean_rpm:.2f} ± {cadence_error_sd_rpm:.2f} rpm (mean ± SD), "
    "RMS {cadence_error_rms_rpm:.2f} rpm",
    "Statistics": "leave out the first {statistics_from_s:.0f} s{half}",
    "Muscles' work": "{muscle_work_j:.0f} J{power}{left_work}{unknown}",
    "Motor's work": "{motor_work_j:.0f} J{motors_share}",
    "Drift in the work": "{cool_down_power_w:+.2f} W in the passive cool-down, where 0 is right",
    "Charge": "{charge_mc:.1f} mC{left}",
    "Charge commanded": "{only_commanded_mc:.1f} mC",
    "Skipped pulses": "{some_skipped}, while the stimulator was not ready",
    "Fatigue trend": "{trends}",
    "Regions": "{controlled_time_s:.1f} s in them, and {uncontrolled_time_s:.1f} s between them",
    "Loop latency": "median {loop_latency_median_ms:.1f} ms, "
    "99 % under {loop_latency_p99_ms:.1f} ms",
    "Pulse jitter": "median {pulse_jitter_median_ms:.1f} ms, "
    "99 % under {pulse_jitter_p99_ms:.1f} ms",
}


def side_by_side_rows(summaries: Sequence[Summary]) -> dict[str, list[str]]:
    """Leaves out what none of them knows."""
    known = [_known(summary) for summary in summaries]
    doses = [dose_rows(summary) for summary in summaries]
    rows = {label: [each.get(label, "") for each in doses] for dose in doses for label in dose}
    rows |= {label: [_fill(form, each) for each in known] for label, form in _FORMS.items()}
    return {label: cells for label, cells in rows.items() if any(cells)}


def summary_text(summary: Summary) -> str:
    rows = side_by_side_rows([summary])
    width = max(map(len, rows))
    return "\n".join(
        [*(f"{name:<{width}}  {it}" for name, (it,) in rows.items()), *remarks(summary)]
    )


def source_in_words(summary: Summary) -> str:
    words = _KINDS.get(summary["kind"], "a recording made elsewhere")
    return words.replace("ride", "calibration") if summary["calibration"] else words


def when(summary: Summary) -> str:
    return (summary["started_at"] or "")[:16].replace("T", " ")


def ending_in_words(summary: Summary) -> str:
    """For a list of rides, which has no room for the engineer's part."""
    reason, _ = parted(summary["reason"] or "The recording ends early.")
    return without_remedy(reason, summary["cause"])


def without_remedy(reason: str, cause: str | None) -> str:
    """What to do about it was for the operator at the time."""
    sentence, known = reason, _CAUSES.get(cause or "")
    if known and reason.endswith(known.remedy):
        sentence = reason.removesuffix(known.remedy).strip()
    # A stored ride has the remedy of its day, so it is cut after the sentence's last words.
    elif known and (last_words := known.sentence.rpartition("}")[2]):
        sentence = "".join(reason.partition(last_words)[:2])
    if len(sentence) > LONGEST_TEXT:
        return f"{sentence[:LONGEST_TEXT]}…"
    return sentence


def remarks(summary: Summary) -> list[str]:
    notes = [f"Note: {note}" for note in summary["notes"]]
    return notes + [f"Warning: {warning}" for warning in summary["warnings"]]


def _known(summary: Summary) -> Summary:
    faults = [fault for fault in summary["faults"] if fault != summary["reason"]]
    trends = (summary["fatigue_us_min"] or {}).items()
    left = summary["left_charge_fraction"]
    half = ", half of a ride under a minute" if summary["duration_s"] < 60 else ""
    phrases = {
        "source": source_in_words(summary),
        "started": when(summary) or None,
        "earlier_faults": " ".join(f"({count}) {it}" for count, it in enumerate(faults, 1)) or None,
        "half": None if summary["cadence_error_rms_rpm"] is None else half,
        "left": "" if left is None else f", {left:.0%} of it to the left leg",
        "only_commanded_mc": summary["commanded_charge_mc"]
        if summary["charge_mc"] is None
        else None,
        "gave_way": yields_in_words(summary) or None,
        "some_skipped": summary["skipped_pulses"] or None,
        "trends": ", ".join(f"{spoken(name)} {it:+.1f} µs/min" for name, it in trends) or None,
        **work_phrases(summary),
        **_software_phrases(summary),
    }
    return {key: value for key, value in (summary | phrases).items() if value is not None}


def yields_in_words(summary: Summary) -> str:
    if not (yields := summary["yields"]):
        return ""
    words = f"{'once' if yields == 1 else f'{yields} times'}, for {summary['yielded_s']:.0f} s"
    return words + (f". Spasms that passed: {it}" if (it := summary["passing_spasms"]) else "")


def _software_phrases(summary: Summary) -> dict[str, str]:
    commit, changes = summary["commit"], " with changes" if summary["modified"] else ""
    package = " ".join(filter(None, [summary["law_package"], summary["law_version"]]))
    return {
        "at_commit": f", commit {commit[:12]}{changes}" if commit else "",
        "from_package": f", from the package {package}" if package else "",
    }


def work_phrases(summary: Summary) -> dict[str, str]:
    power_w, left = summary["muscle_power_mean_w"], summary["left_work_fraction"]
    muscles_j, motor_j = summary["muscle_work_j"] or 0.0, summary["motor_work_j"] or 0.0
    unknown_s = summary["work_unknown_s"] or 0.0
    share = ", so it resisted more than it helped" if motor_j < -0.5 else ""
    if motor_j > 0 and muscles_j > 0:
        share = f", {motor_j / (motor_j + muscles_j):.0%} of the whole"
    return {
        "power": "" if power_w is None else f", at {power_w:.1f} W",
        "left_work": "" if left is None else f", {left:.0%} of it by the left leg",
        "motors_share": share,
        "unknown": f", without {unknown_s:.0f} s in which it is not known"
        if unknown_s >= 1
        else "",
    }


def _fill(form: str, known: Summary) -> str:
    try:
        return form.format_map(known)
    except KeyError:
        return ""
