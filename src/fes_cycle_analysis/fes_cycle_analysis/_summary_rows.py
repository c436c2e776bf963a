"""A summary in words, shared by the terminal and the page."""

from ._metrics import Summary

_KINDS = {
    "hardware": "a ride on hardware",
    "simulated": "a simulated ride",
    "emulated": "a simulated ride on emulated devices",
    "fast": "a simulated ride, faster than real time",
    "replayed": "a replay, which stimulated nobody",
}


def summary_rows(summary: Summary) -> dict[str, str]:
    """Leaves out what is unknown."""
    forms = {
        "Ended": "{reason}",
        "Duration": "{duration_s:.1f} s",
        "Revolutions": "{revolutions:.1f}",
        "Mean cadence": "{cadence_mean_rpm:.1f} rpm",
        "Cadence error": "{cadence_error_mean_rpm:.2f} ± {cadence_error_sd_rpm:.2f} rpm "
        "(mean ± SD), RMS {cadence_error_rms_rpm:.2f} rpm",
        "Charge": "{charge_mc:.1f} mC",
    }
    if summary["charge_mc"] is None:
        forms["Charge commanded"] = "{commanded_charge_mc:.1f} mC"
    if summary["cadence_error_rms_rpm"] is not None:
        half = ", half of a ride under a minute" if summary["duration_s"] < 60 else ""
        forms["Statistics"] = f"leave out the first {{statistics_from_s:.0f}} s{half}"
    known = {key: value for key, value in summary.items() if value is not None}
    rows = {"Source": _KINDS.get(summary["kind"], "a recording made elsewhere")}
    for label, form in forms.items():
        try:
            rows[label] = form.format_map(known)
        except KeyError:
            continue
    if faults := [fault for fault in summary["faults"] if fault != summary["reason"]]:
        rows["Earlier faults"] = " ".join(f"({count}) {it}" for count, it in enumerate(faults, 1))
    return rows


def summary_text(summary: Summary) -> str:
    rows = summary_rows(summary)
    width = max(map(len, rows))
    lines = [f"{label:<{width}}  {value}" for label, value in rows.items()]
    lines += [f"Note: {note}" for note in summary["notes"]]
    lines += [f"Warning: {warning}" for warning in summary["warnings"]]
    return "\n".join(lines)
